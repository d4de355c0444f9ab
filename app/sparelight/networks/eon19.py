"""A reconstruction of the paper's European network, whose drawing is not available.

The cities and 37 of the links are the European Optical Network as TopologyBench lists it (Matzner
et al., 2024). Paris-Zagreb and Brussels-Prague are the two additions that best fit the mean hop
counts in the paper's Table 2.
"""

from sparelight.models.topology import Link, Node, Topology, great_circle_km

# Latitude, longitude, and the neighbours whose link is listed from this end.
_CITIES = {
    "Lisbon": (38.71, -9.14, "Madrid London"),
    "Madrid": (40.42, -3.70, "Paris"),
    "Paris": (48.85, 2.35, "London Dublin Brussels Milan Zurich Zagreb"),
    "London": (51.51, -0.13, "Dublin Brussels Amsterdam Berlin Oslo"),
    "Dublin": (53.35, -6.26, ""),
    "Brussels": (50.85, 4.35, "Amsterdam Zurich Prague"),
    "Milan": (45.46, 9.19, "Zurich Prague Zagreb Berlin Rome"),
    "Amsterdam": (52.37, 4.89, "Prague Berlin Copenhagen"),
    "Zurich": (47.37, 8.54, "Prague"),
    "Prague": (50.09, 14.42, "Vienna Berlin"),
    "Zagreb": (45.81, 15.98, "Vienna Athens Rome"),
    "Vienna": (48.21, 16.37, "Berlin"),
    "Berlin": (52.52, 13.39, "Stockholm Moscow"),
    "Copenhagen": (55.69, 12.57, "Oslo Stockholm"),
    "Oslo": (59.91, 10.74, "Stockholm"),
    "Stockholm": (59.33, 18.07, "Moscow"),
    "Moscow": (55.75, 37.62, ""),
    "Athens": (37.98, 23.73, "Rome"),
    "Rome": (41.89, 12.48, ""),
}


def eon19() -> Topology:
    """19 nodes and 39 links, each with one fibre of 32 wavelengths in either direction."""
    nodes = {
        name: Node(name=name, latitude=latitude, longitude=longitude)
        for name, (latitude, longitude, _) in _CITIES.items()
    }
    links = [
        Link(source=name, target=other, length_km=great_circle_km(nodes[name], nodes[other]))
        for name, (_, _, neighbours) in _CITIES.items()
        for other in neighbours.split()
    ]
    return Topology(name="eon19", wavelengths=32, nodes=list(nodes.values()), links=links)
