"""The `systems` section: studies that span projects."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from pipeline.config.base import ConfigPath, Day, Section, Text, Texts
from pipeline.config.sources import SomeTexts

_MOST_MONTHS = 1200
_FEWEST_MODULES = 3  # one more than the coefficients
_MOST_COMPONENTS = 12  # one total identifies few rates, and each one slows the fit


def _count_names_or_file(given: Any) -> Any:
    """Settled here, so that a mistake gives one message rather than one for each form."""
    if isinstance(given, list | tuple):
        if given and all(isinstance(name, str) and name.strip() for name in given):
            return tuple(given)
    elif isinstance(given, int | float) or re.fullmatch(r"[-+\d.,_ ]*", str(given)):
        if not re.fullmatch(r"0*[1-9]\d{0,8}", str(given).strip()):
            raise ValueError(f"a count is a whole number above 0, like 1880, not {given!r}")
        return int(given)
    elif isinstance(given, str | Path):
        return Path(given)
    raise ValueError("give a count, a list of package names, or the path of a file")


def _each_component_once(lines: dict[str, int]) -> dict[str, int]:
    if len({name.casefold() for name in lines}) < len(lines):
        raise ValueError("two of these names differ only in case; keep one")
    return lines


Lines = Annotated[dict[Text, Annotated[int, Field(gt=0)]], AfterValidator(_each_component_once)]
Population = Annotated[int | tuple[Text, ...] | ConfigPath, BeforeValidator(_count_names_or_file)]
Months = Annotated[int, Field(ge=1, le=_MOST_MONTHS)]
Chance = Annotated[float, Field(ge=0, le=1)]
Seed = Annotated[int, Field(ge=0)]


class Study(Section):
    start: Day
    months: Months | None = None


class Part(Section):
    rate_per_month: float | None = Field(default=None, ge=0)
    mtbf_months: float | None = Field(default=None, gt=0)
    mtbf_hours: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        if [self.rate_per_month, self.mtbf_months, self.mtbf_hours].count(None) != 2:
            raise ValueError("give exactly one of rate_per_month, mtbf_months and mtbf_hours")
        return self


class HardwareStudy(Study):
    projects: SomeTexts
    months: Months = 12
    population: Population | None = None
    parts: dict[Text, Part] = Field(default_factory=dict)


class StackStudy(Study):
    projects: SomeTexts
    omega: float | None = Field(default=None, ge=0)
    mttr_days: float | None = Field(default=None, gt=0)
    seed: Seed = 0


class ComponentStudy(Study):
    projects: SomeTexts
    weights: Literal["faults", "lines", "network"] | None = None
    lines_of_code: Lines = Field(default_factory=dict)
    initial_faults: int | None = Field(default=None, gt=0)
    max_components: int = Field(default=6, ge=1, le=_MOST_COMPONENTS)
    seed: Seed = 0

    @model_validator(mode="after")
    def _has_its_lines(self) -> Self:
        if self.weights == "lines" and not self.lines_of_code:
            raise ValueError("`weights: lines` needs lines_of_code, with a size for each component")
        return self


class ModuleStudy(Study):
    projects: SomeTexts
    lines_of_code: Lines
    model: Text = "goel-okumoto"

    @field_validator("lines_of_code")
    @classmethod
    def _enough_components(cls, lines: dict[str, int]) -> dict[str, int]:
        if len(lines) < _FEWEST_MODULES:
            raise ValueError(f"give the sizes of at least {_FEWEST_MODULES} components")
        return lines

    @field_validator("model")
    @classmethod
    def _has_a_total(cls, model: str) -> str:
        from models.growth._catalogue import WITH_TOTAL

        if model not in WITH_TOTAL:
            raise ValueError(f"choose a curve with a total: {', '.join(WITH_TOTAL)}")
        return model


class Conditional(Section):
    with_kernel: Chance
    without_kernel: Chance


class PortingStudy(Study):
    kernel: Text
    components: Texts
    intensities: Literal["growth", "sde"] = "growth"
    conditionals: dict[Text, Conditional] = Field(default_factory=dict)
    prior: float | None = Field(default=None, gt=0, lt=1)

    @field_validator("components")
    @classmethod
    def _exactly_two(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len(names) != 2:
            raise ValueError(f"the network takes exactly two components, not {len(names)}")
        return names

    @model_validator(mode="after")
    def _roles_agree(self) -> Self:
        if len({name.casefold() for name in self.projects}) < 3:
            raise ValueError("the kernel and the two components must be three different projects")
        if self.conditionals and set(self.conditionals) != set(self.components):
            first, second = self.components
            raise ValueError(f"conditionals needs just the entries {first!r} and {second!r}")
        return self

    @property
    def projects(self) -> tuple[str, ...]:
        return self.kernel, *self.components


class Systems(Section):
    hardware: dict[Text, HardwareStudy] = Field(default_factory=dict)
    stacks: dict[Text, StackStudy] = Field(default_factory=dict)
    components: dict[Text, ComponentStudy] = Field(default_factory=dict)
    modules: dict[Text, ModuleStudy] = Field(default_factory=dict)
    porting: dict[Text, PortingStudy] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        taken: dict[str, str] = {}
        for section, studies in self:
            for name in studies:
                place = f"{section}.{name}"
                if (first := taken.setdefault(name.casefold(), place)) != place:
                    raise ValueError(f"{first} and {place} share a name; rename one")
        return self
