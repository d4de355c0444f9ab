"""Turn a database URL into a database. No message here repeats the URL: it may hold a password."""

import re
from pathlib import Path
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from sparelight.errors import InvalidError
from sparelight.store.database import Database
from sparelight.store.postgres import PostgresDatabase
from sparelight.store.sqlite import SqliteDatabase

_FORMS = "Use sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."
_HOST_LIST = re.compile(r"(postgres[^:/]*://(?:[^@]*@)?)([^@/?]*,[^@/?]*)([/?][^@]*)?")
_HOST = re.compile(r"(?:\[([\w:.%]+)]|([\w.%-]+))(?::(\d+))?")


def database_at(address: str) -> Database:
    """Nothing is opened until the first transaction."""
    try:
        url = _read(address)
    except (ArgumentError, ValueError):
        raise _refusal(f"cannot be read. {_FORMS}") from None
    match url.get_backend_name():
        case "sqlite" if url.host or url.query:
            raise _refusal("for SQLite takes a file name only, after three slashes.")
        case "sqlite" if url.database and url.database != ":memory:":
            return SqliteDatabase(Path(url.database).expanduser())
        case "sqlite":
            raise _refusal("must name a file: in memory, a restart would lose every reservation.")
        case "postgresql" | "postgres" if address.count("@") > 1:
            raise _refusal("has more than one '@'. In a password, write it as %40.")
        case "postgresql" | "postgres" if _is_jumbled(url):
            raise _refusal(f"has a part out of place. {_FORMS}")
        case "postgresql" | "postgres":
            try:
                return PostgresDatabase(url)
            except (ArgumentError, ValueError):
                raise _refusal(f"has a host, a port or an option that is wrong. {_FORMS}") from None
    raise _refusal(f"names an unsupported kind of database. {_FORMS}")


def _read(address: str) -> URL:
    """SQLAlchemy takes libpq's `h1:5432,h2:5432` only as `?host=h1,h2&port=5432,5432`."""
    if not (parts := _HOST_LIST.fullmatch(address)):
        return make_url(address)
    hosts, ports = [], []
    for place in parts[2].split(","):
        if not (found := _HOST.fullmatch(place)):
            raise ValueError
        hosts.append(unquote(found[1] or found[2]))
        ports.append(found[3] or "")
    url = make_url(parts[1] + (parts[3] or ""))
    return url.set(query={"host": ",".join(hosts), "port": ",".join(ports), **url.query})


def _is_jumbled(url: URL) -> bool:
    """Whether a slip has put the password in the host or the name, both of which are logged."""
    logged = f"{url.host} {url.database}"
    return bool(re.search("[@=]", logged)) or "password=" in (url.password or "")


def _refusal(cause: str) -> InvalidError:
    return InvalidError("invalid_database_url", f"The database URL {cause}")
