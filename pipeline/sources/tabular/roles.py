"""Give the columns that no tracker's layout names a field, by their words and their values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from pipeline.formats.spellings import fold
from pipeline.sources.tabular.header_words import Hint, hint_of
from pipeline.sources.tabular.layouts import DATES, GENERIC, Layout
from pipeline.sources.tabular.values import Sample

_OF_A_BUG = {"title", "status", "resolution", "severity", "kind", "closed_at"}
_COUNTS = {"count", "counts", "bugs", "total", "n", "failures", "reports", "opened", "closed"}
MOST_COLUMNS = 2000  # that are searched
_MOST_DATES = 20  # columns whose dates are read to settle one field
_NO_FILING = ("start", "due", "end", "target", "release", "plan", "deadline", "last", "month")


@dataclass(frozen=True)
class Columns:
    header: Sequence[str]
    layout: Layout
    places: dict[str, list[int]]  # several where a header is repeated
    absent: dict[str, str]  # what `columns` names and the header lacks
    inferred: frozenset[str] = frozenset()  # fields that neither the layout nor the user named
    filing_rivals: Sequence[int] = ()  # unused columns that could be the filing date
    filing_is_guess: bool = False  # it is the only column of dates, and its header does not say
    unused: Sequence[str] = ()

    @property
    def used(self) -> list[int]:
        return sorted({place for places in self.places.values() for place in places})

    def heading(self, name: str) -> str:
        return self.header[self.places[name][0]].strip()


def infer_roles(named: Columns, sample: Sample, *, alone: bool) -> Columns:
    """`alone` says that the table was given as the bugs, rather than found among other files."""
    search = _Search(named, sample)
    search.by_header(weak=False)
    search.by_values()
    search.by_header(weak=True)
    rivals, is_guess = search.filing_date(alone=alone)
    search.identity()
    columns = replace(
        named,
        places=search.places,
        inferred=frozenset(search.places.keys() - named.places.keys()),
        filing_rivals=rivals,
        filing_is_guess=is_guess,
    )
    return replace(columns, unused=[named.header[place].strip() for place in search.free()])


def is_of_bugs(columns: Columns, sample: Sample, *, alone: bool) -> bool:
    """Whether each row is a bug, rather than a month, a release, a comment or a change."""
    places = columns.places
    if "opened_at" not in places:
        return False
    telling = len(_OF_A_BUG & places.keys())
    if "bug_id" in places:
        is_stated = columns.inferred.isdisjoint({"bug_id", "opened_at"})
        return is_stated or (sample.is_distinct(places["bug_id"][0]) and (alone or telling > 0))
    if "url" in places and columns.layout.address:  # the link holds the id
        return sample.is_distinct(places["url"][0])
    counts = (
        fold(heading) in _COUNTS and sample.matches(place, r"\d{1,6}")
        for place, heading in enumerate(columns.header[:MOST_COLUMNS])
    )
    hint = hint_of(columns.heading("opened_at"))
    is_plain = "opened_at" not in columns.inferred or bool(hint and not hint.weak)
    return not any(counts) and (telling >= 2 or (alone and is_plain))


class _Search:
    def __init__(self, named: Columns, sample: Sample) -> None:
        self._header, self._layout, self._sample = named.header, named.layout, sample
        self.places = dict(named.places)
        # What a tracker's layout leaves out, its tables have no sound column for.
        self._fields = {*self._layout.headers, "closed_at"} - named.absent.keys()
        self._hints = dict(enumerate(map(hint_of, named.header[:MOST_COLUMNS])))

    def free(self) -> list[int]:
        used = {place for places in self.places.values() for place in places}
        return [at for at in self._hints if self._header[at].strip() and at not in used]

    def by_header(self, *, weak: bool) -> None:
        for name in sorted(self._fields - self.places.keys() - {"opened_at", "bug_id"}):
            found = [place for place, hint in self._hinted(name) if hint.weak == weak]
            if name == "closed_at":  # a bug that was never resolved may still have been closed
                self._give(name, found)
            elif name in ("labels", "component", "version"):
                self._give(name, [at for at in found if self._hints[at] == self._hints[found[0]]])
            else:
                self._give(name, found[:1])

    def by_values(self) -> None:
        if self._fields - self.places.keys() & {"status", "resolution", "kind", "severity"}:
            for place in self.free():
                hint = self._hints[place]
                name = None if hint and not hint.weak else self._sample.field_by_words(place)
                if name and name in self._fields - self.places.keys():
                    self._give(name, [place])

    def filing_date(self, *, alone: bool) -> tuple[list[int], bool]:
        """The columns that could as well be it, and whether nothing but its values tell."""
        sample = self._sample
        hinted = [(at, hint) for at, hint in self._hinted("opened_at") if sample.is_full(at)]
        found = [place for place, hint in hinted if not hint.weak]
        if "opened_at" in self.places:
            return self._differing([self.places["opened_at"][0], *found]), False
        if "opened_at" not in self._fields:
            return [], False
        is_guess = False
        if not found and alone:
            found = [place for place, _ in hinted]
            if not found and self._layout is GENERIC:
                found, is_guess = self._unexplained_dates(), True
        if self._differing(found):
            return found, False
        self._give("opened_at", found[:1])
        return [], is_guess and bool(found)

    def identity(self) -> None:
        if "bug_id" in self.places or "bug_id" not in self._fields:
            return
        free, sample = self.free(), self._sample
        found = [at for at, hint in self._hinted("bug_id") if hint.rank < 2]
        found += [
            place
            for place in free
            if not fold(self._header[place]).startswith(("unnamed", "index"))
            and sample.shows_ids(
                place, numbers=place == 0 or self._hints[place] == Hint("bug_id", 2)
            )
        ]
        self._give("bug_id", found[:1])

    def _give(self, name: str, places: list[int]) -> None:
        if places:
            self.places[name] = places

    def _hinted(self, name: str) -> list[tuple[int, Hint]]:
        """The free columns whose header names the field and whose values agree, best first."""
        found = [(at, hint) for at in self.free() if (hint := self._hints[at]) and hint[0] == name]
        if name in DATES:
            found = [it for it in found[:_MOST_DATES] if self._sample.may_hold_dates(it[0])]
        elif name in ("severity", "kind"):
            found = [(place, hint) for place, hint in found if self._agrees(place, hint)]
        return sorted(found, key=lambda each: each[1].rank)

    def _agrees(self, place: int, hint: Hint) -> bool:
        """A priority may stand in for a severity, and a "defect type" may be an issue's type."""
        if hint.rank == 0:
            return True
        if self._layout is not GENERIC and "priority" not in self._layout.headers[hint.field]:
            return False
        return self._sample.speaks_of(place, hint.field)

    def _unexplained_dates(self) -> list[int]:
        dated = (
            place
            for place in self.free()
            if not self._hints[place]
            and not any(word in fold(self._header[place]) for word in _NO_FILING)
            and self._sample.shows_dates(place)
        )
        found = list(islice(dated, _MOST_DATES))
        return found if any(map(self._sample.is_full, found)) else []

    def _differing(self, places: list[int]) -> list[int]:
        return [at for at in places[1:] if not self._sample.say_the_same(at, places[0])]
