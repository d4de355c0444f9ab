"""A controller that provisions two demands, follows events, and heals after a cut.

Run `python examples/controller.py [URL]`. It works on its own copy of `eon19`.
"""

import os
import sys
from uuid import uuid4

from sparelight.client import Client
from sparelight.models import DemandRequest, Event, Route

CUT = "London-Berlin"
REQUESTS = [
    DemandRequest(id="gold", source="Lisbon", destination="Moscow", mcfp=0),
    DemandRequest(id="bronze", source="London", destination="Berlin", mcfp=0.1),
]


def show(route: Route | None) -> str:
    return " > ".join(route.nodes) if route else "nothing"


def react(client: Client, network: str, event: Event) -> None:
    """A real controller would set its cross-connects here."""
    if event.demand and event.reason:
        working, protection = show(event.demand.working), show(event.demand.protection)
        print(f"{event.demand_id}: {event.reason} on {working}, protected by {protection}")
    elif event.type == "switched" and event.demand_id:
        path = client.demand(network, event.demand_id).protection
        print(f"{event.demand_id}: switched to {show(path)}")
    elif event.type == "down":
        print(f"{event.demand_id}: down, a risk that it accepted")


def heal(client: Client, network: str) -> None:
    print("Healing")
    for demand in client.heal(network).failed:
        print(f"{demand.id}: not healed. {demand.detail}")


def run(client: Client, network: str) -> None:
    with client.events(network) as events:
        for request in REQUESTS:
            print(f"{request.id}: on {show(client.provision(network, request).working)}")

        # The network's alarms would make this report, and the one of the repair.
        print(f"Cutting {CUT}")
        unseen = {each.id for each in client.set_risk_state(network, CUT, "down").changed}
        for event in events:
            react(client, network, event)
            if event.type in ("switched", "down"):
                unseen.discard(event.demand_id or "")
                if not unseen:  # traffic first, and then its protection
                    heal(client, network)
                    client.set_risk_state(network, CUT, "up")
            elif event.type == "risk_up":
                print(f"Repaired {CUT}; {len(client.demands(network, exposed=True))} exposed")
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
