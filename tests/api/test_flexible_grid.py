import pytest

from sparelight.models import Topology
from tests.api.shorthand import LISBON_MOSCOW, between, body, channels_held, network, problem

GRID = {"start_thz": 191.30625, "spacing_ghz": 12.5}
MODES = [
    {"name": "400G", "rate_gbps": 400, "slots": 6, "reach_km": 600},
    {"name": "100G", "rate_gbps": 100, "slots": 3},
]
TRIANGLE = {
    "wavelengths": 384,
    "grid": GRID,
    "guard_slots": 1,
    "modes": MODES,
    "reserved": [{"links": ["ab"], "first": 0, "last": 15}],
    "links": [
        {"id": ends.lower(), "source": ends[0], "target": ends[1], "length_km": km}
        for ends, km in (("AB", 126), ("BC", 400), ("CA", 500))
    ],
}
FAST = between("AB", id="d", rate_gbps=400, algorithm="ff")


@pytest.fixture
def flex(base_of):
    return base_of(Topology(**TRIANGLE))


def picked(path, names):
    return [path[name] for name in names.split()]


def test_each_path_takes_its_narrowest_feasible_mode(http, flex):
    demand = body(http.post(f"{flex}/demands", json=FAST), 201)
    names = "mode carriers wavelength slots frequency_thz width_ghz n m length_km gsnr_db"
    assert picked(demand["working"], names) == [
        "400G",
        1,
        16,
        7,
        191.54375,
        87.5,
        -249,
        7,
        126,
        None,
    ]
    assert picked(demand["protection"], "mode carriers wavelength slots") == ["100G", 4, 0, 13]
    assert demand["cost"] == channels_held(http, flex) == 7 + 2 * 13
    assert body(http.get(f"{flex}/links"))["items"][0]["forward"] == {
        "working": 7,
        "spare": 0,
        "free": 361,
        "reserved": 16,
    }
    assert body(http.get(f"{flex}/spectrum?link=ab"))["items"][0]["reserved"] == [[0, 15]]
    assert body(http.post(f"{flex}/demands", json=FAST)) == demand
    problem(http.post(f"{flex}/demands", json=FAST | {"rate_gbps": 100}), 409, "id_in_use")
    assert body(http.get(f"{flex}/audit"))["ok"]


@pytest.mark.parametrize("format", ["csv", "json"])
def test_an_export_is_adopted_on_the_same_slots(http, flex, base_of, format):
    narrow = between("CB", slots=5, constraints={"wavelength_range": [60, 70]}, metric="length")
    made = body(http.post(f"{flex}/demands/batch", json=[FAST, narrow]), 201)["items"]
    assert 60 <= made[1]["protection"]["wavelength"] <= 66
    exported = http.get(f"{flex}/export/demands", params={"format": format})
    headers = {"Content-Type": exported.headers["Content-Type"]}
    copy = f"{base_of(Topology(**TRIANGLE))}/demands/batch"
    assert body(http.post(copy, content=exported.content, headers=headers), 201)["items"] == made


def adopting(wavelength=20, **path):
    return {"mcfp": 1, "working": {"links": ["ab"], "wavelength": wavelength, **path}}


@pytest.mark.parametrize(
    ("fields", "status", "code", "cause"),
    [
        ({"slots": 2}, 422, "invalid_request", "either slots"),
        ({"mode": "400g"}, 422, "unknown_mode", "Did you mean '400G'"),
        ({"mode": "400G"}, 409, "no_protection_route", "in reach"),
        ({"rate_gbps": 1e5}, 409, "no_feasible_mode", "1,501 slots"),
        ({"rate_gbps": None, "slots": 385}, 422, "invalid_request", "the grid has 384"),
        ({"constraints": {"wavelength_range": [9, 8]}}, 422, "invalid_request", "below first"),
        ({"constraints": {"wavelength_range": [20, 25]}}, 409, "no_feasible_mode", "holds 6"),
        (adopting(10), 409, "channel_reserved", "Wavelength 10"),
        (adopting(slots=6), 422, "invalid_path", "needs 7"),
        (adopting(380), 422, "invalid_path", "wavelength 386"),
        (adopting(n=0), 422, "invalid_path", "an n of 0"),
        (adopting(links=["ca", "bc"], mode="400G"), 409, "no_feasible_mode", "cannot cross"),
    ],
)
def test_a_request_that_cannot_be_lit_says_why(http, flex, fields, status, code, cause):
    assert (
        cause in problem(http.post(f"{flex}/demands", json=FAST | fields), status, code)["detail"]
    )
    assert channels_held(http, flex) == 0


def test_what_the_topology_lacks_is_named(http, base_of):
    refused = http.post("/v1/topologies/eon19/demands", json=LISBON_MOSCOW | {"rate_gbps": 100})
    assert "Add modes" in problem(refused, 422, "no_modes")["detail"]
    noisy = {"name": "noisy", "rate_gbps": 100, "slots": 3, "required_gsnr_db": 12}
    demands = f"{base_of(network('AB', modes=[*MODES, noisy]))}/demands"
    for fields, code, advice in (
        ({"mode": "400G"}, "unknown_length", "length_km"),
        ({"metric": "length"}, "unknown_length", "length_km"),
        ({"mode": "noisy"}, "unknown_signal", "signal.gsnr_db"),
    ):
        refused = http.post(demands, json=between("AB", mcfp=1, **fields))
        assert advice in problem(refused, 422, code)["detail"]
    body(http.post(demands, json=between("AB", mcfp=1, mode="100G")), 201)


def test_a_change_must_leave_each_path_its_slots_and_its_reach(http, flex):
    body(http.post(f"{flex}/demands", json=FAST), 201)
    longer = [TRIANGLE["links"][0] | {"length_km": 601}, *TRIANGLE["links"][1:]]
    for change in (
        {"links": longer},
        {"modes": MODES[:1]},
        {"guard_slots": 2},
        {"reserved": [{"first": 22, "last": 22}]},
    ):
        problem(http.put(flex, json=TRIANGLE | change), 409, "demands_in_the_way")
    longer[0]["length_km"] = 600
    body(http.put(flex, json=TRIANGLE | {"links": longer, "guard_slots": 0}))
    working = body(http.get(f"{flex}/demands/d"))["working"]
    assert picked(working, "length_km slots") == [600, 7]
    assert body(http.get(f"{flex}/audit"))["ok"]


def test_a_grid_off_the_standard_is_warned_of(http, flex):
    assert "warnings" not in body(http.put(flex, json=TRIANGLE))
    shifted = TRIANGLE | {"grid": GRID | {"start_thz": 191.301}}
    for reply in (http.put(flex, json=shifted), http.post(f"{flex}/import", json=shifted)):
        assert any("G.694.1" in warning for warning in reply.json()["warnings"])
    working = body(http.post(f"{flex}/demands", json=FAST), 201)["working"]
    assert picked(working, "n m") == [None, None]
