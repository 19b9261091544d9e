"""The packages that a file or a config names."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pipeline.sources.debbugs.builders import Builders, source_of


@dataclass(frozen=True)
class PackageList:
    sources: frozenset[str] = frozenset()
    undecided: frozenset[str] = frozenset()  # names that may be those of binary packages
    builders: Mapping[str, str] = field(default_factory=dict)  # as far as the file tells

    def __bool__(self) -> bool:
        return bool(self.sources or self.undecided)

    def as_sources(self, builders: Builders) -> set[str]:
        """In lower case. A name that nothing is known of stands for itself."""
        decided = {source_of(name.lower(), builders) for name in self.undecided}
        return decided | {name.lower() for name in self.sources}
