"""What a call can raise."""

from sparelight.errors import SparelightError
from sparelight.models import Problem, Suggestion
from sparelight.models.demand import BLOCKING_CODES


class ApiError(SparelightError):
    """The service answered with an error. Branch on `code`."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.code, problem.detail)
        self.args = (problem,)
        self.problem = problem
        self.status = problem.status  # type: ignore[misc]


class Blocked(ApiError):  # noqa: N818
    """There is no room for the demand. Nothing was reserved."""

    @property
    def lowest_feasible_mcfp(self) -> float | None:
        return self.problem.lowest_feasible_mcfp

    @property
    def highest_feasible_availability(self) -> float | None:
        return self.problem.highest_feasible_availability

    @property
    def bottlenecks(self) -> list[str]:
        return self.problem.bottlenecks or []

    @property
    def constraint(self) -> str | None:
        return self.problem.constraint

    @property
    def suggestions(self) -> list[Suggestion]:
        return self.problem.suggestions or []


class Unreachable(SparelightError):  # noqa: N818
    """No answer came. A request that changes something may or may not have taken effect."""


def error_for(problem: Problem) -> ApiError:
    return Blocked(problem) if problem.code in BLOCKING_CODES else ApiError(problem)
