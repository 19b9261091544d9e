"""A bug of several packages is still one row."""

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.config.sources import Source


def one_project_each(bugs: pa.Table, project: pa.ChunkedArray, source: Source) -> pa.ChunkedArray:
    """Of a bug's source packages, the first that the config asks for, or else the first."""
    several = pc.and_(pc.equal(bugs["tracker"], "debbugs"), pc.match_substring(project, ","))
    several = pc.fill_null(several, False).combine_chunks()
    asked = {name.lower() for name in getattr(source, "source_packages", ())}
    chosen = []
    for listed in project.filter(several).to_pylist():
        names = [name.strip() for name in listed.split(",")]
        chosen.append(next((name for name in names if name in asked), names[0]))
    if not chosen:
        return project
    return pc.replace_with_mask(project, several, pa.array(chosen, pa.string()))
