"""Whether verdicts from estimated starts are those that the true starts give."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from benchmarks.reference import reference
from pipeline.assess.catalogue import Catalogue
from pipeline.assess.release_tables import release_tables
from pipeline.assess.releases import find_releases
from pipeline.assess.screening import Screened, ScreenedSource, screen
from pipeline.config.loading import load_config
from pipeline.workspace.manifests import built_manifests

_KEY = ["project", "release", "previous"]
_CLEAR = ("lower", "higher")


def verdicts(config_file: Path) -> None:
    """The current release's, as the data stood at the start of each quarter."""
    config = load_config(config_file)
    manifests = built_manifests(config)
    (source,) = screen(Catalogue(config, manifests), manifests)
    dates = pd.read_csv(reference("data/apache-jira-release-dates.csv")).set_index("version")
    by_project = {name: own["released_on"].to_dict() for name, own in dates.groupby("project")}
    pairs = []
    for cut in pd.date_range("2008-01-01", "2018-07-01", freq="QS", tz=UTC):
        guessed = _comparisons(source, cut, {name: {} for name in by_project})
        true = _comparisons(source, cut, by_project)
        pair = guessed[guessed["current"]].merge(true, "left", _KEY, suffixes=("", "_true"))
        true_current = true[true["current"]].set_index("project")["release"]
        pairs.append(pair.assign(is_right=pair["project"].map(true_current) == pair["release"]))
    both = pd.concat(pairs)
    clear = both[both["verdict"].isin(_CLEAR)]
    unsupported = clear[clear["verdict"] != clear["verdict_true"]]
    print(
        f"Current releases by estimated starts, {len(both)} cases: "
        f"{both['is_right'].mean():.0%} are those of the true dates. Of {len(clear)} "
        f"clear verdicts, the true dates do not give {len(unsupported)} "
        f"({len(unsupported) / len(both):.1%} of cases), and reverse "
        f"{unsupported['verdict_true'].isin(_CLEAR).sum()}"
    )


def _comparisons(
    source: ScreenedSource, cut: datetime, dates: dict[str, dict[str, str]]
) -> pd.DataFrame:
    def as_it_stood(one: Screened) -> Screened:
        known = dates[one.project.name.upper()]
        rows = one.rows[source.bugs.opened_at[one.rows] < cut.replace(tzinfo=None)]
        project = replace(one.project, observed_until=cut, release_dates=known)
        return replace(one, project=project, rows=rows, silences=())

    projects = [as_it_stood(one) for one in source.projects if one.project.name.upper() in dates]
    earlier = ScreenedSource(source.name, source.bugs, projects)
    tables = release_tables(earlier, find_releases(earlier, {}, by_version=True))
    current = tables["releases"].select(["project", "release", "current"]).to_pandas()
    return tables["release_comparisons"].to_pandas().query("measure == 'bugs'").merge(current)
