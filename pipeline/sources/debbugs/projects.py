"""A bug's source packages. A bug of several is still one row, which names the others."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.config.sources import Source
from pipeline.sources.debbugs.builders import (
    Builders,
    archived_builders,
    builders_in_bugs,
    source_of,
)
from pipeline.sources.debbugs.names import package_names
from pipeline.sources.debbugs.source import SpoolSource


def with_projects(records: pa.Table, facts: Mapping[str, Any], source: Source) -> pa.Table:
    """With one `project` a bug, and its further source packages in `other_projects`."""
    project, component = (
        pc.fill_null(records[name], "").combine_chunks() for name in ("project", "component")
    )
    if isinstance(source, SpoolSource):
        index = archived_builders(facts)
        builders = builders_in_spool(records) | index
        project = _for_each_pair(project, component, partial(_resolved, index, builders))
    several = pc.and_(pc.equal(records["tracker"], "debbugs"), pc.match_substring(project, ","))
    several = several.combine_chunks()
    others = pa.nulls(len(records), pa.string())
    if pc.any(several).as_py():
        builders = builders_in_bugs(component, project)
        named = getattr(source, "source_packages", ())
        # Of the names in a file, which may be gone, those with bugs of their own are still known.
        asked = (
            {name.lower() for name in named} if isinstance(named, tuple) else {*builders.values()}
        )
        listed = _for_each_pair(
            project.filter(several),
            component.filter(several),
            partial(_in_order, builders, asked),
        )
        parts = pc.extract_regex(listed, "(?P<first>[^,]*)(?:, )?(?P<others>.*)")
        project = pc.replace_with_mask(project, several, parts.field("first"))
        others = pc.replace_with_mask(others, several, parts.field("others"))
    records = records.set_column(records.schema.get_field_index("project"), "project", project)
    return records.append_column("other_projects", others)


def builders_in_spool(records: pa.Table) -> dict[str, str]:
    """What the spool's own bugs tell: those whose versions name a source, as `src:NAME`."""
    told = records.select(["component", "project"]).filter(
        pc.starts_with(records["project"], "src:")
    )
    return builders_in_bugs(told["component"], told["project"])


def _resolved(index: Builders, builders: Builders, packages: str, component: str) -> str:
    sources = []
    for name in package_names(packages):
        bare = name.removeprefix("src:")
        if bare == name:
            sources.append(builders.get(name, name))
        else:  # in a version, people also write a binary where the source belongs
            sources.append(bare if "src:" in component else source_of(bare, index))
    return ", ".join(dict.fromkeys(sources))


def _in_order(builders: Builders, asked: set[str], sources: str, component: str) -> str:
    """Those that the config asks for come first. Former builders of its binaries are left out."""
    listed, packages = package_names(sources), package_names(component)
    present = [builders.get(name, name.removeprefix("src:")) for name in packages]
    if len(listed) > len(packages) > 0 and set(present) <= set(listed):
        listed = [name for name in listed if name in present]
    listed.sort(key=lambda name: name not in asked)
    return ", ".join(listed[: 1 if len(packages) == 1 else None])


def _for_each_pair(
    first: pa.Array, second: pa.Array, change: Callable[[str, str], str]
) -> pa.Array:
    """Calls `change` once for each distinct pair."""
    pairs = pc.binary_join_element_wise(first, second, "\0").dictionary_encode()
    changed = [change(*pair.split("\0", 1)) for pair in pairs.dictionary.to_pylist()]
    return pa.array(changed, pa.string()).take(pairs.indices)
