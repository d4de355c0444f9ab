import pytest

from tests.engine.networks import build, on, provision, refusal, set_down, violations

DETOUR = "AX XY YB"


@pytest.fixture
def network():
    network = build("AB AX XY YB BC YC", wavelengths=4, each={"XY": {"wavelengths": 3}})
    provision(network, "AB", id="first", working=on("AB"), protection=on(DETOUR))
    return network


@pytest.mark.parametrize(
    ("settings", "link", "how"),
    [
        ({"working": on("AB"), "mcfp": 1}, "AB", "is held by"),
        ({"working": on(DETOUR), "mcfp": 1}, "AX", "is held by"),
        ({"working": on(DETOUR, 1), "protection": on("AB")}, "AB", "is a working channel"),
        ({"working": on("AB", 1), "protection": on(DETOUR)}, "AX", "if 'AB' fails"),
        (
            {"working": on("AB", 1), "protection": on(DETOUR), "scheme": "dedicated"},
            "AX",
            "dedicated",
        ),
    ],
)
def test_a_taken_channel_is_named_with_its_holder(network, settings, link, how):
    error = refusal(network, "AB", **settings)
    assert (error.code, error.status, error.extra["demands"]) == ("channel_taken", 409, ["first"])
    assert error.extra["channel"] == {
        "link": link,
        "direction": "forward",
        "fiber": 0,
        "wavelength": 0,
    }
    assert how in error.detail


def test_the_other_direction_is_taken_only_by_a_bidirectional_demand(network):
    wanted = {"working": on("AB"), "mcfp": 1}
    assert refusal(network, "BA", bidirectional=True, **wanted).code == "channel_taken"
    assert provision(network, "BA", **wanted).working.nodes == ["B", "A"]


@pytest.mark.parametrize(
    ("settings", "code", "cause"),
    [
        ({"working": on("ZZ")}, "unknown_link", "'ZZ'"),
        ({"working": on("XY")}, "invalid_path", "does not start at 'A'"),
        ({"working": on("AX")}, "invalid_path", "ends at 'X'"),
        ({"working": on("AX AX AB")}, "invalid_path", "twice"),
        ({"working": on(DETOUR, 3)}, "invalid_path", "'XY' does not have"),
        ({"working": on("AB", 1, fibers=[1])}, "invalid_path", "fibre 1"),
        ({"working": on("AB", 1, fibers=[0, 0])}, "invalid_path", "one entry"),
        ({"working": on("AB", 1, nodes=["A", "C"])}, "invalid_path", "nodes that differ"),
        ({"working": on("AB", 1, frequency_thz=193.1)}, "invalid_path", "THz"),
        ({"working": on("AB", 1), "mcfp": 0.1}, "mcfp_exceeded", "0.166667"),
        ({"working": on("AB", 1), "unprotected_risks": []}, "risk_not_protected", "'AB'"),
        ({"working": on("AB", 1), "unprotected_risks": ["ZZ"]}, "unknown_risk", "'ZZ'"),
        ({"working": on("AB", 1), "unprotected_risks": ["XY"]}, "invalid_path", "does not touch"),
        ({"working": on(DETOUR, 1), "constraints": {"max_hops": 2}}, "invalid_path", "constraints"),
        (
            {"working": on("AB", 1), "protection": on(DETOUR, 1), "unprotected_risks": ["AB"]},
            "invalid_path",
            "against no risk",
        ),
        (
            {"working": on(DETOUR, 1), "protection": on("AX XY YC BC", 1)},
            "invalid_path",
            "allow_overlap",
        ),
        (
            {"working": on(DETOUR, 1), "protection": on("AX XY YC BC", 2), "allow_overlap": True},
            "invalid_path",
            "one wavelength",
        ),
    ],
)
def test_a_lightpath_that_cannot_be_right_is_refused(network, settings, code, cause):
    error = refusal(network, "AB", **{"mcfp": 1} | settings)
    assert error.code == code
    assert cause in error.detail


def test_only_the_risks_that_its_channels_force_are_left_unprotected(network):
    paths = {"working": on("AB BC", 1), "protection": on("AX XY YC")}
    assert refusal(network, "AC", mcfp=0.5, unprotected_risks=["BC"], **paths).status == 409
    demand = provision(network, "AC", mcfp=0.5, **paths)
    assert (demand.unprotected_risks, demand.protection.shared_links) == (["AB"], ["AX", "XY"])
    assert violations(network) == []


def test_a_group_on_both_paths_must_be_unprotected():
    network = build("AB AC CB", groups={"duct": "AB AC"})
    paths = {"working": on("AB"), "protection": on("AC CB")}
    assert refusal(network, "AB", **paths).code == "mcfp_exceeded"
    assert (
        refusal(network, "AB", mcfp=1, unprotected_risks=[], **paths).code == "risk_not_protected"
    )
    assert provision(network, "AB", mcfp=0.25, **paths).unprotected_risks == ["duct"]


def test_a_fibre_that_is_not_given_is_the_first_that_fits():
    network = build("AB AB2", wavelengths=1, each={"AB": {"fibers": 2}, "AB2": {"fibers": 2}})
    both = [provision(network, "AB", working=on("AB"), protection=on("AB2")) for _ in range(2)]
    assert [(each.working.fibers, each.protection.fibers) for each in both] == [
        ([0], [0]),
        ([1], [1]),
    ]


def test_a_failure_closes_its_link_and_the_spare_channels_in_use(network):
    set_down(network, "AB")
    assert refusal(network, "AB", mcfp=1, working=on("AB", 1)).code == "link_down"
    assert "carrying" in refusal(network, "YC", working=on("YC"), protection=on("YB BC")).detail
