"""NSFNET and COST239, as published work on flexible grids uses them.

The setting is DeepRMSA's, as standardised by Doherty et al., "Reinforcement learning for dynamic
resource allocation in optical networks: hype or hope?" (JOCN 17(9), 2025). The lengths and
positions are those in their simulator, XLRON (MIT licence). COST239's nodes are named here after
the cities at those positions.
"""

from sparelight.models import Grid, Link, Mode, Node, Topology

_Sites = dict[str, tuple[float, float, dict[str, int]]]
"""Latitude, longitude, and the kilometres to each neighbour that comes later."""

_NSFNET: _Sites = {
    "WA": (47.61, -122.33, {"CA1": 1050, "CA2": 1500, "IL": 2400}),
    "CA1": (37.77, -122.41, {"CA2": 600, "UT": 750}),
    "CA2": (34.05, -118.24, {"TX": 1800}),
    "UT": (40.76, -111.89, {"CO": 600, "MI": 1950}),
    "CO": (39.74, -104.99, {"TX": 1200, "NE": 600}),
    "TX": (29.76, -95.36, {"GA": 1050, "DC": 1800}),
    "NE": (41.25, -95.93, {"IL": 750, "GA": 1350}),
    "IL": (41.88, -87.62, {"PA": 750}),
    "PA": (40.44, -79.99, {"GA": 750, "NY": 300, "NJ": 300}),
    "GA": (33.74, -84.39, {}),
    "MI": (42.33, -83.04, {"NY": 600, "NJ": 750}),
    "NY": (42.0, -74.0, {"DC": 300}),
    "NJ": (40.72, -74.17, {"DC": 150}),
    "DC": (38.9, -77.03, {}),
}
_COST239: _Sites = {
    "London": (51.5, -0.12, {"Paris": 900, "Brussels": 780, "Amsterdam": 1100, "Copenhagen": 2620}),
    "Paris": (
        48.85,
        2.35,
        {"Brussels": 600, "Luxembourg": 800, "Zurich": 1200, "Milan": 1640, "Berlin": 2180},
    ),
    "Brussels": (50.85, 4.35, {"Amsterdam": 420, "Luxembourg": 440, "Milan": 1860}),
    "Amsterdam": (52.37, 4.89, {"Luxembourg": 780, "Copenhagen": 1520, "Berlin": 1320}),
    "Luxembourg": (49.61, 6.13, {"Zurich": 700, "Prague": 1460}),
    "Zurich": (47.37, 8.54, {"Milan": 640, "Prague": 1130, "Vienna": 1460}),
    "Milan": (45.46, 9.18, {"Vienna": 1640}),
    "Copenhagen": (55.67, 12.56, {"Berlin": 780, "Prague": 1480}),
    "Berlin": (52.52, 13.41, {"Prague": 680, "Vienna": 1320}),
    "Prague": (50.08, 14.43, {"Vienna": 640}),
    "Vienna": (48.21, 16.37, {}),
}
# Gb/s in one slot, and reach in km.
_MODES = {"16QAM": (50, 625), "8QAM": (37.5, 1250), "QPSK": (25, 2500), "BPSK": (12.5, None)}


def nsfnet() -> Topology:
    """14 nodes and 22 links."""
    return _benchmark("nsfnet", _NSFNET)


def cost239() -> Topology:
    """11 nodes and 26 links."""
    return _benchmark("cost239", _COST239)


def _benchmark(name: str, sites: _Sites) -> Topology:
    return Topology(
        name=name,
        wavelengths=100,
        grid=Grid(start_thz=191.30625, spacing_ghz=12.5),
        guard_slots=1,
        modes=[
            Mode(name=mode, rate_gbps=rate, slots=1, reach_km=reach)
            for mode, (rate, reach) in _MODES.items()
        ],
        nodes=[Node(name=site, latitude=row[0], longitude=row[1]) for site, row in sites.items()],
        links=[
            Link(source=site, target=other, length_km=km)
            for site, (_, _, neighbours) in sites.items()
            for other, km in neighbours.items()
        ],
    )
