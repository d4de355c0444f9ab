import pytest

from tests.formats.samples import groups, links, read, refusal, tapi, tapi_link, tapi_pool, warning

ONE_WAY = {"direction": "UNIDIRECTIONAL"}


def test_a_context_gives_names_lengths_and_shared_risks_however_it_is_wrapped():
    whole = tapi(
        tapi_link("coast", "Cork", "Sligo", ["bridge", "node:Sligo"], km=330),
        tapi_link("north", "Sligo", "Derry", ["bridge", "node:Sligo"], km=135),
    )
    bare = whole["tapi-common:context"]
    for document in (whole, bare, bare["tapi-topology:topology-context"]):
        topology = read(document)
        assert links(topology) == [("Cork", "Sligo", 330), ("Sligo", "Derry", 135)]
        assert groups(topology) == {"bridge": ["coast", "north"]}
        assert [node.name for node in topology.risky_nodes] == ["Sligo"]


def test_without_a_name_the_uuid_stands():
    document = tapi(tapi_link("x", "A", "B"))
    [topology] = document["tapi-common:context"]["tapi-topology:topology-context"]["topology"]
    del topology["node"][0]["name"]
    assert links(read(document)) == [("u-A", "B", None)]


@pytest.mark.parametrize("way_back", ["BA", "AB"])
def test_one_way_links_pair_up_in_whatever_order_their_ends_are_listed(way_back):
    pair = tapi_link("out", *"AB", ["east"], **ONE_WAY), tapi_link("in", *way_back, **ONE_WAY)
    topology = read(tapi(*pair, tapi_link("x", *"BC"), tapi_link("y", *"BC")))
    assert [link.id for link in topology.links] == ["out", "x", "y"]
    assert groups(topology) == {"east": ["out"]}


def test_a_link_of_a_higher_layer_is_not_a_second_fibre():
    def section(name):
        return {"supported-cep-layer-protocol-qualifier": [f"PHOTONIC_LAYER_QUALIFIER_{name}"]}

    topology = read(
        tapi(
            tapi_link("mux", *"AB", point=section("OMS")),
            tapi_link("span", *"AB", point=section("OTS")),
            tapi_link("other", *"BC", point=section("OMS")),
            tapi_link("client", *"AC", **{"layer-protocol-name": ["ODU"]}),
        )
    )
    assert [link.id for link in topology.links] == ["span", "other"]
    assert "'mux', 'client'" in warning(topology, "higher layer")


def test_the_grid_is_what_the_pools_have_in_common():
    wide = tapi_pool((191_200, 191_500), (191_500, 191_800), step="G_6_25GHZ")
    narrow = tapi_pool((191_300, 191_400), (195_000, 195_025), step="G_6_25GHZ")
    topology = read(tapi(tapi_link("w", *"AB", point=wide), tapi_link("n", *"BC", point=narrow)))
    assert (topology.grid.start_thz, topology.grid.spacing_ghz) == (191.30625, 12.5)
    assert [topology.wavelengths_on(link) for link in topology.links] == [40, 8]
    assert warning(topology, "was left out")


def test_bands_apart_and_a_link_of_three_nodes_are_refused():
    low, high = tapi_pool((186_000, 190_000)), tapi_pool((191_000, 196_000))
    apart = tapi(tapi_link("l", *"AB", point=low), tapi_link("c", *"BC", point=high))
    assert refusal(apart).startswith("link.0: The spectrum pools have no slot in common")
    star, point = tapi_link("star", *"AB")
    star["node-edge-point"].append({"node-uuid": "u-C", "node-edge-point-uuid": "p"})
    assert "'star' must join two nodes" in refusal(tapi((star, point)))
