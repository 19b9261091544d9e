import pytest

from tests.pipeline.assess.assessed import QUICK, Run, fixed, spread


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    rows = [
        *fixed(spread([20] * 48, component="core")),
        *fixed(spread([2] * 36 + [9] * 12, component="net")),
        *fixed(spread([1] * 48, component="core, net")),
        *fixed(spread([1] * 48, component="Fonts, Text")),
        *spread([0] * 20 + [2] + [0] * 15 + [1] * 12, component="disk", severity="critical"),
        *fixed(spread([1] * 36, component="disk")),
        *fixed(spread([5] * 48)),
        *fixed(spread([5] * 48, project="plain", component="all")),
    ]
    return Run(tmp_path_factory.mktemp("components"), {"s": rows}, fitting=QUICK)


def test_components_share_out_their_projects_forecast(run):
    parts = run.table("component_outlooks", "component")
    assert set(parts["project"]) == {"frob"}
    assert parts.index.tolist()[:2] == ["core", "net"]
    assert parts["recent"].to_dict() == {"core": 252, "net": 120, "Fonts, Text": 12, "disk": 12}
    assert parts.loc["core", "share"] == pytest.approx(21 / 32)
    assert parts.loc["core", "median"] == pytest.approx(252, rel=0.2)
    assert ((parts["lower"] < parts["recent"]) & (parts["recent"] < parts["upper"])).all()


def test_only_what_clearly_grew_is_a_finding(run):
    findings = run.table("component_outlooks", "component")["finding"].dropna().to_dict()
    assert findings == {
        "net": "net grew from 12% of the bugs to 31%.",
        "disk": "disk has 14 open critical bugs, up from 2 a year ago.",
    }
    assert "disk" in [part["component"] for part in run.summary["projects"][0]["components"]]


def test_an_export_of_open_bugs_shows_no_growing_backlog(tmp_path):
    rows = [r for name in "ab" for r in spread([2] * 48, component=name, severity="critical")]
    parts = Run(tmp_path, {"s": rows}, fitting=QUICK).table("component_outlooks")
    assert parts["open_critical"].tolist() == [96, 96]
    assert not parts["critical_growing"].any()
