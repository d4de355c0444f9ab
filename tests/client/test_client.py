import pickle
import threading
from itertools import islice

import pytest

from sparelight.client import ApiError, Blocked, Client, Unreachable
from sparelight.errors import SparelightError
from sparelight.models import DemandRequest, ImportOptions, Link, SheetOptions
from tests.api.shorthand import LISBON_MOSCOW, network

WANTED = DemandRequest(**LISBON_MOSCOW)


def test_demand_is_planned_reserved_read_and_released(client, new_topology):
    name = new_topology()
    planned = client.provision(name, WANTED.model_copy(update={"id": "a/b?"}), dry_run=True)
    assert client.demands(name) == []
    reserved = client.provision(name, planned)
    assert reserved == client.demand(name, "a/b?")
    assert reserved == planned.model_copy(update={"created_at": reserved.created_at})
    assert client.demands(name, node="Berlin") == [reserved]
    assert client.candidates(name, "Lisbon", "Moscow").rows[0].working.nodes[0] == "Lisbon"
    assert client.spectrum(name, link="Lisbon-London")[0].channels[0].demands == ["a/b?"]
    client.release(name, planned.id)
    assert all(link.forward.free == 32 for link in client.links(name))


def test_errors_carry_their_problem(client, new_topology):
    name = new_topology(network("AB"))
    with pytest.raises(Blocked) as blocked:
        client.provision(name, DemandRequest(source="A", destination="B"))
    assert (blocked.value.code, blocked.value.lowest_feasible_mcfp) == ("no_protection_route", 1)
    assert pickle.loads(pickle.dumps(blocked.value)).problem == blocked.value.problem
    with pytest.raises(ApiError, match="no demand 'x'") as missing:
        client.release(name, "x")
    assert missing.value.status == 404


@pytest.mark.parametrize("demand_id", ["..", ".", ""])
def test_id_that_a_url_would_drop_is_not_sent(client, new_topology, demand_id):
    name = new_topology()
    with pytest.raises(SparelightError, match="cannot be empty"):
        client.release(name, demand_id)
    assert name in [summary.name for summary in client.topologies()]


def test_lists_are_read_across_pages_and_load_elsewhere(client, new_topology):
    first, second = (new_topology(network("AB", wavelengths=1024)) for _ in range(2))
    client.provision_all(first, [DemandRequest(source="A", destination="B", mcfp=1)] * 1001)
    demands = client.demands(first)
    assert len(demands) == 1001
    assert client.provision_all(second, demands) == demands


def test_sheet_options_fill_in_requests_and_an_import_can_be_put_back(client):
    options = ImportOptions(column=["far=length_km"])
    imported = client.import_topology("far", b"from,to,far\nA,B,5\n", options)
    assert client.put_topology("far", imported).links[0].length_km == 5
    request = DemandRequest(source="A", destination="B")
    assert client.provision_batch("far", [request], SheetOptions(mcfp=1)).items[0].mcfp == 1
    client.delete_topology("far", force=True)


def test_topology_is_imported_edited_exported_and_removed(client):
    client.import_topology("by-client", b"A B\nB C\nC A\n", ImportOptions(wavelengths=4))
    topology, etag = client.topology_with_etag("by-client")
    topology.links.append(Link(source="A", target="C"))
    grown = client.put_topology("by-client", topology, if_match=etag)
    assert (grown.wavelengths, grown.links[-1].id) == (4, "A-C")
    with pytest.raises(ApiError, match="changed since"):
        client.put_topology("by-client", topology, if_match=etag)
    assert client.export_topology("by-client", "csv").count(b"A,B") == 1
    client.delete_topology("by-client")
    with pytest.raises(ApiError, match="no topology"):
        client.topology("by-client")


def test_cut_is_foretold_reported_and_heard(client, new_topology):
    name = new_topology(network("AB BC CA"))
    demand = client.provision(name, DemandRequest(source="A", destination="B"))
    assert client.impact(name, "ab").switched == [demand.id]
    with client.events(name) as events:
        assert client.set_risk_state(name, "ab", "down").changed[0].state == "switched"
        assert [event.type for event in islice(events, 2)] == ["risk_down", "switched"]
    assert [risk.id for risk in client.risks(name) if risk.state == "down"] == ["ab"]
    assert len(list(client.events(name, follow=False))) == 3
    assert client.audit(name).ok


def test_stream_and_safe_requests_ride_out_a_crash(start_server):
    server = start_server()
    with server.client(retries=200) as client, client.events("eon19") as events:
        client.provision("eon19", WANTED.model_copy(update={"id": "before"}))
        server.kill()
        with pytest.raises(Unreachable):  # with no id, a second try could reserve twice
            client.provision("eon19", WANTED)
        restart = threading.Thread(target=server.start)
        restart.start()
        client.provision("eon19", WANTED.model_copy(update={"id": "after"}))
        restart.join()
        client.release("eon19", "before")
        heard = [(event.id, event.type, event.demand_id) for event in islice(events, 3)]
    assert heard == [
        (1, "provisioned", "before"),
        (2, "provisioned", "after"),
        (3, "released", "before"),
    ]


def test_wrong_url_is_explained(server):
    with pytest.raises(SparelightError, match="must look like"):
        Client("localhost:8000")
    with Client(f"{server.url}/docs") as client, pytest.raises(ApiError, match="No operation"):
        client.topologies()


def test_conditions_and_previews_reach_the_service(client, new_topology):
    name = new_topology()
    topology, etag = client.topology_with_etag(name)
    assert client.topology_if_changed(name, etag) is None
    assert client.topology_if_changed(name, '"old"') == (topology, etag)
    with pytest.raises(ApiError, match="has changed"):
        client.delete_topology(name, if_match='"old"')
    assert client.set_risk_state(name, "Lisbon-London", "down", dry_run=True).state == "down"
    assert {risk.state for risk in client.risks(name)} == {"up"}
