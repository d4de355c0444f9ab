import pytest

from sparelight.models.limits import MAX_FILE_BYTES
from tests.api.shorthand import LISBON_MOSCOW, channels_held, problem

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("change", "code", "named"),
    [
        ({"mfcp": 0.1}, "invalid_request", "mfcp: unknown field"),
        ({"mcfp": 3}, "invalid_request", "mcfp"),
        ({"mcfp": "0.1"}, "invalid_request", "mcfp"),
        ({"id": "nul\0"}, "invalid_request", "id"),
        ({"id": ".."}, "invalid_request", "id"),
        ({"destination": "Lisbon"}, "invalid_request", "different nodes"),
        ({"annealing": {"alpha": 0.999999}}, "invalid_request", "moves"),
        ({"source": "Lisboa"}, "unknown_node", "Did you mean 'Lisbon'?"),
        ({"constraints": {"exclude_links": ["x"]}}, "unknown_link", "'x'"),
    ],
)
def test_invalid_demand_names_the_cause(http, base, change, code, named):
    response = http.post(f"{base}/demands", json=LISBON_MOSCOW | change)
    assert named in problem(response, 422, code)["detail"]
    assert channels_held(http, base) == 0


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"{",
        b"[]",
        b"\xff\xfe\xfd",
        b'{"source": "Lisbon", "destination": "Oslo", "mcfp": NaN}',
        b'{"source": "Lisbon", "destination": "Oslo", "mcfp": 0, "mcfp": 1}',
        b'{"source": "\\ud800", "destination": "Oslo", "\\ud800": 1}',
    ],
)
def test_body_that_is_no_request_is_refused(http, base, content):
    problem(http.post(f"{base}/demands", content=content, headers=JSON), 422, "invalid_request")


def test_deep_nesting_is_refused(http, base):
    response = http.put(base, content=b"[" * 100_000, headers=JSON)
    assert "nested" in problem(response, 422, "invalid_request")["detail"]


def test_mistyped_dry_run_reserves_nothing(http, base):
    response = http.post(f"{base}/demands?dryrun=true", json=LISBON_MOSCOW)
    assert "Did you mean 'dry_run'?" in problem(response, 422, "invalid_request")["detail"]
    assert channels_held(http, base) == 0


def test_json_needs_its_content_type(http, base):
    problem(http.post(f"{base}/demands", data=LISBON_MOSCOW), 415, "unsupported_media_type")


@pytest.mark.parametrize("chunked", [False, True])
def test_body_past_the_limit_is_refused(http, base, chunked):
    chunks = [b" " * 2**20] * (MAX_FILE_BYTES // 2**20 + 1)
    content = iter(chunks) if chunked else b"".join(chunks)
    problem(http.post(f"{base}/import", content=content), 413, "too_large")


@pytest.mark.parametrize(
    ("method", "path", "status", "code"),
    [
        ("GET", "/v2", 404, "not_found"),
        ("PATCH", "/v1/topologies/eon19", 405, "method_not_allowed"),
        ("GET", "/v1/topologies/nul%00/links", 404, "unknown_topology"),
        ("PUT", "/v1/topologies/two%20words", 422, "invalid_request"),
        ("GET", "/v1/topologies/eon19/demands?cursor=x", 422, "invalid_request"),
        ("GET", "/v1/topologies/eon19/links?limit=0", 422, "invalid_request"),
        ("GET", "/v1/topologies/eon19/candidates?source=Rome", 422, "invalid_request"),
    ],
)
def test_every_error_is_a_problem_document(http, method, path, status, code):
    problem(http.request(method, path), status, code)
