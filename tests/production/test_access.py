import json
import re

import pytest

from sparelight.client import ApiError, Client
from sparelight.models import DemandRequest
from tests.servers import Server, run_command, wait_for

TOKEN, READ_TOKEN, PASSWORD = "write-s3cret", "read-s3cret", "database-s3cret"
DEMANDS = "/v1/topologies/eon19/demands"
WANTED = {"source": "Lisbon", "destination": "Moscow"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory, postgres):
    url = postgres.new_database().replace(":@", f":{PASSWORD}@")
    settings = {"token": TOKEN, "read_token": READ_TOKEN, "log_format": "json"}
    with Server(tmp_path_factory.mktemp("guarded"), database_url=url, **settings) as server:
        yield server


@pytest.fixture(scope="module")
def stranger(guarded):
    with guarded.http() as http:
        yield http


@pytest.fixture(scope="module")
def operations(stranger):
    """Each method and path in the OpenAPI document, but for those it says need no token."""
    return [
        (method.upper(), re.sub("{.*?}", "x", path))
        for path, methods in stranger.get("/openapi.json").json()["paths"].items()
        for method, operation in methods.items()
        if operation.get("security") != []
    ]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def log_entries(server):
    return [json.loads(line) for line in server.log.split("\n")[:-1]]


def test_every_operation_but_the_probes_needs_a_token(stranger, operations):
    assert {("GET", "/metrics"), ("GET", "/v1/topologies/x/events")} < set(operations)
    for method, path in operations:
        reply = stranger.request(method, path)
        assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer"), path


@pytest.mark.parametrize(
    "header", [TOKEN, f"Basic {TOKEN}", "Bearer", f"Bearer {TOKEN}x", "Bearer write", "Bearer é"]
)
def test_a_wrong_token_is_refused(stranger, header):
    reply = stranger.get(DEMANDS, headers={b"Authorization": header.encode()})
    assert (reply.status_code, reply.json()["code"]) == (401, "unauthorized")
    assert TOKEN not in reply.text


def test_probes_and_static_pages_are_open(stranger):
    assets = re.findall(r'"(/docs/static/[^"]+)"', stranger.get("/docs").text)
    assert assets
    for path in ["/", "/console/index.html", "/docs", "/healthz", "/readyz", *assets]:
        assert stranger.get(path).status_code == 200, path


def test_swagger_ui_is_told_to_send_the_token(stranger):
    document = stranger.get("/openapi.json").json()
    (name,) = {name for requirement in document["security"] for name in requirement}
    assert document["components"]["securitySchemes"][name]["scheme"] == "bearer"


def test_the_read_only_token_reads_everything_and_changes_nothing(stranger, operations):
    for method, path in operations:
        status = stranger.request(method, path, headers=bearer(READ_TOKEN)).status_code
        assert status in ((200, 404, 422) if method == "GET" else (403,)), path


@pytest.mark.parametrize(
    ("rest", "status"),
    [
        ("?dry_run=true", 200),
        ("?dry_run=True", 200),
        ("/batch?dry_run=1", 200),
        ("?dry_run=false", 403),
        ("?dry_run=true&dry_run=false", 403),
        ("?dry_run=true&dry%5Frun=0", 403),
        ("/batch?x=dry_run=true", 403),
    ],
)
def test_the_read_only_token_makes_dry_runs(stranger, rest, status):
    body = [WANTED] if "batch" in rest else WANTED
    assert (
        stranger.post(DEMANDS + rest, json=body, headers=bearer(READ_TOKEN)).status_code == status
    )
    assert stranger.get(DEMANDS, headers=bearer(READ_TOKEN)).json()["items"] == []


def test_the_read_only_token_previews_every_change_that_has_a_dry_run(stranger):
    description = stranger.get("/openapi.json").json()
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            if any(each["name"] == "dry_run" for each in operation.get("parameters", ())):
                url = path.replace("{name}", "eon19").replace("{id}", "x") + "?dry_run=true"
                reply = stranger.request(method, url, headers=bearer(READ_TOKEN))
                assert reply.status_code != 403, url


def test_the_client_sends_its_token(guarded):
    with guarded.client() as writer, Client(guarded.url, READ_TOKEN) as reader:
        with reader.events("eon19") as stream:
            demand = writer.provision("eon19", DemandRequest(**WANTED))
            assert next(stream).demand == demand
        with pytest.raises(ApiError) as refusal:
            reader.release("eon19", demand.id)
        assert refusal.value.code == "read_only"
        writer.release("eon19", demand.id)


def test_the_load_generator_sends_its_token(guarded, tmp_path):
    traffic = ["--load", 5, "--arrivals", 20, "--json"]
    result = run_command("load", "--url", guarded.url, *traffic, cwd=tmp_path, token=TOKEN)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)[0]["arrivals"] == 20
    assert TOKEN not in result.stdout + result.stderr


def test_json_logs_carry_the_request_id(guarded, stranger):
    given = stranger.get("/v1/topologies/a%0Ab", headers=bearer(TOKEN) | {"X-Request-ID": "r-1"})
    made = stranger.get("/healthz", headers={"X-Request-ID": 'not "usable"'})
    made_id = made.headers["X-Request-ID"]
    assert given.headers["X-Request-ID"] == "r-1"
    assert re.fullmatch("[0-9a-f]{16}", made_id)

    wait_for(lambda: made_id in guarded.log)
    entry = next(each for each in log_entries(guarded) if each.get("request_id") == "r-1")
    facts = {"method": "GET", "path": "/v1/topologies/a\nb", "code": "unknown_topology"}
    assert entry.items() >= {"level": "info", "status": 404, **facts}.items()


def test_no_secret_reaches_a_log_or_a_reply(guarded, stranger, postgres):
    replies = [
        stranger.get(DEMANDS, params={"access_token": TOKEN}),
        stranger.get(DEMANDS, headers=bearer(TOKEN + READ_TOKEN)),
        stranger.get("/metrics", headers=bearer(READ_TOKEN)),
    ]
    postgres.stop()
    try:  # the first finds its connection broken, and the second cannot make one
        replies += [stranger.get(DEMANDS, headers=bearer(TOKEN)) for _ in range(2)]
    finally:
        postgres.start()
    assert [reply.status_code for reply in replies] == [401, 401, 200, 503, 503]
    assert stranger.get("/readyz").status_code == 200
    assert any(entry["level"] == "error" for entry in log_entries(guarded))
    assert "s3cret" not in guarded.log + "".join(reply.text for reply in replies)


def test_a_database_that_cannot_be_opened_is_named_without_its_password(tmp_path, postgres):
    url = postgres.url("missing").replace(":@", f":{PASSWORD}@") + f"&password={PASSWORD}"
    result = run_command("serve", cwd=tmp_path, port=0, database_url=url, token=TOKEN)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: Cannot open the database postgresql:///missing")
    assert "s3cret" not in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        # The URL is unusable too, so that even a broken check would listen nowhere.
        ({"host": "0.0.0.0", "token": ""}, "Set SPARELIGHT_TOKEN, or pass --allow-anonymous"),
        ({"read_token": READ_TOKEN}, "needs a different, read-write one"),
        ({"token": TOKEN, "read_token": TOKEN}, "needs a different, read-write one"),
        ({"token": f"{TOKEN}\n"}, "printable ASCII"),
    ],
)
def test_unsafe_settings_are_refused(tmp_path, settings, advice):
    result = run_command("serve", cwd=tmp_path, port=0, database_url="unusable", **settings)
    assert result.returncode == 2
    assert advice in result.stderr
    assert "s3cret" not in result.stderr
