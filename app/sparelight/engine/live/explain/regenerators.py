"""Say which regenerators a demand lacks."""

from sparelight.engine.algorithms.solve import Method
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver
from sparelight.errors import quote

_SITES_NAMED = 10


def missing_regenerators(solver: Solver, question: Question, method: Method) -> dict[str, int]:
    """By node, how many more would admit the demand now. Empty if regenerators would not."""
    missing = solver.missing_units(question, method) if question.max_regenerations else None
    return {solver.layout.node_names[node]: count for node, count in (missing or {}).items()}


def sites_in_words(missing: dict[str, int]) -> str:
    """For example: "2 at 'Denver', 1 at 'Omaha'"."""
    named = [f"{count} at {quote(node)}" for node, count in missing.items()]
    if (others := len(named) - _SITES_NAMED) > 0:
        named[_SITES_NAMED:] = [f"and some at {others} other nodes"]
    return ", ".join(named)
