"""A real PostgreSQL server on loopback, with UDD's tables in SQL_ASCII."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

READER, PASSWORD = "guest-reader", "open-sesame-4711"

# After UDD's own schema, with text for its extension's type debversion.
_HALF = """
CREATE TABLE {0}bugs (
    id int PRIMARY KEY, package text, source text, arrival timestamp, status text,
    severity bugs_severity, submitter text, submitter_name text, submitter_email text, owner text,
    done text, done_date timestamp DEFAULT '1970-01-01', title text, last_modified timestamp,
    forwarded text, affects_stable boolean
);
CREATE TABLE {0}bugs_packages (id int, package text, source text, PRIMARY KEY (id, package));
CREATE TABLE {0}bugs_merged_with (id int, merged_with int, PRIMARY KEY (id, merged_with));
CREATE TABLE {0}bugs_found_in (id int, version text, PRIMARY KEY (id, version));
CREATE TABLE {0}bugs_fixed_in (id int, version text, PRIMARY KEY (id, version));
CREATE TABLE {0}bugs_tags (id int, tag text, PRIMARY KEY (id, tag));
"""
SCHEMA = f"""
DROP SCHEMA public CASCADE; CREATE SCHEMA public;
CREATE TYPE bugs_severity AS ENUM
    ('fixed', 'wishlist', 'minor', 'normal', 'important', 'serious', 'grave', 'critical');
{_HALF.format("")} {_HALF.format("archived_")}
CREATE TABLE sources (source text, version text, distribution text, release text, bin text);
CREATE TABLE upload_history (source text, version text, date timestamptz);
CREATE TABLE upload_history_closes (source text, version text, bug int, file text);
GRANT USAGE ON SCHEMA public TO PUBLIC; GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC;
"""


class Udd:
    def __init__(self, admin, port):
        self.admin = admin
        self.dsn = f"postgresql://{READER}:{PASSWORD}@127.0.0.1:{port}/udd"

    def run(self, statement, *values):
        return self.admin.execute(statement, values or None)

    def add(self, bug, half="", found_in=(), fixed_in=(), tags=(), merged_with=(), **columns):
        row = {"id": bug, "package": "frob", "source": "frob", "status": "pending"}
        row |= {"severity": "normal", "title": f"Simulated fault {bug}"}
        row |= {"arrival": "2015-01-10 09:00", "last_modified": "2015-06-01 07:30", **columns}
        places = ", ".join(["%s"] * len(row))
        self.run(f"INSERT INTO {half}bugs ({', '.join(row)}) VALUES ({places})", *row.values())
        lists = {
            "found_in": found_in,
            "fixed_in": fixed_in,
            "tags": tags,
            "merged_with": merged_with,
        }
        for name, items in lists.items():
            for item in items:
                self.run(f"INSERT INTO {half}bugs_{name} VALUES (%s, %s)", bug, item)

    def upload(self, version, date, closes):
        self.run("INSERT INTO upload_history VALUES ('frob', %s, %s)", version, date)
        self.run("INSERT INTO upload_history_closes VALUES ('frob', %s, %s)", version, closes)

    def cut_readers_off(self):
        self.run(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = %s",
            READER,
        )


@contextmanager
def running_udd():
    psycopg, programs = _requirements()
    # PostgreSQL refuses to run as root, and pytest's own folders are closed to other users.
    user = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        identity = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []} if user else {}
        if user:
            os.chown(folder, user.pw_uid, user.pw_gid)

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, capture_output=True, **identity)

        run("initdb", "-U", "admin", "-E", "SQL_ASCII", "--locale=C", "--no-sync")
        Path(folder, "data/pg_hba.conf").write_text(
            "local all admin trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        )
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        # A zone other than UTC shows whether the reader depends on the server's.
        options = f"-h 127.0.0.1 -p {port} -k {folder} -F -c timezone=Asia/Tokyo"
        run("pg_ctl", "-w", "-l", "log", "-o", options, "start")
        try:
            login = {"host": folder, "port": port, "user": "admin", "autocommit": True}
            with psycopg.connect(dbname="postgres", **login) as admin:
                admin.execute("CREATE DATABASE udd")
                admin.execute(f"""CREATE ROLE "{READER}" LOGIN PASSWORD '{PASSWORD}'""")
            with psycopg.connect(dbname="udd", client_encoding="UTF8", **login) as admin:
                yield Udd(admin, port)
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def _requirements():
    try:
        import psycopg
    except ImportError:
        pytest.skip("UDD's tests need psycopg: pip install '.[udd]'")
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    if not found[0]:
        pytest.skip("UDD's tests need a PostgreSQL server: apt-get install postgresql")
    return psycopg, Path(found[0]).parent
