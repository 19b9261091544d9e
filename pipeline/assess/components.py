"""Where each project's bugs come from, and which of its components are getting worse."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.comparison import growing_shares, rises
from models.shares import share_out
from pipeline.assess.screening import ScreenedSource
from pipeline.tables.answers import COMPONENT_OUTLOOKS

_MONTHS, _RECENT = 36, 12
_YEAR = 365
_FEWEST_BUGS = 20


def component_tables(
    source: ScreenedSource, outlooks: pa.Table, level: float
) -> dict[str, pa.Table]:
    """`outlooks` has the projects' forecasts, which are shared out."""
    bugs = source.bugs
    codes, texts = bugs.components
    month = bugs.opened_in[source.rows] - source.end_months[source.owners] + _MONTHS
    in_window = (month >= 0) & (month < _MONTHS)
    is_named = np.array([bool(text) for text in texts])[codes[source.rows]]
    size = len(source.projects)
    every = _monthly(source.owners, month, in_window, size)
    named = _monthly(source.owners, month, in_window & is_named, size)

    is_large = named.sum(axis=1) >= _FEWEST_BUGS
    used = np.flatnonzero(is_large[source.owners] & is_named & (in_window | _matters(source)))
    used, parts, names = _split(used, codes[source.rows[used]], texts)
    keys, groups = np.unique(source.owners[used] * len(names) + parts, return_inverse=True)
    owners, parts = np.divmod(keys, max(len(names), 1))
    counts = _monthly(groups, month[used], in_window[used], len(keys))
    is_one_of_several = np.bincount(owners, counts.any(axis=1), size)[owners] > 1
    if not is_one_of_several.any():
        return {}

    columns = {
        **_shares(counts, named[owners], owners),
        **_backlogs(source, used, groups, owners),
    }
    expected = share_out(counts, every[owners], _forecasts(source, outlooks)[owners], level)
    columns |= dict(zip(("median", "lower", "upper"), expected[1:], strict=True))
    order = np.lexsort((parts, -expected[0], owners))
    order = order[(is_one_of_several & (counts.any(axis=1) | (columns["open"] > 0)))[order]]
    owners, columns = owners[order], {name: values[order] for name, values in columns.items()}
    keys = pa.table(
        {
            "source": pa.repeat(source.name, len(order)),
            "project": pa.array(source.names[owners], pa.string()),
            "component": pa.array(names[parts[order]], pa.string()),
            "rank": np.arange(len(order)) - owners.searchsorted(owners) + 1,
            "finding": pa.array(_findings(names[parts[order]], columns), pa.string()),
        }
    )
    return {COMPONENT_OUTLOOKS.name: COMPONENT_OUTLOOKS.from_columns(keys, columns)}


def _matters(source: ScreenedSource) -> np.ndarray:
    """Bugs that count towards a backlog, whenever they were filed."""
    return np.asarray((source.bugs.is_open | source.bugs.critical)[source.rows])


def _monthly(groups: np.ndarray, months: np.ndarray, chosen: np.ndarray, size: int) -> np.ndarray:
    cells = groups[chosen] * _MONTHS + months[chosen]
    return np.bincount(cells, minlength=size * _MONTHS).reshape(size, _MONTHS).astype(float)


def _split(
    places: np.ndarray, codes: np.ndarray, texts: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places, once for each component that they name; that component; and all their names.

    A comma may be part of a name, so it only separates where a part also stands alone.
    """
    alone = set(texts)
    lists = [re.split(r"\s*,\s*", text) if "," in text else [text] for text in texts]
    lists = [
        list(dict.fromkeys(filter(None, parts)))
        if alone.intersection(filter(None, parts))
        else [text]
        for text, parts in zip(texts, lists, strict=True)
    ]
    names, flat = np.unique(np.array([p for ps in lists for p in ps], object), return_inverse=True)
    sizes = np.array([len(parts) for parts in lists])
    repeats, firsts = sizes[codes], (sizes.cumsum() - sizes)[codes]
    within = np.arange(repeats.sum()) - np.repeat(repeats.cumsum() - repeats, repeats)
    return np.repeat(places, repeats), flat[np.repeat(firsts, repeats) + within], names


def _shares(counts: np.ndarray, totals: np.ndarray, owners: np.ndarray) -> dict[str, np.ndarray]:
    now, before = np.s_[:, -_RECENT:], np.s_[:, :-_RECENT]
    with np.errstate(invalid="ignore"):
        return {
            "recent": counts[now].sum(axis=1),
            "share": counts[now].sum(axis=1) / totals[now].sum(axis=1),
            "earlier_share": counts[before].sum(axis=1) / totals[before].sum(axis=1),
            "share_growing": growing_shares(counts, totals, _RECENT, owners),
        }


def _backlogs(
    source: ScreenedSource, used: np.ndarray, groups: np.ndarray, owners: np.ndarray
) -> dict[str, np.ndarray]:
    """A stand-in closing runs late, which can only hide a backlog's growth."""
    bugs, rows = source.bugs, source.rows[used]
    year_ago = source.until[source.owners[used]] - _YEAR
    is_open, is_critical = bugs.is_open[rows], bugs.critical[rows]
    is_old = bugs.opened_on[rows] <= year_ago

    def count(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(groups, chosen)

    gains = count(is_critical & is_open & ~is_old)
    losses = count(is_critical & is_old & (bugs.closed_on[rows] > year_ago))
    undated = count(is_critical & is_old & ~is_open & np.isnan(bugs.closed_on[rows]))
    # Without closed bugs, or in a project's first year, every backlog would seem to grow.
    has_past = np.array([one.first_day < one.until - _YEAR for one in source.projects])
    has_closings = np.bincount(source.owners, ~bugs.is_open[source.rows], len(has_past)) > 0
    is_known = (has_past & has_closings)[owners] & (undated == 0)
    open_critical = count(is_critical & is_open)
    return {
        "open": count(is_open),
        "open_critical": open_critical,
        "earlier_open_critical": np.where(is_known, open_critical - gains + losses, np.nan),
        "critical_growing": is_known & rises(gains, losses, owners),
    }


def _forecasts(source: ScreenedSource, outlooks: pa.Table) -> np.ndarray:
    """Each project's median and ends; NaN without a forecast."""
    own = outlooks.filter(pc.field("source") == source.name)
    own = own.take(
        pc.index_in(pa.array(source.names, pa.string()), own["project"].cast(pa.string()))
    )
    return np.column_stack([own[name].to_numpy() for name in ("median", "lower", "upper")])


def _findings(names: np.ndarray, columns: dict[str, Any]) -> list[str | None]:
    findings: list[str | None] = [None] * len(columns["recent"])
    for place in np.flatnonzero(columns["share_growing"] | columns["critical_growing"]):
        row, parts = {name: values[place] for name, values in columns.items()}, []
        if row["share_growing"]:
            parts.append(
                f"{names[place]} grew from {row['earlier_share']:.0%} of the bugs to "
                f"{row['share']:.0%}."
            )
        if row["critical_growing"]:
            parts.append(
                f"{names[place]} has {row['open_critical']:,.0f} open critical bugs, up from "
                f"{row['earlier_open_critical']:,.0f} a year ago."
            )
        findings[place] = " ".join(parts)
    return findings
