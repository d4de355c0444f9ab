"""Targets and histories through the service, and in its files."""

from datetime import UTC, datetime, timedelta

import pytest

from sparelight.client import ApiError, Blocked
from sparelight.formats import load_topology
from sparelight.models import DemandChange, DemandRequest, ImportOptions, SheetOptions
from tests.api.shorthand import between, network, problem
from tests.engine.live.test_availability import LADDER, U, rated
from tests.engine.networks import request
from tests.formats.samples import read
from tests.service.scenes import Scene

RING = "from,to,km,MTTF (hours),MTTR (hours)\nA,B,500,,\nB,C,500,9999,1\nC,A,500,,\n"


def test_a_new_database_can_be_asked_for_nines_and_milliseconds(client):
    wanted = {"source": "New_York", "destination": "Chicago", "rate_gbps": 100}
    limits = {"constraints": {"max_latency_ms": 12}, "availability": 0.9999}
    demand = client.provision("conus", DemandRequest(**wanted, **limits), dry_run=True)
    assert (demand.mcfp, demand.created_at) == (1, None)
    assert 0.9999 <= demand.availability_bound < 1
    assert max(demand.working.latency_ms, demand.protection.latency_ms) <= 12
    with pytest.raises(Blocked) as caught:
        client.provision("conus", DemandRequest(**wanted, availability=0.9999999))
    highest = caught.value.highest_feasible_availability
    assert client.provision("conus", DemandRequest(**wanted, availability=highest), dry_run=True)


def test_bad_targets_say_what_to_write(http, base):
    def refused(target, code):
        asked = between(["Lisbon", "Moscow"], availability=target)
        return problem(http.post(f"{base}/demands", json=asked), 422, code)["detail"]

    assert "write 0.9999" in refused(99.99, "invalid_request")
    assert "below 1" in refused(1, "invalid_request")
    assert "failure_rates" in refused(0.9999, "no_failure_rates")


def test_a_change_raises_lowers_and_clears_the_target(client, new_topology):
    name = new_topology(rated(LADDER, wavelengths=1))
    assert client.provision(name, request("AB", id="a", availability=0.99)).protection is None
    assert client.change(name, "a", DemandChange(availability=0.9999)).protection
    client.provision(name, request("CD"))
    before = client.demand(name, "a")
    with pytest.raises(Blocked) as caught:
        client.change(name, "a", DemandChange(availability=1 - 3.5 * U**2))
    assert caught.value.highest_feasible_availability == pytest.approx(1 - 4 * U**2, abs=1e-12)
    assert client.demand(name, "a") == before
    cleared = client.change(name, "a", DemandChange(), clear=["availability"])
    assert (cleared.availability, cleared.protection) == (None, None)
    assert cleared.created_at == before.created_at
    assert client.audit(name).ok


def test_a_target_that_relies_on_cut_protection_is_exposed_until_healed():
    links = "AB AC CB AD DE EB"
    scene = Scene(links, each={x: {"mttf_hours": 999, "mttr_hours": 1} for x in links.split()})
    scene.add("gold", "AB", availability=0.9999)
    scene.add("high", "AB", availability=1 - 2 * U**2)
    scene.report("AC", "down")
    assert scene["gold"].exposed
    scene.heal()
    assert (scene["gold"].exposed, scene["gold"].protection.links) == (False, ["AD", "DE", "EB"])
    assert scene["high"].exposed


def test_rates_come_from_columns_and_options_and_every_export_keeps_them(client):
    options = ImportOptions(cuts_per_1000km_year=2, repair_hours=12)
    imported = client.import_topology("rated", RING.encode(), options)
    assert imported.downtimes() == pytest.approx([12 / 8772, 1e-4, 12 / 8772])
    for kind in ("json", "csv", "graphml"):
        assert read(client.export_topology("rated", kind)).downtimes() == imported.downtimes()
    client.delete_topology("rated")
    slower = load_topology("conus", ImportOptions(repair_hours=24)).failure_rates
    assert (slower.cuts_per_1000km_year, slower.repair_hours) == (2, 24)


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_sheets_take_percentages_and_an_export_keeps_the_targets(client, http, new_topology, kind):
    ring = read(RING, cuts_per_1000km_year=2, repair_hours=12)
    name, copy = new_topology(ring), new_topology(ring)
    sheet = b"From;To;Availability;Max latency (ms)\nA;B;99,99%;6\nB;C;;\n"
    placed = client.provision_batch(name, sheet, SheetOptions(availability=0.999)).items
    assert [(x.availability, x.mcfp, bool(x.protection)) for x in placed] == [
        (0.9999, 1, True),
        (0.999, 1, False),
    ]
    assert placed[0].constraints.max_latency_ms == 6
    exported = http.get(f"/v1/topologies/{name}/export/demands?format={kind}").content
    assert client.provision_batch(copy, exported).items == placed


def test_a_history_outlives_its_events_and_a_restart(start_server):
    server = start_server(events_kept=2)
    with server.client() as client:
        client.put_topology("ring", network("AB BC CA"))
        created = client.provision("ring", request("AB", id="a")).created_at
        start = datetime.now(UTC)
        client.set_risk_state("ring", "ab", "down", time=start)
        client.set_risk_state("ring", "bc", "down", time=start)
        client.set_risk_state("ring", "ab", "up", time=start + timedelta(milliseconds=2))
    server.stop()
    with start_server(events_kept=2).client() as client:
        history = client.history("ring", "a")
        told = [(item.type, item.risk) for item in history.items]
        assert told == [
            ("provisioned", None),
            ("switched", "ab"),
            ("down", "bc"),
            ("reverted", "ab"),
        ]
        assert (history.since, history.items[1].time) == (created, start)
        assert history.down_seconds == pytest.approx(0.002, abs=2e-6)
        assert 0 < history.measured_availability < 1

        with pytest.raises(ApiError, match="future"):
            client.set_risk_state("ring", "ab", "down", time=start + timedelta(hours=1))
        assert client.history("ring", "a").items == history.items
        client.release("ring", "a")
        client.provision("ring", request("AB", id="a", mcfp=1))
        assert len(client.history("ring", "a").items) == 1


def test_a_late_report_corrects_a_history_on_disk_and_on_another_replica(start_server):
    with start_server().client() as one, start_server().client() as other:
        one.put_topology("ring", network("AB BC CA"))
        one.provision("ring", request("AB", id="a"))
        start = datetime.now(UTC)
        one.report("ring", down=["ab"], time=start)
        assert other.demand("ring", "a").state == "switched"
        one.report("ring", up=["bc"], time=start + timedelta(milliseconds=3))
        assert one.report("ring", down=["bc"], time=start + timedelta(milliseconds=1)).changed == []
        history = one.history("ring", "a")
        assert history.down_seconds == pytest.approx(0.002, abs=2e-6)
        with start_server().client() as restarted:
            for each in (other, restarted):
                assert each.history("ring", "a").items == history.items


def test_an_edit_that_breaks_a_constraint_is_named_in_its_reply_and_in_the_audit(http, base_of):
    ring = read("from,to,km\nA,B,500\nB,C,500\nC,A,500\n")
    base = base_of(ring)
    http.post(f"{base}/demands", json=between("AB", id="x", constraints={"max_latency_ms": 5}))
    document = http.get(base).json()
    document["links"][1]["length_km"] = 700
    reply, broken = http.put(base, json=document).json(), {"x": ["max_latency_ms"]}
    assert reply["broken_constraints"] == broken
    assert "'x' (max_latency_ms)" in reply["warnings"][0]
    audit = http.get(f"{base}/audit").json()
    assert (audit["ok"], audit["broken_constraints"]) == (True, broken)
    assert http.put(base, json=reply).status_code == 200
