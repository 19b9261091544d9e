"""config.yaml as editors save it."""

import pytest

from pipeline.config.loading import load_config
from pipeline.errors import InputError

CLEAN = "sources:\n  saved:\n    kind: file\n    path: bugs.csv\n    project: Café 2.10\n"


def load(folder, content):
    (folder / "config.yaml").write_bytes(content)
    return load_config(folder / "config.yaml")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(" ", "\xa0").encode(),
        f"```yaml\n{CLEAN}```\n".encode(),
    ],
)
def test_saved_forms(tmp_path, content):
    source = load(tmp_path, content).sources["saved"]
    assert (source.project, source.path) == ("Café 2.10", (tmp_path / "bugs.csv",))


def test_a_guessed_encoding_is_reported(tmp_path, caplog):
    load(tmp_path, CLEAN.encode("cp1252"))
    assert "(see line 5) and was read as cp1252" in caplog.text


def test_a_tab_is_named(tmp_path):
    with pytest.raises(InputError, match="line 3.*spaces, not tabs"):
        load(tmp_path, CLEAN.replace("    kind", "\tkind").encode())
