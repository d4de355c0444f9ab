"""Nothing here connects: a database is opened by its first transaction."""

import pytest

from sparelight.errors import InvalidError
from sparelight.store.location import database_at


@pytest.mark.parametrize(
    "url",
    [
        "s3cret",
        "sqlite://",
        "sqlite:///:memory:",
        "sqlite://s3cret.db",
        "sqlite:///a.db?mode=memory",
        "mysql://user:s3cret@db/name",
        "host=db password=s3cret",
        "postgresql:/user:s3cret@db/name",
        "postgresql:///user:s3cret@db/name",
        "postgresql://user:s3cret/name",
        "postgresql://user:a@s3cret@db/name",
        "postgresql://us/er:s3cret@db/name",
        "postgresql://user:s3cret@db:port/name",
        "postgresql://db/name&password=s3cret",
        "postgresql://db:5432/name?password=a@s3cret",
        "postgresql://user@db/name?port=s3cret",
        "postgresql://user:s3cret@db/name?plugin=unknown",
        "postgresql://user:s3cret,more/name",
        "postgresql://user:s3cret@one:5432,/name",
        "postgresql://user:s3cret@one:5432,two:port/name",
    ],
)
def test_a_malformed_url_is_refused_and_not_repeated(url):
    with pytest.raises(InvalidError, match=r"^The database URL") as refusal:
        database_at(url)
    assert "s3cret" not in refusal.value.detail


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://user:s3cret@db:5433/name",
        "postgres://user:s3cret%40/=:?@db:5433/name",
        "postgresql+psycopg2://db:5433/name?user=user&password=s3cret",
    ],
)
def test_a_database_is_shown_without_its_password(url):
    assert str(database_at(url)) == "postgresql://db:5433/name"


@pytest.mark.parametrize("hosts", ["one:5432,two:5433", "one,two", "one,[::1]:5433,10.0.0.3"])
def test_several_hosts_are_taken_in_libpq_s_form(hosts):
    database = database_at(f"postgresql://user:s3,c/ret@{hosts}/name?sslmode=require")
    assert str(database) == f"postgresql://{hosts}/name"
    url = database.engine.url
    assert (url.username, url.password, url.query["sslmode"]) == ("user", "s3,c/ret", "require")
