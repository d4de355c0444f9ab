import networkx as nx
import numpy as np
import pytest

import sparelight
from sparelight.client import SparelightError
from tests.traffic.networks import mesh, point, simulate, untimed


def test_every_form_of_a_network_gives_the_simulator_s_result(tmp_path):
    (path := tmp_path / "mesh.json").write_text(mesh().model_dump_json())
    expected = untimed(simulate(point()))
    for network in (mesh(), path, str(path)):
        assert untimed(sparelight.simulate(network, load=20, mcfp=0, arrivals=2e3)) == expected


def test_a_graph_brings_its_attributes_and_takes_the_options_for_files():
    graph = nx.Graph([(0, 1, {"fibers": np.int64(2), "colour": "red"})])
    with pytest.warns(UserWarning) as heard:  # noqa: PT030
        result = sparelight.simulate(graph, wavelengths=3, arrivals=100, mcfp=1, by_link=True)
    assert [link.channels for link in result.links] == [6, 6]
    assert "colour" in " ".join(str(each.message) for each in heard)


def test_lists_give_lists_and_rows(tmp_path):
    out = tmp_path / "curve.csv"
    results = sparelight.simulate(mesh(), load=np.array([5, 20]), arrivals=500, out=out)
    assert [each.row()["load"] for each in results] == [5, 20]
    assert out.read_text().startswith(",".join(results[0].row()))
    [mixed] = sparelight.simulate(mesh(), load=[5], mix={0: 1, 0.5: 3}, arrivals=100)
    assert [each.share for each in mixed.classes] == [0.25, 0.75]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"laod": 3}, "There is no keyword 'laod'. Did you mean 'load'"),
        ({"json": True}, "There is no keyword 'json'"),
        ({"time_limit": -1}, "^time_limit: '-1' is not a number"),
        ({"arrivals": 0.5}, "^arrivals: '0.5' is not a whole number"),
        ({"metric": "km"}, "^metric: 'km' is not one of"),
        ({"seed": [1, 2]}, "^seed: it takes one value"),
        ({"load": []}, "^load: the list is empty"),
        ({"no_buffer": "no"}, "^no_buffer: it is True or False"),
        ({"policy": print, "algorithm": "ff"}, "^algorithm: it cannot go with policy"),
        ({"network": 19}, "not int"),
    ],
)
def test_a_refusal_names_the_keyword(keywords, message):
    with pytest.raises(SparelightError, match=message):
        sparelight.simulate(**{"network": mesh()} | keywords)
