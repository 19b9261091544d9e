"""How the config names projects: `source/project`, `source/*`, or a bare name."""

import difflib
from collections.abc import Sequence

from pipeline.config.sections import COMBINED

ProjectKey = tuple[str, str]  # source and project


def referred_to(reference: str, projects: Sequence[ProjectKey]) -> list[int]:
    """Their places. A bare name means the combined project of that name if there is one."""
    wanted = reference.casefold()
    folded = [(source.casefold(), name.casefold()) for source, name in projects]
    by_name = [place for place, (_, name) in enumerate(folded) if name == wanted]
    return (
        [
            at
            for at, (source, name) in enumerate(folded)
            if wanted in (f"{source}/{name}", f"{source}/*")
        ]
        or [place for place in by_name if projects[place][0] == COMBINED]
        or by_name
    )


def explain_absence(reference: str, projects: Sequence[ProjectKey]) -> str:
    names = ["/".join(key) if "/" in reference else key[1] for key in projects]
    close = difflib.get_close_matches(reference, names, n=1)
    return f"no project is called {reference!r}" + (f"; is {close[0]!r} meant?" if close else "")
