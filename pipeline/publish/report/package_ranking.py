"""The packages of a hardware study that most need attention."""

import heapq

from pipeline.publish.report.context import Row

_RANKED = 15
_MOST_UNMATCHED = 200


def rank_packages(packages: list[Row], projects: list[Row]) -> Row | None:
    """`packages` are a study's rows of `study_packages`, which has the most critical first."""
    if not packages:
        return None
    forecasts = {(row["source"], row["project"]): row["forecast"] for row in projects}
    known = [
        {**package, "forecast": forecasts.get((package["source"], package["project"]))}
        for package in packages
        if package["source"] is not None
    ]
    critical = [package for package in known if package["open_critical"]]
    expected = [package for package in known if (package["forecast"] or {}).get("median")]
    unmatched = [package["project"] for package in packages if package["source"] is None]
    return {
        "critical": critical[:_RANKED],
        "critical_count": len(critical),
        "expected": heapq.nlargest(_RANKED, expected, key=lambda row: row["forecast"]["median"]),
        "unmatched": unmatched[:_MOST_UNMATCHED],
        "unmatched_count": len(unmatched),
    }
