"""A seeded, simulated export with the Debian BTS's skew: a few huge packages and many tiny ones.

python -m benchmarks.scale_data OUT.csv BUGS PROJECTS
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

FIRST_DAY, LAST_DAY = pd.Timestamp("1996-01-01"), pd.Timestamp("2025-12-15")
_NEXT_DAY = LAST_DAY + pd.Timedelta(days=1)
_SEVERITIES = {
    **{"critical": 0.02, "grave": 0.03, "serious": 0.08, "important": 0.14},
    **{"normal": 0.43, "minor": 0.11, "wishlist": 0.19},
}
_SKEW = 1.9  # of log size; at 50 bugs a package the median has 8 and the largest over 10,000
_DAY = 86400


def simulated_bugs(bugs: int, projects: int, seed: int = 1) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    weights = random.lognormal(0, _SKEW, projects)
    sizes = 1 + random.multinomial(bugs - projects, weights / weights.sum())
    project = np.repeat(np.arange(projects), sizes)
    span = (LAST_DAY - FIRST_DAY).total_seconds()
    born = random.uniform(0, 0.9, projects)[project]
    fading = random.uniform(1, 3, projects)[project]
    age = random.beta(1.3, fading)
    opened = (born + (1 - born) * age) * span
    changed = opened + random.lognormal(np.log(60 * _DAY), 1.6, bugs)
    is_done = (random.random(bugs) < 0.9) & (changed < span)
    changed = np.where(changed < span, changed, opened)
    names = pd.Series(project).map("package-{:05}".format)
    people = pd.Series(random.zipf(1.2, bugs) % (bugs // 10))
    table = pd.DataFrame(
        {
            "source": names,
            "arrival": FIRST_DAY + pd.to_timedelta(opened.astype(int), "s"),
            "last_modified": FIRST_DAY + pd.to_timedelta(changed.astype(int), "s"),
            "status": np.where(is_done, "done", "pending"),
            "severity": random.choice(list(_SEVERITIES), bugs, p=list(_SEVERITIES.values())),
            "found_in": pd.Series((age * 12).astype(int)).map(lambda n: f"{n // 4 + 1}.{n % 4}-1"),
            "submitter": people.map("reporter{}@example.org".format),
        }
    ).sort_values("arrival", kind="stable", ignore_index=True)
    table.insert(0, "id", np.arange(1, bugs + 1))
    table["title"] = table["source"] + ": simulated fault " + table["id"].astype(str)
    return table


def changed_bugs(
    table: pd.DataFrame, count: int = 100, seed: int = 2, day: pd.Timestamp = _NEXT_DAY
) -> pd.DataFrame:
    """On `day`: half are new, and half are old bugs now closed with another severity."""
    random = np.random.default_rng(seed)
    old = table[table["status"] == "pending"].sample(count // 2, random_state=random)
    old = old.assign(status="done", severity="minor", last_modified=day)
    new = table.sample(count - len(old), random_state=random)
    ids = len(table) + 1 + np.arange(len(new))
    new = new.assign(id=ids, status="pending", arrival=day, last_modified=day)
    return pd.concat([old, new])


if __name__ == "__main__":
    simulated_bugs(int(sys.argv[2]), int(sys.argv[3])).to_csv(Path(sys.argv[1]), index=False)
