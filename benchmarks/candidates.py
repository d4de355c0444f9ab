"""Build all 342 DPMs of eon19 at 20x10, beside NetworkX doing the same job."""

from itertools import islice, pairwise, permutations
from statistics import median

import networkx as nx

from benchmarks import report
from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.scope import Scope
from sparelight.engine.warmup import warm_up
from sparelight.networks import eon19

ROUNDS = 7
BUILDS = 50


def with_sparelight(topology):
    layout = Layout(topology)
    pairs = permutations(range(len(topology.nodes)), 2)
    return [build_matrix(layout, Scope(*ends)) for ends in pairs]


def with_networkx(topology):
    graph, settings = (
        nx.Graph((link.source, link.target) for link in topology.links),
        topology.candidates,
    )

    def shortest(ends, k):
        try:
            return list(islice(nx.shortest_simple_paths(graph, *ends), k))
        except nx.NetworkXNoPath:
            return []

    def partners(ends, working):
        graph.remove_edges_from(pairwise(working))
        found = shortest(ends, settings.k2)
        graph.add_edges_from(pairwise(working))
        return found

    return [
        [(working, partners(ends, working)) for working in shortest(ends, settings.k1)]
        for ends in permutations(list(graph), 2)
    ]


def main():
    warm_up()
    topology, ours, theirs = eon19(), [], []
    for _ in range(ROUNDS):  # in turns of a second or more, since the machine's pace varies
        builds = report.cpu_seconds(lambda: [len(with_sparelight(topology)) for _ in range(BUILDS)])
        ours.append(builds / BUILDS)
        theirs.append(report.cpu_seconds(lambda: with_networkx(topology)))
    report.note("NetworkX shortest_simple_paths", median(theirs) * 1000, "ms")
    report.note("Sparelight", median(ours) * 1000, "ms")
    report.at_least("Speed against NetworkX", median(theirs) / median(ours), 100, "x")


if __name__ == "__main__":
    report.run(main)
