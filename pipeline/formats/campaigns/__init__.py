"""A test campaign's file: failure times or counts, in any of the usual tools' layouts."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from models.campaign import Campaign
from pipeline.errors import InputError
from pipeline.formats.campaigns.layouts import Reading, Recorded, interpret, no_layout, roles_of
from pipeline.formats.campaigns.sheets import open_sheets
from pipeline.formats.campaigns.table import Row, Table
from pipeline.formats.counts import read_counts
from pipeline.progress import log


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user says of the file.

    `series` picks one sheet or series. `tail` says that the last row is the end of testing and no
    failure. `covariates` names those to use; a `count` file has none unless it is not None.
    """

    encoding: str | None = None
    reading: str | None = None
    series: str | None = None
    end: float | None = None
    tail: bool = False
    covariates: list[str] | None = None


@dataclass(frozen=True)
class NamedCampaign:
    """`is_plain` marks a series of a `count` file. `end_is_known` is False if testing may have
    gone on after the last failure."""

    name: str | None
    campaign: Campaign
    covariates: dict[str, np.ndarray] = field(default_factory=dict)
    unit: str | None = None
    is_plain: bool = False
    end_is_known: bool = True


def read_campaigns(path: Path, hints: Hints) -> list[NamedCampaign]:
    """One for each sheet or series. Raises InputError."""
    found = _recorded(path, hints)
    is_plain = found is None
    if found is None:
        found = {
            one.name: Recorded(
                np.cumsum(one.lengths or np.ones(len(one.counts))), np.array(one.counts, float)
            )
            for one in read_counts(path, hints.encoding)
        }
    if hints.series is not None:
        if hints.series not in found:
            raise _no_series(path, hints.series, list(found))
        found = {hints.series: found[hints.series]}
    if hints.end is not None and len(found) > 1:
        raise InputError(
            f"{path} holds {len(found)} series. Say with --series which one --end is for."
        )
    campaigns = []
    for name, recorded in found.items():
        if recorded.warning:
            log.warning("%s", recorded.warning)
        try:
            campaign = _campaign(recorded, hints)
        except ValueError as error:
            raise InputError(f"{path}{f', {name}' if name else ''}: {error}.") from None
        known = not campaign.timed or hints.tail or (hints.end or recorded.end) is not None
        campaigns.append(
            NamedCampaign(name, campaign, recorded.covariates, recorded.unit, is_plain, known)
        )
    return campaigns


def _no_series(path: Path, wanted: str, names: list[str | None]) -> InputError:
    listed = ", ".join([name for name in names if name][:40]) or "one series, without a name"
    return InputError(f"{path} has no series or sheet {wanted!r}. It has: {listed}.")


def _campaign(recorded: Recorded, hints: Hints) -> Campaign:
    times, counts = recorded.times, recorded.counts
    if hints.tail and (counts is not None or recorded.end is not None or hints.end is not None):
        raise ValueError("the end of testing is known already, so leave out --tail")
    if counts is None:
        if hints.covariates:
            raise ValueError("failure times have no covariates; they need counts for each period")
        if hints.tail:
            return Campaign.of_times(times[:-1], float(times[-1]))
        return Campaign.of_times(times, recorded.end if hints.end is None else hints.end)
    if hints.end is not None and not np.isclose(hints.end, times[-1], rtol=1e-9, atol=0):
        if not hints.end > times[-1]:
            raise ValueError(
                f"testing cannot end at {hints.end:g}: the periods run to {times[-1]:g}"
            )
        if recorded.covariates:
            raise ValueError(
                "--end gives no covariates; add a row for each period without failures"
            )
        times, counts = np.append(times, hints.end), np.append(counts, 0)
    return Campaign.of_counts(counts, np.diff(times, prepend=0.0))


def _recorded(path: Path, hints: Hints) -> dict[str | None, Recorded] | None:
    """None for a plain file of counts, which has its own reader."""
    sheets = open_sheets(path, hints.encoding)
    if hints.covariates is None and any(sheet.is_plain_counts for sheet in sheets.values()):
        return None
    if hints.series and hints.series in sheets:
        sheets = {hints.series: sheets[hints.series]}
    found: dict[str | None, Recorded] = {}
    faults = []
    reading = Reading(hints.reading) if hints.reading else None
    for title, sheet in sheets.items():
        try:
            table = sheet.table()
            found |= {
                (f"{title} {name}" if name and len(sheets) > 1 else name or title): interpret(
                    rows, reading, hints.covariates or None
                )
                for name, rows in (_by_series(table) if table else [])
            }
        except InputError as fault:
            faults.append(fault)
    if not found:
        first = [title for sheet in sheets.values() for title in sheet.titles]
        raise faults[0] if faults else no_layout(str(path), first)
    # One faulty sheet does not hold up a workbook of many.
    for skipped in faults:
        log.warning("%s The sheet is left out.", skipped)
    return found


def _by_series(table: Table) -> list[tuple[str | None, Table]]:
    column = roles_of(table).get("series")
    if column is None:
        return [(None, table)]
    members: dict[str, list[Row]] = {}
    for place, row in enumerate(table.rows):
        if not row.cells[column]:
            raise table.fault(place, "the series is empty. Name it in every row.")
        members.setdefault(row.cells[column], []).append(row)
    return [(name, replace(table, rows=rows)) for name, rows in members.items()]
