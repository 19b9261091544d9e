"""An export of some columns names its project only in the issues' keys."""

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.config.sources import Source
from pipeline.tables.lookup import lookup


def projects_from_keys(
    bugs: pa.Table, project: pa.ChunkedArray, _source: Source
) -> pa.ChunkedArray:
    """Where `project` is null: the name that other issues of the key have, else the key."""
    is_jira = pc.equal(bugs["tracker"], "jira")
    if not project.null_count or not pc.any(is_jira).as_py():
        return project
    found = pc.extract_regex(bugs["bug_id"], r"^(?P<key>\w+)-\d+")
    key = pc.if_else(is_jira, pc.struct_field(found, "key"), None)
    named = pc.and_(pc.is_valid(key), pc.is_valid(project))
    return pc.coalesce(project, lookup(key, key.filter(named), project.filter(named)), key)
