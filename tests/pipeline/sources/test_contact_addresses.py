"""`init --from`: from an address in a browser to a source in a config."""

import pytest
import requests
import yaml

from bugtide.demo.server import serving
from pipeline.config.loading import load_config
from tests.command import bugtide
from tests.trackers.base import NOT_FOUND, json_reply
from tests.workspaces import sample_bugs

ASF, BTS = "https://bz.apache.org/bugzilla", "https://bugs.debian.org"
JIRA, CLOUD = "https://issues.apache.org/jira", "https://acme.atlassian.net"
SITE = "https://bugs.example.org"
ADDRESSES = {
    f"{ASF}/describecomponents.cgi?product=Apache%20httpd-2": f"bugzilla {ASF} [Apache httpd-2]",
    f"{ASF}/buglist.cgi?product=A+1&product=B&resolution=---": f"bugzilla {ASF} [A 1, B]",
    f"{SITE}/buglist.cgi?quicksearch=ALL+product%3A%22A+B%22": f"bugzilla {SITE} [A B]",
    f"{SITE}/buglist.cgi?f1=product&o1=equals&v1=Core": f"bugzilla {SITE} [Core]",
    f"{SITE}/enter_bug.cgi?product=a%3A+%23b%2C%22c%22": f"bugzilla {SITE} ['a: #b,\"c\"']",
    f"{JIRA}/browse/ZOOKEEPER-1234": f"jira {JIRA} [ZOOKEEPER]",
    f"{JIRA}/projects/ZOOKEEPER/issues/ZOOKEEPER-9?filter=all": f"jira {JIRA} [ZOOKEEPER]",
    f"{JIRA}/issues/?jql=project+in+(A1,%22B+C%22)+AND+x%3Dy": f"jira {JIRA} [A1, B C]",
    f"{JIRA}/secure/RapidBoard.jspa?rapidView=1&projectKey=AB": f"jira {JIRA} [AB]",
    f"{CLOUD}/jira/software/c/projects/FROB/boards/1": f"jira {CLOUD} [FROB]",
    "https://github.com/acme/frob.js/issues?q=is%3Aopen": "github - acme/frob.js",
    "github.com/acme/frob.git": "github - acme/frob",
    "git@github.com:acme/frob.git": "github - acme/frob",
    "https://github.com/acme/projects/issues": "github - acme/projects",
    "https://github.com/acme/mantis": "github - acme/mantis",
    "https://github.com/acme/frob/tree/main/browse/docs": "github - acme/frob",
    "https://github.acme.org/a/b/pull/1": "github https://github.acme.org/api/v3 a/b",
    "https://gitlab.com/buildroot.org/buildroot": "gitlab - buildroot.org/buildroot",
    "https://gitlab.com/a/b/c/-/issues/?state=closed": "gitlab - a/b/c",
    f"{SITE}/a/b/-/work_items/7": f"gitlab {SITE} a/b",
    f"{SITE}/gitlab/a/b/-/issues": f"gitlab {SITE}/gitlab a/b",
    "https://salsa.debian.org/a/b.git": "gitlab https://salsa.debian.org a/b",
    "https://tracker.debian.org/pkg/gtk+3.0": f"debbugs {BTS} [gtk+3.0]",
    "https://packages.debian.org/source/sid/busybox": f"debbugs {BTS} [busybox]",
    "https://packages.qa.debian.org/b/busybox.html": f"debbugs {BTS} [busybox]",
    f"{BTS}/src:busybox": f"debbugs {BTS} [busybox]",
    f"{BTS}/cgi-bin/pkgreport.cgi?archive=both;src=busybox": f"debbugs {BTS} [busybox]",
    f"{BTS}/cgi-bin/pkgreport.cgi?pkg=g++;dist=unstable": f"debbugs {BTS} [g++]",
    "https://packages.debian.org/bookworm/amd64/udhcpc/download": f"debbugs {BTS} [udhcpc]",
    f"{SITE}/bugs/view_all_bug_page.php": f"mantis {SITE}/bugs null",
    f"{SITE}/set_project.php?project_id=1;2": f"mantis {SITE} ['2']",
    f"{SITE}/roadmap_page.php?project=Teapot": f"mantis {SITE} [Teapot]",
    f"{SITE}/view.php?id=12": f"mantis {SITE} null",
    f"{SITE}/mantisbt/": f"mantis {SITE}/mantisbt null",
    f"{SITE}/projects/teapot": f"redmine {SITE} [teapot]",
    f"{SITE}/projects/mantis": f"redmine {SITE} [mantis]",
    f"{SITE}/rm/projects/tea-pot/issues?set_filter=1#top": f"redmine {SITE}/rm [tea-pot]",
    "https://ann:secret@bugs.example.org/issues?project_id=a&key=secret": f"redmine {SITE} [a]",
    "https://redmine.example.org": "redmine https://redmine.example.org null",
}
FROB = "https://github.com/acme/frob"


@pytest.fixture
def offline(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("a request was made")

    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", refuse)


def written(folder):
    return yaml.safe_load((folder / "config.yaml").read_text())["sources"]


@pytest.mark.parametrize("address", ADDRESSES)
def test_an_address_that_says_enough_needs_no_request(tmp_path, offline, address):
    ran = bugtide("init", tmp_path, "--from", address)
    (source,) = written(tmp_path).values()
    kind, url, scope = ADDRESSES[address].split(" ", 2)
    assert (source.pop("kind"), source.pop("url", "-")) == (kind, url)
    assert (list(source.values()) or [None]) == [yaml.safe_load(scope)]
    assert len(load_config(tmp_path / "config.yaml").sources) == 1
    assert "secret" not in ran.out + (tmp_path / "config.yaml").read_text()


def test_a_debian_page_says_whether_its_package_is_a_source_or_a_binary(tmp_path, offline):
    bugtide("init", tmp_path, "--from", "https://tracker.debian.org/pkg/busybox")
    ran = bugtide("init", tmp_path, "--from", "https://packages.debian.org/sid/busybox")
    assert [list(source)[-1] for source in written(tmp_path).values()] == [
        "source_packages",
        "packages",
    ]
    assert "one binary package" in ran.out


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("not an address", "not a web address"),
        ("ftp://bugs.example.org/projects/a", "not a web address"),
        ("https://bugs.example.org:port/projects/a", "not a web address"),
        ("https://github.com/acme", "OWNER/NAME"),
        ("https://github.com/orgs/acme/projects/1", "OWNER/NAME"),
        ("https://gitlab.com/groups/acme/-/issues", "GROUP/NAME"),
        (f"{BTS}/123456", "src:NAME"),
    ],
)
def test_an_address_of_no_project_is_refused(tmp_path, offline, address, advice):
    assert advice in bugtide("init", tmp_path, "--from", address, status=2).err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "path", "keys"),
    [
        ("bugzilla-rest", "/show_bug.cgi?id=3", {"kind": "bugzilla", "products": ["frob"]}),
        ("mantis", "/", {"kind": "mantis"}),
        ("redmine", "/", {"kind": "redmine"}),
    ],
)
def test_the_site_is_asked_where_the_address_does_not_tell(start, tmp_path, name, path, keys):
    rig = start(name, sample_bugs(3))
    bugtide("init", tmp_path, "--from", rig.url + path)
    assert list(written(tmp_path).values()) == [{**keys, "url": rig.url}]
    assert len(rig.requests) <= 4


@pytest.mark.parametrize(
    ("path", "asked", "answer", "kind"),
    [
        ("/a/b", "/api/v4/projects/a%2Fb", {"path_with_namespace": "a/b"}, "gitlab"),
        ("/a/b/issues", "/api/v3/repos/a/b", {"open_issues_count": 1}, "github"),
        ("/issues/7", "/issues/7.json", {"issue": {"project": {"name": "Tea"}}}, "redmine"),
    ],
)
def test_a_site_of_ones_own_is_told_by_its_answer(tmp_path, path, asked, answer, kind):
    with serving(lambda it: json_reply(answer) if it.path == asked else NOT_FOUND) as url:
        bugtide("init", tmp_path, "--from", url + path)
    assert [source["kind"] for source in written(tmp_path).values()] == [kind]


def test_a_site_that_tells_nothing_is_refused_with_what_to_give(start, tmp_path):
    assert "'frob', 'other'" in bugtide("init", "--from", start("bugzilla-rest").url, status=2).err
    with serving(lambda _: NOT_FOUND) as url:
        assert "project's own page" in bugtide("init", tmp_path, "--from", url, status=2).err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# Only a comment",
        "sources:  # none yet\n  # old: {}\n\n# Next\ncontact: a@example.org\n",
        "sources: {}\n",
        "sources: {old: {kind: file, path: a.csv}}  # in one line\n",
        "\ufeffsources:\r\n    old:\r\n        kind: file  # Größe\r\n        path: a.csv",
        "sources:\n  old:\n    kind: file\n# at the margin\n    path: |\n      a.csv\n\n"
        "# Heads the next\nfitting:\n  horizon: 6\n",
    ],
)
def test_an_existing_config_keeps_every_line(tmp_path, offline, text):
    path = tmp_path / "mine.yaml"
    path.write_bytes(text.encode())
    bugtide("init", "--config", path, "--from", FROB)
    after = path.read_bytes().decode()
    letters = iter(after)
    assert all(letter in letters for letter in text)
    assert after.count("\r\n") in (0, after.count("\n"))
    assert "# Heads the next\nfitting" in after or "Heads" not in text
    assert load_config(path).sources["frob"].repository == "acme/frob"


def test_the_starter_takes_a_source_once_and_under_a_free_name(tmp_path, offline):
    bugtide("init", tmp_path)
    before = (tmp_path / "config.yaml").read_text().splitlines()
    for _ in range(2):
        ran = bugtide("init", tmp_path, "--from", "https://github.com/mirror/busybox")
    assert "already, as busybox-2" in ran.out
    assert list(written(tmp_path)) == ["debian", "apache", "busybox", "busybox-2"]
    after = iter((tmp_path / "config.yaml").read_text().splitlines())
    assert all(line in after for line in before)

    assert "is taken" in bugtide("init", tmp_path, "--from", FROB, "--name", "Debian", status=2).err
    assert "folder's" in bugtide("init", tmp_path, "--from", FROB, "--name", "a/b", status=2).err


@pytest.mark.parametrize("text", ["sources: [a]\n", "sources: ~\n", "{contact: a}\n", "a: [\n"])
def test_a_config_that_cannot_take_a_source_is_left_alone(tmp_path, offline, text):
    (path := tmp_path / "config.yaml").write_text(text)
    assert str(path) in "".join(bugtide("init", tmp_path, "--from", FROB, status=2).err.split())
    assert path.read_text() == text
