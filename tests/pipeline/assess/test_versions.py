import pytest

from pipeline.assess.versions import Maturity, matches, oldest_version, release_line


@pytest.mark.parametrize(
    ("versions", "line"),
    [
        *[("2.4.7", "2.4"), ("2.10", "2.10"), ("1:2.11z-4", "2.11"), ("2.0-HEAD", "2.0")],
        *[("2.10.1 2.9.3", "2.9"), ("3.4.0, 3.3.1", "3.3"), ("v7", "7"), ("HEAD", ""), ("", "")],
        ("v3 v2", "2"),
    ],
)
def test_release_lines(versions, line):
    assert release_line(versions) == line


@pytest.mark.parametrize(
    ("kind", "versions"),
    [
        (Maturity.FINAL, ["2.4.7", "232-25+deb9u1", "1.2-3~bpo9", "2.4-HEAD, 2.4.1", "5.1-source"]),
        (Maturity.PREVIEW, ["3.0.0-alpha1", "4.0 M4", "4.0 RC2", "1.0~rc1-2", "2.1-SNAPSHOT"]),
        (Maturity.BRANCH, ["2.5-HEAD", "3.0 trunk", "9.0-nightly"]),
    ],
)
def test_a_version_says_whether_it_was_shipped(kind, versions):
    assert [oldest_version(version).maturity for version in versions] == [kind] * len(versions)


def test_a_pattern_without_an_epoch_matches_any():
    assert matches("1:2.4.1-2", ["2.4*"])
    assert not matches("1:2.4.1-2", ["2:2.4*"])
