"""The examples in Swagger UI. Run from the top of the page down, each succeeds on a new service."""

from typing import Any

from fastapi.openapi.models import Example

DEMAND_ID = "lisbon-moscow"
LINK_ID = "Paris-London"
NEW_TOPOLOGY = "triangle"


def of(*values: object) -> dict[str, Example]:
    return {str(value): {"value": value} for value in values}


def _named(examples: dict[str, Any]) -> dict[str, Example]:
    return {title: {"value": value} for title, value in examples.items()}


DEMANDS = _named(
    {
        "Lisbon to Moscow, with an id that makes it safe to repeat": {
            "id": DEMAND_ID,
            "source": "Lisbon",
            "destination": "Moscow",
            "mcfp": 0.03,
        },
        "Both directions, fully protected on dedicated channels": {
            "source": "Dublin",
            "destination": "Vienna",
            "scheme": "dedicated",
            "bidirectional": True,
        },
        "Four adjacent wavelengths, routed by length": {
            "source": "Paris",
            "destination": "Stockholm",
            "mcfp": 0.03,
            "slots": 4,
            "metric": "length",
        },
        "With constraints": {
            "source": "Madrid",
            "destination": "Oslo",
            "mcfp": 0.03,
            "algorithm": "balanced",
            "constraints": {"exclude_nodes": ["Berlin"], "max_hops": 6, "node_disjoint": True},
        },
        "Adopt a lightpath that exists": {
            "id": "athens-rome",
            "source": "Athens",
            "destination": "Rome",
            "working": {"links": ["Athens-Rome"], "wavelength": 20},
            "protection": {"links": ["Zagreb-Athens", "Zagreb-Rome"], "wavelength": 20},
        },
    }
)

BATCH = _named(
    {
        "Two demands": {
            "items": [
                {"source": "London", "destination": "Milan", "mcfp": 0.03},
                {"source": "Milan", "destination": "Stockholm"},
            ]
        }
    }
)

_TRIANGLE = [
    {"id": "to-mi", "source": "Turin", "target": "Milan", "length_km": 140},
    {"id": "mi-ge", "source": "Milan", "target": "Genoa", "length_km": 145},
    {"id": "ge-to", "source": "Genoa", "target": "Turin", "length_km": 170},
]
TOPOLOGY = _named(
    {
        "Three nodes, with two links in one duct": {
            "wavelengths": 16,
            "links": _TRIANGLE,
            "risk_groups": [{"id": "turin-duct", "links": ["to-mi", "ge-to"]}],
        },
        "The same on a flexible grid, with two transceiver modes": {
            "wavelengths": 384,
            "grid": {"start_thz": 191.30625, "spacing_ghz": 12.5},
            "modes": [
                {"name": "400G", "rate_gbps": 400, "slots": 6, "reach_km": 200},
                {"name": "100G", "rate_gbps": 100, "slots": 3},
            ],
            "reserved": [{"links": ["to-mi"], "first": 0, "last": 15}],
            "candidates": {"metric": "length"},
            "links": _TRIANGLE,
        },
    }
)

LINK_LIST = _named(
    {"A link list": "source,target,length_km\nTurin,Milan,140\nMilan,Genoa,145\nGenoa,Turin,170\n"}
)

LINK_CHANGES = _named({"Add a fibre in each direction": {"fibers": 2}})

CHANGES = _named(
    {
        "Protect it in full": {"mcfp": 0},
        "Let its protection move, and label it": {"movable": True, "labels": {"order": "17"}},
    }
)

OPERATIONS = _named(
    {
        "Reserve one, and release it again": [
            {"provision": {"id": "brief", "source": "Oslo", "destination": "Rome"}},
            {"release": "brief"},
        ]
    }
)
REROUTES = _named({"Through Zagreb": {"constraints": {"include_nodes": ["Zagreb"]}}})

RISK_REPORTS = _named(
    {
        "A cut": {"state": "down"},
        "A repair": {"state": "up"},
        "The end of maintenance": {"maintenance": False},
    }
)
REPORTS = _named(
    {
        "Two links are cut": {"down": [LINK_ID, "Paris-Milan"]},
        "Both are repaired": {"up": [LINK_ID, "Paris-Milan"]},
    }
)
OPTIMIZATIONS = _named(
    {
        "The idle protection of every movable demand": {"seconds": 2},
        "One demand, with its live signal": {"scope": "all", "demands": ["athens-rome"]},
    }
)
COPIES = _named({"To try things out on": {"name": "eon19-trial"}})
