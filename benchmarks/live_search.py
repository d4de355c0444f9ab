"""How many of the demands that brute force can place `balanced` places, with a matrix of one pair.

The networks are random, of six nodes, and are filled until most requests are refused.
"""

from benchmarks import report
from tests.engine.live.test_live_search import SHAPES, outcomes


def main():
    for name, shape in SHAPES.items():
        # With both modes and pools, brute force takes ten times as long.
        counts = outcomes(range(20 if shape.keys() >= {"flexible", "pools"} else 200), **shape)
        for kind, target in (("bare", 100), ("protected", 99)):
            placed, beyond = counts["matrix", kind] + counts["beyond", kind], counts["beyond", kind]
            what = f"{name}, {kind}: {placed:,} placed, {beyond:,} beyond the matrix"
            report.at_least(what, 100 * placed / (placed + counts["missed", kind]), target, "%")
            report.note("  missed", counts["missed", kind])
        report.note(
            "  placed with more new regenerators than needed", counts["more units than needed"]
        )


if __name__ == "__main__":
    report.run(main)
