"""The location of a database, and a form of it that can be printed without the password."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from rpcore.errors import RpcoreError, argument

# Any other option of a URL may be a secret, and is never shown.
_SHOWN_OPTIONS = ("host", "port", "dbname", "user", "service")
# A scheme, a `user:password@` whose user is no drive letter, or the keywords of libpq or ODBC:
# not a file name, and not safe to repeat.
_NOT_A_FILE = re.compile(
    r"^\s*[\w+.-]{2,}:/|://|(..:|^.?:(?![\\/])).*@|(password|passwd|pwd|dbname)\s*=", re.I | re.S
)
MALFORMED = (
    "The database URL cannot be read, and is not shown as it may hold a password. Write "
    "postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with any @ ? or & in a name or a password "
    "as %40 %3F or %26."
)


@dataclass(frozen=True)
class StoreLocation:
    """A SQLite file's absolute `path`, or a PostgreSQL `url`. `text` is safe to print."""

    text: str
    path: Path | None = None
    url: URL | None = field(default=None, repr=False)

    def conceal(self, message: str) -> str:
        """A message from the driver or the server, with any password masked."""
        if self.url is None:
            return message
        secrets = [self.url.password]
        for option, values in self.url.normalized_query.items():
            secrets += values if "password" in option.lower() else ()
        for secret in filter(None, secrets):
            message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return message


def parse_location(location: str | os.PathLike[str]) -> StoreLocation:
    """Read a file name, a `sqlite:///` URL or a `postgresql://` URL."""
    text = os.fspath(location)
    if text.startswith("sqlite:///"):
        return _file(text.removeprefix("sqlite:///"))
    if not _NOT_A_FILE.search(text.removeprefix("\\\\?\\")):
        return _file(text)
    url = _parse_url(text.strip())
    if url is None:
        raise RpcoreError(MALFORMED)
    backend = url.get_backend_name().lower()
    if backend not in ("postgresql", "postgres"):
        raise RpcoreError(
            f"A project cannot be kept in {backend}://. Give a file name or a postgresql:// URL."
        )
    options = {key: value for key, value in url.query.items() if key in _SHOWN_OPTIONS}
    shown = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
    query = "&".join(f"{key}={value}" for key, value in options.items())
    return StoreLocation(
        f"{shown}?{query}" if query else str(shown), url=url.set(drivername="postgresql+psycopg")
    )


def _file(name: str) -> StoreLocation:
    if name.strip() in ("", ":memory:"):
        raise RpcoreError(
            f"A project must be stored on disk. Give {argument('location', '--db')} a file name "
            "or a postgresql:// URL."
        )
    return StoreLocation(name, path=Path(name).expanduser().absolute())


def _parse_url(text: str) -> URL | None:
    """None where it fails, so that no exception that quotes the URL is chained to ours."""
    # With a stray @, part of the password would be taken for the host, and be printed as that.
    before, at, _ = text.rpartition("@")
    if at and ("@" in before or "?" in before):
        return None
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        return None
    parts = f"{url.username} {url.host} {url.database}"
    return None if re.search(r"password\s*=|:.*@", parts, re.I) else url
