"""The demo's trackers and its config."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bugtide.demo import simulation
from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import serving
from bugtide.generated_config import claim_folder
from pipeline.workspace.storage import write_bytes

_HEADING = "# Written by `bugtide demo`. All its bugs are simulated."
_CONFIG = """{heading}
# The trackers run only during the demo; `bugtide rebuild` works at any time.
data_dir: .
sources:
  simulated-bugzilla:
    kind: bugzilla
    url: {bugzilla}
    products: [{products}]
    min_interval: 0
    simulated: true
  simulated-debian:
    kind: debbugs
    url: {debian}
    source_packages: [{packages}]
    min_interval: 0
    simulated: true

releases:
{releases}
{studies}"""


@contextmanager
def sample_trackers(out: Path) -> Iterator[Path]:
    """Serve the simulated bugs until the block ends, and yield the path of a config for them."""
    path = claim_folder(out, _HEADING)
    with (
        serving(SampleBugzilla(simulation.bugzilla_bugs()), lambda: simulation.NOW) as bugzilla,
        serving(SampleDebbugs(simulation.debian_bugs()), lambda: simulation.NOW) as debian,
    ):
        config = _CONFIG.format(
            heading=_HEADING,
            bugzilla=bugzilla,
            debian=debian,
            products=", ".join(simulation.RELEASES),
            packages=", ".join(simulation.PACKAGES),
            releases=_release_days(),
            studies=Path(__file__).with_name("studies.yaml").read_text("utf-8"),
        )
        write_bytes(path, config.encode())
        yield path


def _release_days() -> str:
    """Bugzilla does not know them."""
    lines = []
    for product, releases in simulation.RELEASES.items():
        lines.append(f"  {product}:\n")
        for name, (day, _) in releases.items():
            lines.append(f'    "{name}": {{versions: ["{name}"], start: {day}}}\n')
    return "".join(lines)
