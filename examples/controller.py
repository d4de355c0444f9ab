"""A controller that provisions two demands, follows events, and reacts to a cut.

Run `python examples/controller.py [URL]`. It works on its own copy of `eon19`.
"""

import os
import sys
from uuid import uuid4

from sparelight.client import Blocked, Client
from sparelight.models import DemandRequest, Event, Route

CUT = "London-Berlin"
REQUESTS = [
    DemandRequest(id="gold", source="Lisbon", destination="Moscow", mcfp=0),
    DemandRequest(id="bronze", source="London", destination="Berlin", mcfp=0.1),
]


def show(route: Route) -> str:
    return " > ".join(route.nodes)


def react(client: Client, network: str, event: Event) -> None:
    """A real controller would set its cross-connects here."""
    if event.demand_id is None or event.type not in ("switched", "down", "reverted"):
        return
    demand = client.demand(network, event.demand_id)
    if event.type == "switched" and demand.protection:
        print(f"{demand.id}: switched to {show(demand.protection)}")
    elif event.type == "reverted":
        print(f"{demand.id}: back on {show(demand.working)}")
    else:  # it accepted this risk; a new demand will avoid the failed link
        again = demand.model_dump(include={"source", "destination", "mcfp"})
        try:
            new = client.provision(network, DemandRequest(id=f"{demand.id}-2", **again))
        except Blocked as blocked:
            print(f"{demand.id}: down until the repair. {blocked}")
        else:
            client.release(network, demand.id)
            print(f"{demand.id}: down, so replaced by {new.id} on {show(new.working)}")


def run(client: Client, network: str) -> None:
    with client.events(network) as events:
        for request in REQUESTS:
            print(f"{request.id}: on {show(client.provision(network, request).working)}")

        # The network's alarms would make these two reports.
        print(f"Cutting {CUT}")
        client.set_risk_state(network, CUT, "down")
        for event in events:
            react(client, network, event)
            if event.type == "down":
                print(f"Repairing {CUT}")
                client.set_risk_state(network, CUT, "up")
            elif event.type == "reverted":
                return


def main(url: str = "http://127.0.0.1:8000") -> None:
    network = f"example-{uuid4().hex[:8]}"
    with Client(url, os.environ.get("SPARELIGHT_TOKEN")) as client:
        client.put_topology(network, client.topology("eon19"))
        try:
            run(client, network)
        finally:
            client.delete_topology(network, force=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
