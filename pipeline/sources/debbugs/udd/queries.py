"""The SQL that is sent to UDD. Users' text reaches it only as parameters."""

# UDD's bug times have no zone and are UTC.
SETTINGS = """
SELECT set_config('TimeZone', 'UTC', true), set_config('statement_timeout', %(limit)s, true)
"""

HAS_COLUMN = """
SELECT EXISTS (
    SELECT FROM pg_attribute
    WHERE attrelid = to_regclass(%(table)s) AND attname = %(column)s
        AND has_table_privilege(attrelid, 'SELECT')
)
"""

LAST_CHANGE = """
SELECT floor(extract(epoch FROM greatest(
    (SELECT max(last_modified) FROM bugs), (SELECT max(last_modified) FROM archived_bugs)
)))::bigint
"""

# Where several sources build a binary, the last row wins: that of unstable.
BUILDERS = """
SELECT source, bin FROM (
    SELECT DISTINCT ON (source) source, bin, release = 'sid' AS is_current
    FROM sources ORDER BY source, release = 'sid' DESC, bin
) AS newest ORDER BY is_current, source
"""

SOURCES_OF_BINARIES = """
SELECT package, source FROM (
    SELECT package, source, id FROM bugs UNION ALL SELECT package, source, id FROM archived_bugs
) AS bug WHERE package = ANY(%(names)s) AND source NOT LIKE '%%,%%' ORDER BY id
"""

_UPLOADS = """
SELECT closes.bug, array_agg(floor(extract(epoch FROM upload.date))::bigint ORDER BY upload.date)
FROM upload_history_closes AS closes JOIN upload_history AS upload USING (source, version)
WHERE upload.date IS NOT NULL GROUP BY closes.bug
"""
_NO_UPLOADS = "SELECT NULL::int, NULL::bigint[] WHERE false"

_HALF = """
SELECT id, last_modified, {is_archived} AS archived, package, source, status, severity::text
FROM {prefix}bugs
"""
# A bug can be in both halves, and then the later one counts. Anything done to a bug moves its
# last_modified, but its source and the uploads that close it can change by themselves.
_LISTING = f"""
WITH bug AS (
    SELECT DISTINCT ON (id) * FROM (
        {_HALF.format(is_archived="false", prefix="")} UNION ALL
        {_HALF.format(is_archived="true", prefix="archived_")}
    ) AS halves ORDER BY id, last_modified DESC NULLS LAST, archived
), upload (id, times) AS ({{uploads}})
SELECT id, ('x' || left(md5(concat(bug, times)), 15))::bit(60)::bigint, archived, times
FROM bug LEFT JOIN upload USING (id) {{narrowing}} ORDER BY id
"""
# By today's source, or by the one that a version names: a binary may have moved since.
_NARROWING = """
WHERE EXISTS (
    SELECT FROM unnest(string_to_array(lower(coalesce(nullif(source, ''), package)), ',')) AS name
    WHERE replace(trim(name), 'src:', '') = ANY(%(names)s::text[])
) OR id IN (
    SELECT id FROM (
        SELECT id, version FROM bugs_found_in
        UNION ALL SELECT id, version FROM archived_bugs_found_in
    ) AS found WHERE version LIKE '%%/%%' AND split_part(version, '/', 1) = ANY(%(names)s::text[])
)
"""

_LIST = """
LEFT JOIN (
    SELECT id, string_agg({column}::text, ' ' ORDER BY {column}::text COLLATE "C") AS {name}
    FROM {prefix}bugs_{name} WHERE id = ANY(%(bugs)s::int[]) GROUP BY id
) AS of_{name} USING (id)
"""
_LISTS = {"found_in": "version", "fixed_in": "version", "tags": "tag", "merged_with": "merged_with"}
# Not done_date, which UDD fills with 1970.
_DETAILS = """
SELECT id, package, source, floor(extract(epoch FROM arrival))::bigint AS arrival,
    floor(extract(epoch FROM last_modified))::bigint AS last_modified, status,
    severity::text AS severity, title, submitter, owner, found_in, fixed_in, tags, merged_with
FROM {prefix}bugs {lists} WHERE id = ANY(%(bugs)s::int[])
"""


def listing(*, has_uploads: bool, is_narrowed: bool) -> str:
    """Each bug's number, its stamp, its half, and the times of the uploads that close it."""
    return _LISTING.format(
        uploads=_UPLOADS if has_uploads else _NO_UPLOADS,
        narrowing=_NARROWING if is_narrowed else "",
    )


def details(*, archived: bool) -> str:
    """One row a bug: each side table is folded before it is joined."""
    prefix = "archived_" if archived else ""
    lists = (_LIST.format(prefix=prefix, name=name, column=c) for name, c in _LISTS.items())
    return _DETAILS.format(prefix=prefix, lists="".join(lists))
