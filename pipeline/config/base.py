"""What all config sections share."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationInfo,
    model_validator,
)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _empty_keys_take_defaults(cls, given: Any) -> Any:
        # A heading whose lines are all commented out reads as null.
        if isinstance(given, dict):
            return {
                key: value
                for key, value in given.items()
                if value is not None or key not in cls.model_fields
            }
        return given


def one_or_many(given: Any) -> Any:
    return [given] if isinstance(given, str | Path) else given


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    return (info.context or {}).get("folder", Path.cwd()) / path.expanduser()


def _day(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    spelled = re.fullmatch(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?", given.strip())
    if not spelled:
        raise ValueError(f"{given!r} is not a date; write it as YYYY-MM-DD or YYYY-MM")
    return date(*(int(part or 1) for part in spelled.groups()))


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"{name!r} is not a time zone; use a name like UTC or America/New_York"
        ) from None
    return name


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(one_or_many)]
Day = Annotated[date, BeforeValidator(_day)]
Zone = Annotated[Text, AfterValidator(_known_zone)]
# Relative paths count from the config file's folder.
ConfigPath = Annotated[Path, AfterValidator(_beside_config)]
