"""Seeded, simulated bugs for the demo: 96 months from January 2018."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import count

import numpy as np

from bugtide.demo.server import SampleBug

SEED = 2018
START = datetime(2018, 1, 1, tzinfo=UTC)
NOW = datetime(2026, 1, 12, 9, tzinfo=UTC)  # the sample trackers' clock
# By product and release: its day, and the reports that it brings in all its life.
# Webd is maturing, Servlet's releases are few and long-lived, and Store's are getting worse.
RELEASES = {
    "Webd": {
        "1.0": (date(2018, 2, 1), 300),
        "2.0": (date(2019, 4, 9), 720),
        "2.1": (date(2020, 3, 17), 520),
        "2.2": (date(2021, 5, 4), 400),
        "3.0": (date(2022, 8, 2), 360),
        "3.1": (date(2023, 11, 14), 320),
        "3.2": (date(2025, 1, 7), 130),
    },
    "Servlet": {
        "8.0": (date(2018, 1, 15), 620),
        "9.0": (date(2021, 2, 2), 140),
        "10.0": (date(2024, 3, 12), 120),
    },
    "Store": {
        "4.0": (date(2018, 6, 5), 60),
        "4.1": (date(2020, 1, 21), 90),
        "5.0": (date(2021, 9, 7), 140),
        "5.1": (date(2023, 6, 13), 170),
        "6.0": (date(2025, 4, 1), 480),
    },
}
PACKAGES = ("kernel", "shell", "builder", *(f"pkg-{number:02}" for number in range(1, 25)))

_MONTH = 365.25 / 12  # days
_DAYS = (NOW - START) / timedelta(days=1)
_BUGZILLA_SEVERITIES = {
    "critical": 0.08,
    "major": 0.17,
    "normal": 0.5,
    "minor": 0.13,
    "enhancement": 0.12,
}
_DEBIAN_SEVERITIES = {
    "grave": 0.07,
    "important": 0.18,
    "normal": 0.5,
    "minor": 0.13,
    "wishlist": 0.12,
}
_RESOLUTIONS = {"FIXED": 0.72, "DUPLICATE": 0.08, "INVALID": 0.09, "WONTFIX": 0.05, "": 0.06}
_MEDIAN_DAYS_TO_FIX = {"critical": 3, "grave": 3, "major": 12, "important": 12}
_SYSTEMS = {"Linux": 0.6, "Windows": 0.25, "FreeBSD": 0.15}
_COMPONENTS = {
    "Webd": {"Proxy": 0.33, "Core": 0.25, "TLS": 0.18, "Cache": 0.14, "Logging": 0.1},
    "Servlet": {"Container": 0.7, "Pages": 0.3},
    "Store": {"Engine": 0.5, "Client": 0.3, "Replication": 0.1, "Backup": 0.1},
}
_REWRITTEN = {("Store", "6.0"): {"Engine": 0.3, "Client": 0.2, "Replication": 0.45, "Backup": 0.05}}
_LIFE_IN_MONTHS = {"Webd": 12, "Servlet": 20, "Store": 14}  # the scale of a Weibull distribution
_SHARE_IN_BETA, _BETA_DAYS = 0.08, 90
_DEBIAN_CYCLE = timedelta(days=780)
_ARCHIVING = timedelta(days=28)


def bugzilla_bugs() -> list[SampleBug]:
    """A release's bugs begin in its beta, surge once it is out, and trickle on for years."""
    bugs: list[SampleBug] = []
    for number, (product, releases) in enumerate(RELEASES.items()):
        random = np.random.default_rng([SEED, 1, number])
        for version, (day, size) in releases.items():
            ages = np.where(
                random.random(size) < _SHARE_IN_BETA,
                -random.uniform(0, _BETA_DAYS, size),
                random.weibull(1.2, size) * _LIFE_IN_MONTHS[product] * _MONTH,
            )
            components = _REWRITTEN.get((product, version), _COMPONENTS[product])
            bugs += _bugs(random, product, (day - START.date()).days + ages, version, components)
    return _numbered(bugs, 1)


def debian_bugs() -> list[SampleBug]:
    """Some kernel faults also show in shell and builder. Small packages fail at a steady rate."""
    random = np.random.default_rng([SEED, 2])
    kernel = random.exponential(60 * _MONTH, 520)
    filings = {"kernel": kernel}
    for package, own, share in (("shell", 170, 0.25), ("builder", 220, 0.2)):
        caused = kernel[random.random(len(kernel)) < share]
        filings[package] = np.append(random.exponential(45 * _MONTH, own), caused)
    for package in PACKAGES[3:-2]:
        filings[package] = random.uniform(0, _DAYS, random.poisson(7))
    bugs = [
        bug
        for package, days in filings.items()
        for bug in _bugs(random, package, days, "1.0-1", {package: 1}, debian=True)
    ]
    for package in PACKAGES[-2:]:  # known to the tracker, but never at fault
        bugs.append(SampleBug(0, package, START, START, component=package, severity="wishlist"))
    for bug in bugs:
        bug.version = f"1.{(bug.opened_at - START) // _DEBIAN_CYCLE}-1"
        # Archiving is itself logged, which is why a Debian bug's last change runs late.
        if bug.resolution and bug.updated_at + _ARCHIVING < NOW:
            bug.archived, bug.updated_at = True, bug.updated_at + _ARCHIVING
    return _numbered(bugs, 900_001)


def _bugs(
    random: np.random.Generator,
    project: str,
    days: np.ndarray,
    version: str,
    components: dict[str, float],
    *,
    debian: bool = False,
) -> Iterator[SampleBug]:
    for day in days[(days >= 0) & (days < _DAYS)]:
        opened = _moment(day)
        bug = SampleBug(
            0,
            project,
            opened,
            opened,
            component=_choose(random, components),
            version=version,
            os=_choose(random, _SYSTEMS),
            severity=_choose(random, _DEBIAN_SEVERITIES if debian else _BUGZILLA_SEVERITIES),
            reporter=f"reporter{random.zipf(1.5) % 200}@example.org",
            assignee=f"maintainer{random.integers(6)}@example.org",
        )
        resolution = _choose(random, _RESOLUTIONS)
        if bug.severity == "critical":  # nobody leaves these open for good
            resolution = resolution or "FIXED"
        closed = _moment(day + _MEDIAN_DAYS_TO_FIX.get(bug.severity, 30) * random.lognormal(0, 1.2))
        if resolution and closed < NOW:
            bug.history = [
                (closed, "status", "NEW", "RESOLVED"),
                (closed, "resolution", "", resolution),
            ]
            bug.status, bug.resolution, bug.updated_at = "RESOLVED", resolution, closed
        yield bug


def _moment(day: float) -> datetime:
    return START + timedelta(seconds=round(day * 86400))


def _choose(random: np.random.Generator, shares: dict[str, float]) -> str:
    return list(shares)[random.choice(len(shares), p=list(shares.values()))]


def _numbered(bugs: Sequence[SampleBug], first: int) -> list[SampleBug]:
    ordered = sorted(bugs, key=lambda bug: bug.opened_at)
    for bug, number in zip(ordered, count(first)):
        bug.id, bug.title = number, f"Simulated fault {number} in {bug.component}"
    return ordered
