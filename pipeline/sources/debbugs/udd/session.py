"""One read-only transaction on UDD. No part of the connection string gets into a message."""

import os
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from pipeline.errors import BugtideError, InputError, SourceError, TransientError
from pipeline.sources.debbugs.source import UddSource
from pipeline.sources.debbugs.udd import queries

# A mirror that goes away without a word is noticed within about two minutes.
_DEFAULTS = {
    "application_name": "bugtide",
    "connect_timeout": 30,
    "keepalives_idle": 60,
    "keepalives_interval": 10,
    "keepalives_count": 6,
}
# libpq's own texts quote the host, the user and whatever it could not parse.
_WRONG_LOGIN = re.compile(
    "authentication failed|no password supplied|pg_hba|role .* does not exist"
)
_CAUSES = {
    "refused": "the connection was refused",
    "timeout|timed out": "it did not answer in time",
    "resolve|translate host": "its host name is not known",
    "database .* does not exist": "it has no such database, perhaps during a reload",
    "too many": "it has too many connections",
}


class Session:
    def __init__(self, connection: Any) -> None:
        self._connection = connection

    def rows(self, query: str, **parameters: Any) -> list[dict[str, Any]]:
        cursor = self._connection.execute(query, parameters, prepare=False)
        names = [column.name for column in cursor.description]
        # UDD's encoding is SQL_ASCII, so its text is unchecked bytes.
        return [
            {
                name: value.decode(errors="replace") if isinstance(value, bytes) else value
                for name, value in zip(names, row, strict=True)
            }
            for row in cursor.fetchall()
        ]

    def value(self, query: str, **parameters: Any) -> Any:
        return self._connection.execute(query, parameters).fetchone()[0]

    def has(self, table: str, column: str) -> bool:
        """A dump of the bug tables alone lacks the others."""
        return bool(self.value(queries.HAS_COLUMN, table=table, column=column))

    def stream(self, query: str, size: int, **parameters: Any) -> Iterator[list[tuple[Any, ...]]]:
        with self._connection.cursor("listing") as cursor:
            cursor.execute(query, parameters)
            while rows := cursor.fetchmany(size):
                yield rows


@contextmanager
def session(source: UddSource) -> Iterator[Session]:
    """All its queries see one state of the database."""
    try:
        import psycopg
    except ImportError:
        raise InputError(
            "`kind: udd` needs psycopg. Install bugtide with its `udd` extra."
        ) from None
    dsn = os.environ.get(source.dsn_env, "").strip()
    if not dsn:
        raise InputError(
            f"The variable {source.dsn_env} is not set. Set it to UDD's connection string, like "
            "postgresql://USER:PASSWORD@HOST/udd."
        )
    try:
        given = psycopg.conninfo.conninfo_to_dict(dsn)
    except (psycopg.Error, ValueError):
        raise InputError(
            f"The variable {source.dsn_env} does not hold a PostgreSQL connection string. Write it "
            "like postgresql://USER:PASSWORD@HOST/udd."
        ) from None
    settings: dict[str, Any] = {**_DEFAULTS, **given, "client_encoding": "SQL_ASCII"}
    try:
        connection = psycopg.connect(**settings)
    except (psycopg.Error, ValueError) as error:
        raise _no_connection(str(error), source.dsn_env) from None
    try:
        with closing(connection):
            connection.read_only = True
            connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
            opened = Session(connection)
            opened.value(queries.SETTINGS, limit=str(max(round(source.timeout * 1000), 1)))
            yield opened
    except psycopg.errors.QueryCanceled:
        raise TransientError(
            f"UDD gave up on a query, for which `timeout` allows {source.timeout:g} seconds."
        ) from None
    except (psycopg.OperationalError, psycopg.InterfaceError):
        raise TransientError(
            "UDD cut the connection off, as its mirror does when it reloads. Refresh again later: "
            "what was read is kept."
        ) from None
    except psycopg.Error as error:
        reason = error.diag.message_primary or type(error).__name__
        raise SourceError(
            f"The database that {source.dsn_env} leads to cannot be read as UDD: {reason}."
        ) from None


def _no_connection(message: str, variable: str) -> BugtideError:
    if _WRONG_LOGIN.search(message):
        return InputError(f"UDD refused the login. Check the user and the password in {variable}.")
    causes = (cause for pattern, cause in _CAUSES.items() if re.search(pattern, message))
    cause = next(causes, "the connection failed")
    return TransientError(f"Cannot reach UDD: {cause}. Check {variable}, or try again later.")
