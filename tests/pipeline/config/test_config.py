from pathlib import Path

import pytest

from pipeline.config.loading import build_config, load_config
from pipeline.errors import InputError

ROOT = Path(__file__).parents[3]
FILE = "sources: {s: {kind: file, path: x.csv}}\n"
BUGZILLA = "sources:\n  s:\n    kind: bugzilla\n    url: https://example.org\n    products: [a]\n"


def load(tmp_path, text):
    (tmp_path / "config.yaml").write_text(text)
    return load_config(tmp_path / "config.yaml")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            BUGZILLA + "    min_intervall: 1\n",
            "line 6: sources.s.min_intervall .* mean min_interval",
        ),
        (FILE + "fiting: {}\n", "fiting .* Did you mean fitting"),
        (FILE + "releases: {a: {b: {version: 1}}}\n", "releases.a.b.version .* mean versions"),
        (FILE + "fitting: {models: [weibul]}\n", "'weibul' is not a model"),
        (FILE + "schedule: {cron: daily}\n", "not a cron expression"),
        (FILE + "schedule: {timezone: Mars/Olympus}\n", "not a time zone"),
        (FILE + "cleaning: {earliest: 01/02/2003}\n", "YYYY-MM-DD"),
        (FILE + "releases: {a: {b: {start: 2020-02, end: 2020-01}}}\n", "end must come after"),
        (FILE + FILE, "'sources' is repeated"),
        ("sources: {s: {kind: bugzila}}\n", "'bugzila' is not one of"),
        ("sources: {../up: {kind: file, path: x}}\n", "cannot name a source"),
        ("sources: {combined: {kind: file, path: x}}\n", "is taken"),
        ("sources: {s: {kind: debbugs}}\n", "at least one package"),
        ("", "needs a `sources:` section"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_its_fix(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        load(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        BUGZILLA + "    api_key_env: Zx81hunter2Zx81hunter2Zx81hunter2Zx81abcd\n",
        BUGZILLA.replace("https://", "https://me:hunter2@"),
        BUGZILLA + "    api_key: hunter2\n",
    ],
)
def test_a_key_pasted_into_the_config_is_not_echoed(tmp_path, text):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, text)
    assert "hunter2" not in str(refusal.value)


def test_text_stays_text_and_paths_count_from_the_file(tmp_path):
    config = load(
        tmp_path,
        BUGZILLA.replace("[a]", "[no, 2.10]")
        + "releases: {a: {2.10: {versions: 2.10}}}\nfitting:\n",
    )
    assert config.sources["s"].products == ("no", "2.10")
    assert config.releases["a"]["2.10"].versions == ("2.10",)
    assert config.data_dir == tmp_path / "data"


def test_the_root_config_is_the_one_that_init_writes():
    assert (ROOT / "config.yaml").read_text() == (ROOT / "bugtide" / "starter.yaml").read_text()
    assert list(load_config(ROOT / "config.yaml").sources) == ["debian", "apache", "busybox"]


@pytest.mark.parametrize(
    ("cron", "advice"),
    [
        ("0 17 3 * * *", r"six fields.*'17 3 \* \* \*'"),
        ("0 0 3 * * MON", "six fields"),
        ("0 3 * * 5L", "without L or W"),
        ("0 3 LW * *", "without L or W"),
    ],
)
def test_a_schedule_that_prefect_would_misread_or_refuse(tmp_path, cron, advice):
    values = {"sources": {"s": {"kind": "file", "path": "x"}}, "schedule": {"cron": cron}}
    with pytest.raises(InputError, match=advice):
        build_config(values, tmp_path)


@pytest.mark.parametrize("cron", ["0 3 * * WED", "0 3 L JUL *", "*/5 3 * * 1#2"])
def test_a_schedule_that_prefect_runs(tmp_path, cron):
    values = {"sources": {"s": {"kind": "file", "path": "x"}}, "schedule": {"cron": cron}}
    assert build_config(values, tmp_path).schedule.cron == cron
