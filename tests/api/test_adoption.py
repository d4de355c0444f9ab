import random

import pytest

from sparelight.networks import eon19
from tests.api.shorthand import between, body, channels_held, ids, network, problem


def test_adoption_names_the_channel_and_the_demand_in_the_way(http, base_of):
    base = base_of(network("AB BC CA"))
    existing = between("AB", mcfp=1, working={"links": ["ab"], "wavelength": 7})
    body(http.post(f"{base}/demands", json=existing | {"id": "first"}), 201)
    refusal = problem(http.post(f"{base}/demands", json=existing), 409, "channel_taken")
    assert refusal["channel"] == {"link": "ab", "direction": "forward", "fiber": 0, "wavelength": 7}
    assert refusal["demands"] == ["first"]


def test_batch_with_one_blocked_item_changes_nothing(http, base_of):
    base = base_of(network("AB BC CA", wavelengths=1))
    response = http.post(f"{base}/demands/batch", json=[between("AB"), between("AB")])
    assert problem(response, 409, "no_working_wavelength")["index"] == 1
    assert channels_held(http, base) == 0
    assert "data:" not in http.get(f"{base}/events?follow=false").text


def test_batch_that_has_an_id_twice_is_refused(http, base_of):
    base = base_of(network("AB BC CA"))
    response = http.post(f"{base}/demands/batch", json=[between("AB", id="twice")] * 2)
    assert problem(response, 422, "invalid_request")["index"] == 1
    assert channels_held(http, base) == 0


def test_spare_channel_that_could_protect_nothing_is_named(http, base_of):
    base = base_of(network("AB BC CA"))
    first = body(http.post(f"{base}/demands", json=between("AB")), 201)
    paths = {"working": {"links": ["ab"], "wavelength": 1}, "protection": first["protection"]}
    response = http.post(f"{base}/demands", json=between("AB", mcfp=0.4, **paths))
    assert problem(response, 409, "channel_taken")["demands"] == [first["id"]]


def test_export_loads_after_a_link_that_it_excludes_is_removed(http, base_of):
    base, smaller = base_of(network("AB BC CA CD")), network("AB BC CA")
    http.post(f"{base}/demands", json=between("AB", constraints={"exclude_links": ["cd"]}))
    body(http.put(base, json=smaller.model_dump()))
    export = body(http.get(f"{base}/export/demands?format=json"))
    assert body(http.post(f"{base_of(smaller)}/demands/batch", json=export), 201) == export


def test_dry_run_of_a_batch_sees_its_own_earlier_items(http, base_of):
    base = base_of(network("AB BC CA"))
    planned = body(http.post(f"{base}/demands/batch?dry_run=true", json=[between("AB")] * 2))
    assert len({each["working"]["wavelength"] for each in planned["items"]}) == 2
    assert channels_held(http, base) == 0


@pytest.mark.parametrize("format", ["json", "csv"])
def test_export_loads_into_another_topology_on_the_same_channels(http, base, base_of, format):
    chance, nodes = random.Random(5), [node.name for node in eon19().nodes]
    for number in range(150):
        request = between(
            chance.sample(nodes, 2),
            id=f"={number}",
            mcfp=chance.choice([0, 0.03, 0.06]),
            scheme=chance.choice(["shared", "shared", "dedicated"]),
            bidirectional=chance.random() < 0.3,
            allow_overlap=chance.random() < 0.5,
        )
        http.post(f"{base}/demands", json=request)
    for demand_id in ids(http.get(f"{base}/demands"))[::3]:
        http.delete(f"{base}/demands/{demand_id}")

    export, other = http.get(f"{base}/export/demands?format={format}"), base_of(eon19())
    upload = {
        "content": export.content,
        "headers": {"Content-Type": export.headers["content-type"]},
    }
    assert body(http.post(f"{other}/demands/batch", **upload), 201)["total"] > 80
    body(http.post(f"{other}/demands/batch", **upload), 200)
    assert body(http.get(f"{other}/spectrum")) == body(http.get(f"{base}/spectrum"))
    assert body(http.get(f"{other}/audit"))["ok"]
