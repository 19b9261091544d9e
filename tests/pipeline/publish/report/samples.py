"""Small simulated workspaces whose content is known, published as a user would."""

from tests.command import bugtide, latest, write_config
from tests.exports import fading, filings, write_export

HOSTILE_PROJECT = "../</script><img src=x onerror=alert(1)> %{y} $x^2$ &copy; {{7*7}} #é\"'"
HOSTILE_COMPONENTS = [
    "<b>bold</b> &lt; &copy;",
    '<a href="x">link</a><br>',
    "%{x} and $y^2$",
    "=1+1",
    '@SUM(1),"q"',
]
# Four years of 10 a month, whose last has 90; then 3 bugs in an unfinished month.
SPIKY = [*[10] * 47, 90, 3]
SAVED_ON = "2019-01-20"
SMALL_PROJECTS = 520


def publish(folder, sources, status=0, **sections):
    sections = {"fitting": {"models": ["goel-okumoto", "delayed-s", "constant"]}, **sections}
    config = write_config(folder, sources, **sections)
    bugtide("refresh", "--direct", "--config", config, status=status)
    return latest(folder / "data")


def saved(folder, name, rows, **keys):
    write_export(folder / f"{name}.csv", rows)
    return {"kind": "file", "path": f"{name}.csv", "saved_on": SAVED_ON, **keys}


def fixed_after(days, rows):
    """The rows, closed that many days after the 10th."""
    return [
        {**row, "status": "fixed", "closed_at": row["opened_at"].replace("-10 ", f"-{10 + days} ")}
        for row in rows
    ]


def awkward(folder):
    """A second snapshot: one source has revised a month, and another has lost its file."""
    rows = [
        *filings(SPIKY, project="spiky"),
        *filings([2], project="spiky", status="duplicate"),
        *fixed_after(4, filings(fading(), project="fading", version="1.0", severity="major")),
        *fixed_after(4, filings(fading(24, 8), year=2017, project="fading", version="2.0")),
        *filings([0] * 48 + [1], project="newborn"),
        *filings([1], project="wishes", severity="enhancement"),
        *filings([1], project="odd", severity="<i>dire</i>"),
    ]
    for size, component in enumerate(HOSTILE_COMPONENTS, 1):
        rows += filings([size] * 12, project=HOSTILE_PROJECT, component=component)
    guessed = fixed_after(9, filings([2] * 30, project="guessed"))
    guessed += filings([0] * 29 + [1], project="guessed")  # or the export would seem partial
    sources = {
        "main": saved(folder, "main", rows),
        "lost": saved(folder, "lost", guessed, closed_at_quality="estimated"),
    }
    sections = {
        "projects": {"both": ["main/spiky", "lost/guessed"]},
        "systems": {
            "components": {"parts & <pieces>": {"projects": HOSTILE_PROJECT, "start": "2015-03"}},
            "stacks": {"astray": {"projects": ["spiky", "nowhere"], "start": "2015-01"}},
        },
    }
    publish(folder, sources, projects=sections["projects"])
    saved(folder, "main", rows + filings([0, 0, 2], project="spiky"))
    (folder / "lost.csv").unlink()
    return publish(folder, sources, status=3, **sections)


def releases(folder):
    """Known answers: each project's name says what befalls it."""
    rows = [
        *filings([20] * 24, project="better", version="1.0", component="core"),
        *filings([5] * 24, year=2017, project="better", version="2.0", component="core"),
        *filings([6] * 48, project="worse", version="1.0", component="core"),
        *filings([1] * 48, project="worse", version="1.0", component="net"),
        *filings([24] * 12, 2018, project="worse", version="2.0", component="net"),
        *filings([1] * 12, 2018, project="worse", version="2.0", severity="critical"),
        *fixed_after(4, filings([30] * 42, project="stopped")),
    ]
    swept = {"status": "fixed", "closed_at": "2019-01-15 12:00:00", "project": "swept"}
    old = filings([4] * 36, 2016, **swept) + filings(
        [2] * 20 + [30] * 8 + [2] * 20, project="surge"
    )
    sources = {
        "main": saved(folder, "main", rows),
        "old": saved(folder, "old", old, closed_at_quality="estimated"),
    }
    starts = {
        project: {
            version: {"versions": [version], "start": f"{year}-01-01"}
            for version, year in (("1.0", 2015), ("2.0", second))
        }
        for project, second in (("better", 2017), ("worse", 2018))
    }
    return publish(folder, sources, releases=starts)


def crowded(folder):
    """pkg-N has N % 7 + 1 bugs, in month N % 12 of 2018."""
    rows = []
    for number in range(SMALL_PROJECTS):
        counts = [0] * (number % 12) + [number % 7 + 1]
        rows += filings(counts, year=2018, project=f"pkg-{number}")
    return publish(folder, {"many": saved(folder, "many", rows)})
