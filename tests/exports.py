"""Small, simulated export files with known content."""

import csv

_DEFAULTS = {"project": "frob", "status": "open", "severity": "normal"}


def write_export(path, rows):
    """A CSV in bugtide's own column names. Rows are numbered unless they give a bug_id."""
    rows = [{"bug_id": number, **_DEFAULTS, **row} for number, row in enumerate(rows, 1)]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def filings(counts, year=2015, **fields):
    """Rows with `counts[n]` bugs filed on the 10th of the nth month from January of `year`."""
    return [
        {"opened_at": f"{year + month // 12}-{month % 12 + 1:02}-10 12:00:00", **fields}
        for month, count in enumerate(counts)
        for _ in range(count)
    ]


def fading(months=48, first=30, rate=0.06):
    """The rounded means of a Goel-Okumoto curve."""
    return [round(first * 2.718281828 ** (-rate * month)) for month in range(months)]
