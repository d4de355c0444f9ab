"""Small networks, and short ways to load and check them."""

import random
from contextlib import suppress
from itertools import count

import pytest

from sparelight.engine.audit import audit
from sparelight.engine.live.admission.admit import admit
from sparelight.engine.live.admission.adoption import adopt
from sparelight.engine.live.admission.wanted import new_demand
from sparelight.engine.live.explain.refusal import explain
from sparelight.engine.live.state.documents import Standing, booking_of
from sparelight.engine.live.state.failures import state_changes
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.usage import occupied_channels
from sparelight.engine.planning.optimiser import Effort
from sparelight.errors import ConflictError, SparelightError
from sparelight.models import DemandRequest, Topology

SIZES = [{"rate_gbps": 100}, {"rate_gbps": 250}, {"rate_gbps": 400}, {"mode": "clean"}]


def topology(links, *, groups=None, each=None, **settings):
    """From text such as "AB BC": a link's id is its two one-letter nodes, and any suffix."""
    each = each or {}
    return Topology(
        links=[
            {"id": link, "source": link[0], "target": link[1], **each.get(link, {})}
            for link in links.split()
        ],
        risk_groups=[{"id": name, "links": text.split()} for name, text in (groups or {}).items()],
        **settings,
    )


def build(links, **settings):
    return Network(topology(links, **settings))


def request(ends, **settings):
    return DemandRequest(source=ends[0], destination=ends[1], **settings)


def on(links, wavelength=0, **more):
    return {"links": links.split(), "wavelength": wavelength, **more}


def unused_id(network):
    """It depends on this network alone, so that a test does the same whatever ran before it."""
    ids = (f"d{number}" for number in count(len(network.bookings)))
    return next(each for each in ids if each not in network.bookings)


def decide(network, wanted):
    """The demand that a request would get if no other demand moved. Nothing is reserved."""
    demand_id = wanted.id or unused_id(network)
    if wanted.working:
        return at_rest(adopt(network, wanted, demand_id))
    alone = new_demand(demand_id, wanted)._replace(may_move_others=False)
    if standing := admit(network, alone, lambda booking, _: Standing(booking, {})):
        return standing.demand
    raise explain(network, alone)


def at_rest(booking):
    """A booking as its stored row has it."""
    return Standing(booking, {"state": booking.state}).demand


def put(network, demand, rank=None):
    network.put(booking_of(network.routes, demand), rank)


def reserve(network, wanted):
    demand = decide(network, wanted)
    put(network, demand)
    return demand


def provision(network, ends, **settings):
    return reserve(network, request(ends, **settings))


def refusal(network, ends, **settings):
    with pytest.raises(SparelightError) as caught:
        decide(network, request(ends, **settings))
    return caught.value


def rounds(most, seed=0, workers=1):
    """So much effort for the optimiser, whatever the machine."""
    done = count()
    return Effort(lambda _: next(done) / most, seed, workers)


def set_down(network, *risk_ids):
    """Have exactly these risks down, and return the changes of state."""
    down = frozenset(network.layout.risk_index[risk] for risk in risk_ids)
    changes = state_changes(network, down)
    for demand_id, state in changes.items():
        network.set_state(demand_id, state)
    network.set_down_risks(down)
    return changes


def down_ids(network):
    return [network.layout.risk_ids[risk] for risk in sorted(network.down_risks)]


def demands(network):
    return [at_rest(booking) for booking in network.ranked()]


def violations(network):
    return audit(
        network.topology,
        demands(network),
        down_ids(network),
        occupied_channels(network.layout, network.occupancy.free),
    )


def random_topology(
    rng,
    *,
    nodes=6,
    extra_links=4,
    weights=True,
    groups=2,
    fibers=2,
    width=3,
    flexible=False,
    pools=None,
    has_rates=False,
):
    """A random tree plus more links, so bridges and parallel links both occur.

    Each node has one of the numbers in `pools` of regenerators.
    """
    names = [chr(ord("A") + index) for index in range(nodes)]
    ends = [(names[index], rng.choice(names[:index])) for index in range(1, nodes)]
    ends += [rng.sample(names, 2) for _ in range(extra_links)]
    links = [
        {
            "id": f"{source}{target}{index}",
            "source": source,
            "target": target,
            "fibers": rng.randint(1, fibers),
            "wavelengths": rng.choice([None, None, None, width + 1, max(1, width - 1)]),
            "length_km": rng.randint(1, 9),
            "failure_weight": rng.choice([0, 0.5, 1, 1, 2.3, 4]) if weights and index else 1,
        }
        for index, (source, target) in enumerate(ends)
    ]
    return Topology(
        **_flexible(rng, links, width) if flexible else {},
        wavelengths=width,
        failure_rates={"cuts_per_1000km_year": 500, "repair_hours": 24} if has_rates else None,
        nodes=[{"name": x, "regenerators": rng.choice(pools)} for x in names] if pools else [],
        links=links,
        risk_groups=[
            {"id": f"duct{index}", "links": [link["id"] for link in rng.sample(links, 2)]}
            for index in range(groups)
        ],
        candidates=rng.choice([{"k1": 4, "k2": 3}, {"k1": 2, "k2": 1}, {"method": "lb", "k": 6}]),
    )


def _flexible(rng, links, width):
    """Modes that are limited by reach, by noise and by penalties, and some reserved slots.

    On a wide grid only a window is left open. It lies across two words, and soon fills up.
    """
    for link in links:
        link["wavelengths"] = None
        for side in ("signal", "reverse_signal")[: rng.randint(1, 2)]:
            link[side] = {
                "gsnr_db": rng.uniform(19, 28),
                "dispersion_ps_nm": rng.uniform(-300, 900),
                "pdl_db": rng.uniform(0, 1),
            }
    penalties = {"dispersion_ps_nm": [(-2000, 1), (0, 0), (1800, 1.5)], "pdl_db": [(1.3, 2)]}
    modes = [
        {"name": "near", "rate_gbps": 200, "slots": 1, "reach_km": 8},
        {"name": "clean", "rate_gbps": 300, "slots": 2, "required_gsnr_db": 17, "tx_osnr_db": 35},
        {
            "name": "far",
            "rate_gbps": 100,
            "slots": 1,
            "required_gsnr_db": 13,
            "penalties": penalties,
        },
    ]
    slot = rng.randrange(width)
    reserved = [{"links": [rng.choice(links)["id"]], "first": slot, "last": slot}]
    if width > 64:
        reserved += [{"first": 0, "last": 56}, {"first": min(71, width - 1), "last": width - 1}]
    return {
        "modes": modes,
        "guard_slots": rng.randint(0, 1),
        "system_margin_db": 0.5,
        "reserved": reserved,
    }


def random_request(rng, network, **fixed):
    settings = {
        "mcfp": rng.choice([0, 0, 0.03, 0.1, 0.15, 0.2, 0.3, 0.5]),
        "algorithm": rng.choice(["sa", "ff", "exact", "balanced"]),
        "seed": rng.randrange(1000),
        "scheme": rng.choice(["shared"] * 6 + ["dedicated"]),
        "bidirectional": rng.random() < 0.3,
        "allow_overlap": rng.random() < 0.4,
    }
    if network.topology.modes:
        last = network.topology.wavelengths - 1
        settings |= rng.choice([{"slots": rng.randint(1, 4)}, *SIZES, *SIZES])
        settings["metric"] = rng.choice(["hops", "length"])
        if rng.random() < 0.15:
            settings["constraints"] = {"wavelength_range": (max(1, last - 11), last - 1)}
    if network.layout.has_rates and rng.random() < 0.7:
        settings["availability"] = rng.choice([0.98, 0.995, 0.999, 0.9995, 0.9998])
        settings["mcfp"] = rng.choice([1, 1, settings["mcfp"]])
    return request(rng.sample(network.layout.node_names, 2), **settings | fixed)


def fill(network, rng, requests, **fixed):
    for _ in range(requests):
        with suppress(ConflictError):
            reserve(network, random_request(rng, network, **fixed))
    return network


def busy_cases(seeds, **shape):
    """Networks at many stages of filling up, each with a request that is not yet placed."""
    for seed in seeds:
        rng = random.Random(seed)
        network = Network(random_topology(rng, extra_links=6, **shape))
        for _ in range(15):
            fill(network, rng, 3)
            yield network, random_request(rng, network)


def random_constraints(rng, network):
    nodes, others = network.layout.node_names, list(network.bookings)
    return rng.choice(
        [
            {"include_nodes": [rng.choice(nodes)]},
            {"diverse_from": rng.sample(others, min(1, len(others)))},
            {"diverse_from": others[-1:], "diverse_nodes": bool(others)},
            {"exclude_nodes": [rng.choice(nodes)]},
            {"max_length_km": rng.randint(4, 20)},
            {"max_latency_ms": rng.randint(4, 20) / 200},
            {"exclude_links": [rng.choice(network.topology.links).id]},
            {"exclude_risks": [rng.choice(network.layout.closable_ids)]},
            {"include_nodes": rng.sample(nodes, 2), "include_in_any_order": True},
            {"max_hops": 3},
            {"max_regenerations": rng.randint(0, 1)},
            {"node_disjoint": True},
        ]
    )
