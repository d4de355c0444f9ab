"""An edit of a topology says what it changes, and loses nothing that it does not speak of."""

import json
from uuid import uuid4

import pytest

from sparelight.models import ImportOptions, LinkChange, Topology
from sparelight.networks import conus
from tests.api.shorthand import between, body, network, problem

LINKS = "from,to,km\nA,B,10\nB,C,20\nC,A,30\n"
EQUIPPED = Topology(
    wavelengths=8,
    auto_heal=True,
    nodes=[{"name": "A", "regenerators": 4}, {"name": "B", "failure_weight": 2}, {"name": "C"}],
    links=[
        {"id": "ab", "source": "A", "target": "B", "length_km": 10, "fibers": 2},
        {"id": "bc", "source": "B", "target": "C", "length_km": 20, "signal": {"gsnr_db": 20}},
        {"id": "ca", "source": "C", "target": "A", "length_km": 30, "wavelengths": 6},
    ],
    risk_groups=[{"id": "duct", "links": ["ab", "ca"], "failure_weight": 3}],
    reserved=[{"links": ["ca"], "first": 0, "last": 1}],
    failure_rates={"cuts_per_1000km_year": 2, "repair_hours": 12},
)


@pytest.fixture
def kept(client, new_topology):
    """Imports a text over `EQUIPPED`, or over another topology, with `keep`."""

    def run(text, over=EQUIPPED, **options):
        name = new_topology(over)
        imported = client.import_topology(name, text.encode(), ImportOptions(**options), keep=True)
        assert client.topology(name).model_dump() == imported.model_dump(exclude={"warnings"})
        return imported

    return run


def test_a_dry_run_lists_every_loss_and_its_tag_makes_exactly_that(http, base_of):
    base = base_of(EQUIPPED)
    before = http.get(base)
    text = "from,to,id,km\nA,B,ab,11\nB,C,bc,20\nC,D,cd,5\n"
    preview = http.post(f"{base}/import?dry_run=true", content=text)
    assert body(preview)["changes"] == [
        "Added: 1 node: 'D'.",
        "Added: 1 link: 'cd'.",
        "Altered: wavelengths, from 8 to 32.",
        "Altered: auto-heal, from on to off.",
        "Altered: regenerators of 1 node: 'A' from 4 to 0.",
        "Altered: fibres of 1 link: 'ab' from 2 to 1.",
        "Altered: length in km of 1 link: 'ab' from 10 to 11.",
        "Lost: failure rates, until now 2 cuts a year per 1,000 km and 12 hours to repair.",
        "Lost: failure weight of 1 node: 'B' until now 2.",
        "Lost: 1 link: 'ca'.",
        "Lost: signal of 1 link: 'bc'.",
        "Lost: 1 risk group: 'duct'.",
        "Lost: 1 reserved range: slots 0 to 1 on 'ca'.",
    ]
    assert (body(http.get(base)), preview.headers["etag"]) == (body(before), before.headers["etag"])
    made = http.put(base, json=preview.json(), headers={"If-Match": preview.headers["etag"]})
    assert body(made)["changes"] == preview.json()["changes"]
    assert body(http.put(f"{base}?dry_run=true", json=made.json()))["changes"] == []


def test_a_dry_run_creates_nothing_and_is_refused_like_the_change(http, base_of):
    unused, smaller = f"/v1/topologies/{uuid4().hex}", network("BC").model_dump()
    preview = http.put(f"{unused}?dry_run=true", json=smaller)
    assert body(preview)["changes"] == ["Added: 2 nodes: 'B', 'C'.", "Added: 1 link: 'bc'."]
    problem(http.get(unused), 404, "unknown_topology")
    base = base_of(network("AB BC"))
    http.post(f"{base}/demands", json=between("AB", mcfp=1))
    problem(http.put(f"{base}?dry_run=true", json=smaller), 409, "demands_in_the_way")
    refused = http.put(f"{base}?dry_run=true", json=smaller, headers={"If-None-Match": "*"})
    problem(refused, 412, "topology_exists")


def test_keep_changes_only_what_the_file_states(kept):
    assert kept(LINKS).changes == []
    assert kept("from,to,km,fibres\nA,B,,\nB,C,21,3\nC,A,30,\n", wavelengths=9).changes == [
        "Altered: wavelengths, from 8 to 9.",
        "Altered: fibres of 1 link: 'bc' from 1 to 3.",
        "Altered: length in km of 1 link: 'bc' from 20 to 21.",
    ]
    weighted = kept(LINKS, weight_by_length=True)
    assert [each.split(":")[1] for each in weighted.changes] == [" failure weight of 3 links"]


def test_keep_takes_a_default_or_an_empty_list_that_the_file_states(kept):
    document = EQUIPPED.model_dump() | {"risk_groups": [], "auto_heal": False}
    document["nodes"][0]["regenerators"] = 0
    assert kept(json.dumps(document)).changes == [
        "Altered: auto-heal, from on to off.",
        "Altered: regenerators of 1 node: 'A' from 4 to 0.",
        "Lost: 1 risk group: 'duct'.",
    ]


def test_kept_groups_and_ranges_follow_their_links(kept):
    renamed = kept("from,to,id\nA,B,first\nB,C,bc\n")
    assert [(x.links, x.failure_weight) for x in renamed.risk_groups] == [(["first"], 3)]
    assert (renamed.links[0].fibers, renamed.reserved) == (2, [])
    regrouped = kept("from,to,srlg\nA,B,duct\nB,C,duct\nC,A,\n")
    assert regrouped.changes == [
        "Altered: links of 1 risk group: 'duct' gains 'bc' and loses 'ca'."
    ]


def test_a_link_listed_from_its_other_end_keeps_each_direction_s_signal(kept):
    signals = {"signal": {"gsnr_db": 20}, "reverse_signal": {"gsnr_db": 17}}
    [link] = kept(
        "from,to\nB,A\n", Topology(links=[{"source": "A", "target": "B"} | signals])
    ).links
    assert (link.id, link.source, link.signal.gsnr_db) == ("A-B", "B", 17)


def test_keep_prefers_a_given_length_to_the_map_and_drops_slots_of_another_grid(kept):
    nodes = [{"name": x, "latitude": 45, "longitude": n} for n, x in enumerate("AB")]
    drawn = {"nodes": nodes, "links": [{"source": "A", "target": "B"}]}
    measured = Topology(nodes=nodes, links=[{"source": "A", "target": "B", "length_km": 99}])
    assert kept(json.dumps(drawn), measured).changes == []
    flexible = kept(LINKS, modes="coherent")
    assert (flexible.reserved, flexible.links[2].wavelengths) == ([], None)
    assert "Lost: 1 reserved range: slots 0 to 1 on 'ca'." in flexible.changes


@pytest.mark.parametrize("format", ["json", "graphml", "csv"])
def test_keep_of_an_export_changes_nothing(client, new_topology, format):
    for name in map(new_topology, (EQUIPPED, conus())):
        exported = client.export_topology(name, format)
        assert client.import_topology(name, exported, keep=True, dry_run=True).changes == []


def test_a_file_that_does_not_fit_what_is_kept_says_so(http, base_of):
    base = base_of(EQUIPPED)
    before = body(http.get(base))
    refused = http.post(f"{base}/import?keep=true", content="from,to\nA,B\nB,D\n")
    detail = problem(refused, 422, "invalid_request")["detail"]
    assert "what is kept" in detail
    assert "'B-D'" in detail
    assert body(http.get(base)) == before


def test_one_more_fibre_admits_a_blocked_demand(client, http, new_topology):
    name = new_topology(network("AB BC", wavelengths=1))
    base, wanted = f"/v1/topologies/{name}", between("AB", mcfp=1)
    body(http.post(f"{base}/demands", json=wanted), 201)
    _, etag = client.topology_with_etag(name)
    preview = client.change_link(name, "ab", LinkChange(fibers=2), dry_run=True)
    assert preview.changes == ["Altered: fibres of 1 link: 'ab' from 1 to 2."]
    problem(http.post(f"{base}/demands", json=wanted), 409, "no_working_wavelength")
    client.change_link(name, "ab", LinkChange(fibers=2, length_km=7), if_match=etag)
    body(http.post(f"{base}/demands", json=wanted), 201)
    problem(http.patch(f"{base}/links/ab", json={"fibers": 1}), 409, "demands_in_the_way")
    stale = http.patch(f"{base}/links/ab", json={"fibers": 3}, headers={"If-Match": etag})
    problem(stale, 412, "topology_changed")
    cleared = client.change_link(name, "ab", LinkChange(), clear=["length_km"])
    assert cleared.changes == ["Lost: length in km of 1 link: 'ab' until now 7."]


def test_a_link_s_change_is_checked_and_may_be_the_whole_link(http, base_of):
    base = base_of(EQUIPPED)
    before = body(http.get(base))
    problem(http.patch(f"{base}/links/ba", json={}), 404, "unknown_link")
    for wrong in ({"fibers": None}, {"fibres": 2}, {"target": "C"}, {"length_km": None}):
        problem(http.patch(f"{base}/links/ab", json=wrong), 422, "invalid_request")
    assert body(http.patch(f"{base}/links/bc", json=before["links"][1]))["changes"] == []
    assert body(http.get(base)) == before
