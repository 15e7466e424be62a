"""Opens the database, and describes its failures without its password."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa
from filelock import FileLock
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from pickwave_service.jobs.store.schema import FORMAT_VERSION, create_tables

SQLITE_FILE = "jobs.sqlite"
# The first with RETURNING, which DBOS and the store both use.
OLDEST_SQLITE = (3, 35)
_URL_FORM = (
    "The database URL must look like postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with any "
    "@ in the password written as %40."
)
# Without these, a call to a database machine that has lost power waits for many minutes.
_POSTGRES_DEFAULTS = {
    "application_name": "pickwave",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "2",
    "tcp_user_timeout": "20000",
}
_ENGINE_OPTIONS: dict[str, Any] = {
    "pool_size": 10,
    "max_overflow": 10,
    "pool_timeout": 10,
    "hide_parameters": True,
}


class StoreError(OSError):
    """The database cannot be used, for now or at all. The message holds no password."""


class StoreClosedError(Exception):
    pass


class Database:
    """PostgreSQL if there is a URL, or else SQLite in the folder."""

    def __init__(self, data_dir: Path | None, url: str | None) -> None:
        self.folder = None
        """Set for SQLite."""
        self._secrets: list[str] = []
        if url:
            address = _postgres_address(url)
            self.name = _describe(address)
            self._secrets = _secrets(address)
            self.engine = _postgres_engine(address)
        else:
            assert data_dir is not None
            self.folder = data_dir.absolute()
            self.name = str(self.folder / SQLITE_FILE)
            self.engine = _sqlite_engine(self.name)
        try:
            self._set_up()
        except OSError as error:
            self.engine.dispose()
            cause = error.strerror or error
            raise StoreError(f"Cannot open the job store {self.name}: {cause}") from None

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """On SQLite it begins at its first write, so only the reads after that are isolated."""
        try:
            with self.engine.begin() as connection:
                yield connection
        except SQLAlchemyError as error:
            raise StoreError(self.explain(error)) from None

    def explain(self, error: BaseException) -> str:
        cause = error.orig if isinstance(error, DBAPIError) else error
        return " ".join(self.without_secrets(str(cause)).split())

    def without_secrets(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def reconnect(self) -> None:
        """A connection that was opened while the store was read-only stays so, until replaced."""
        self.engine.dispose()

    def close(self) -> None:
        # DBOS retries a lost connection for ever, on threads that would hold up the exit.
        sa.event.listen(self.engine, "do_connect", _refuse_connection)
        self.engine.dispose()

    def _set_up(self) -> None:
        if self.folder is not None:
            self._make_file(self.folder)
        with self.transaction() as connection:
            version = create_tables(connection)
        if version != FORMAT_VERSION:
            raise StoreError(
                f"it has format {version}, and this version of Pickwave reads format "
                f"{FORMAT_VERSION}. Upgrade Pickwave, or use another store."
            )

    def _make_file(self, folder: Path) -> None:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            raise StoreError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and jobs need "
                f"{'.'.join(map(str, OLDEST_SQLITE))} or newer. Use a Python with a newer "
                "SQLite, or keep jobs in PostgreSQL with --database-url."
            )
        if folder.is_file():
            raise StoreError(f"{folder} is a file, not a folder")
        # The machine's other users must not be able to read callers' orders.
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / SQLITE_FILE).touch(mode=0o600)
        # With a write-ahead log, readers never wait. Switching to it fails at once if another
        # process holds SQLite's lock, so processes that start together take this one first.
        with FileLock(folder / "set-up.lock"), self.transaction() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")


def _postgres_address(url: str) -> sa.URL:
    try:
        address = sa.make_url(url.strip())
    except (ArgumentError, ValueError):
        raise StoreError(_URL_FORM) from None
    is_postgres = address.get_backend_name() in ("postgres", "postgresql")
    # After a bare @, the rest of a password would be taken for the host or the database, and shown.
    if not is_postgres or "@" in f"{address.host}{address.database}":
        raise StoreError(_URL_FORM)
    return address.set(
        drivername="postgresql+psycopg", query=_POSTGRES_DEFAULTS | {**address.query}
    )


def _describe(address: sa.URL) -> str:
    port = f":{address.port}" if address.port else ""
    return f"postgresql://{address.host or ''}{port}/{address.database or ''}"


def _secrets(address: sa.URL) -> list[str]:
    in_query = (address.normalized_query.get(key, ()) for key in ("password", "sslpassword"))
    passwords = [address.password, *(value for values in in_query for value in values)]
    return [form for each in passwords if each for form in (each, quote(each, safe=""))]


def _postgres_engine(address: sa.URL) -> sa.Engine:
    engine = sa.create_engine(address, pool_pre_ping=True, **_ENGINE_OPTIONS)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # A process that freezes in mid-transaction must not keep its jobs locked.
        connection.execute("SET idle_in_transaction_session_timeout = '30s'")
        connection.commit()

    return engine


def _sqlite_engine(path: str) -> sa.Engine:
    engine = sa.create_engine(
        sa.URL.create("sqlite", database=path),
        connect_args={"isolation_level": "IMMEDIATE", "timeout": 30},
        **_ENGINE_OPTIONS,
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys=ON")
        # An accepted job must outlive a power cut.
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute("PRAGMA journal_size_limit=16000000")

    return engine


def _refuse_connection(*_: object) -> None:
    raise StoreClosedError("The job store is closed.")
