import pytest
from pydantic import ValidationError

from sparelight.errors import TooLargeError, invalid_fields
from sparelight.models import Annealing, Topology
from sparelight.networks import eon19

AB = {"source": "A", "target": "B"}


def refusal(document):
    with pytest.raises(ValidationError) as caught:
        Topology.model_validate(document)
    return invalid_fields(caught.value.errors())


def test_links_alone_make_a_topology():
    topology = Topology(links=[AB, AB, {"source": "B", "target": "C/D", "failure_weight": 2}])
    assert [node.name for node in topology.nodes] == ["A", "B", "C/D"]
    assert [link.id for link in topology.links] == ["A-B", "A-B-2", "B-C_D"]
    assert [link.failure_probability for link in topology.links] == [0.25, 0.25, 0.5]


def test_a_made_id_never_takes_a_given_one():
    topology = Topology(links=[AB, {**AB, "id": "A-B"}])
    assert [link.id for link in topology.links] == ["A-B-2", "A-B"]


def test_a_completed_topology_reads_back_unchanged():
    assert Topology.model_validate_json(eon19().model_dump_json()) == eon19()
    assert (len(eon19().nodes), len(eon19().links)) == (19, 39)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"links": [{**AB, "colour": 1}]}, "links.0.colour: unknown field"),
        ({"links": [{"source": "A", "target": "A"}]}, "joins 'A' to itself"),
        ({"links": [AB], "nodes": [{"name": "A"}, {"name": "b"}]}, "Did you mean 'b'?"),
        ({"links": [{**AB, "id": "x"}, {**AB, "id": "x"}]}, "'x' is used 2 times"),
        ({"links": [{**AB, "failure_weight": 0}]}, "at least one failure_weight"),
        ({"links": [{**AB, "length_km": float("nan")}]}, "links.0.length_km"),
        ({"links": [{**AB, "target": "B\0"}]}, "U+0000"),
        ({"links": [AB], "risk_groups": [{"id": "g", "links": ["ab"]}]}, "no link 'ab'"),
        ({"links": [AB], "candidates": {"k1": 300, "k2": 300}}, "k1 times k2"),
        ({"links": [AB], "candidates": {"k": 5}}, "takes k1 and k2"),
    ],
)
def test_a_bad_topology_is_refused_with_its_cause(document, cause):
    assert cause in refusal(document).detail


def test_state_that_would_not_fit_in_memory_is_too_large():
    error = refusal({"wavelengths": 1024, "links": [{**AB, "fibers": 128}] * 500})
    assert isinstance(error, TooLargeError)
    assert "channels" in error.detail


def test_a_schedule_that_would_run_for_minutes_is_refused():
    with pytest.raises(ValidationError, match="moves"):
        Annealing(rep=100_000, alpha=0.9999)
