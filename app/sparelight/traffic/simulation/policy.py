"""Ask a user's own function, a *policy*, where a demand is to go."""

from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver
from sparelight.errors import ConflictError, InvalidError
from sparelight.traffic.experiment import Point
from sparelight.traffic.simulation.policy_choice import Choice
from sparelight.traffic.simulation.policy_view import Arrival, Candidate, Candidates, Slots


class Asker:
    """`by_rate` has a question for each of the point's rates, as the simulator makes them."""

    def __init__(self, point: Point, solver: Solver, by_rate: list[Question]) -> None:
        self.point, self.solver, self.candidates = point, solver, Candidates(solver)
        rates: list[float | None] = [rate.gbps for rate in point.rates]
        self.by_rate = dict(zip(rates or [None], by_rate, strict=True))

    def ask(self, question: Question, rate: int, seed: int) -> Choice | None:
        point, scope, names = self.point, question.scope, self.solver.layout.node_names
        demand = Arrival(
            source=names[scope.source],
            destination=names[scope.target],
            rate_gbps=point.rates[rate].gbps if point.rates else None,
            mcfp=question.request.mcfp,
            availability=point.availability,
            seed=seed,
            paths=self.candidates.of(question),
        )
        assert point.policy
        given = point.policy(demand, NetworkView(self, question, demand))
        return None if given is None else Choice(self.solver, question, demand, given)


class NetworkView(Slots):
    """The network as a policy sees it. It holds for one call of the policy."""

    def __init__(self, asker: Asker, question: Question, demand: Arrival) -> None:
        super().__init__(asker.solver, question)
        self._asker, self._question, self._demand = asker, question, demand

    @property
    def nodes(self) -> list[str]:
        return list(self._layout.node_names)

    @property
    def rates(self) -> list[float | None]:
        """Every `rate_gbps` that a demand of this traffic may have."""
        return list(self._asker.by_rate)

    def paths(
        self, source: str, destination: str, rate_gbps: float | None = None
    ) -> tuple[Candidate, ...]:
        """The candidates of any node pair, at one of `rates`; by default at this demand's rate."""
        usual = self._asker.by_rate.get(rate_gbps or self._demand.rate_gbps)
        if usual is None or source == destination:
            detail = "paths takes two different nodes, and one of the network's rates."
            raise InvalidError("invalid_request", detail)
        node = self._layout.node
        scope = usual.scope._replace(source=node(source), target=node(destination))
        return self._asker.candidates.of(usual._replace(scope=scope))

    def allows(self, *choice: object) -> bool:
        """Whether the engine would accept this choice for the demand."""
        try:
            Choice(self._asker.solver, self._question, self._demand, choice)
        except ConflictError:
            return False
        return True
