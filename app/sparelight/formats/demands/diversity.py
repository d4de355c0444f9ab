"""Make each `diverse_from` in a sheet name demands that are placed before it."""

from collections import defaultdict

from sparelight.errors import SparelightError
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import validated
from sparelight.models import Constraints, DemandRequest, limits
from sparelight.models.batches import BatchEntry


def point_backwards(entries: list[BatchEntry], copies: dict[str, list[str]]) -> list[BatchEntry]:
    """Move each constraint that names a later row onto that row, since it holds both ways.

    A row with a count is named for all its `copies`. An exported demand is left as it is.
    """
    new = {
        index: request
        for index, (request, _, _) in enumerate(entries)
        if isinstance(request, DemandRequest) and request.state is None
    }
    places = {request.id: index for index, request in new.items()}
    apart: defaultdict[int, list[str]] = defaultdict(list)
    by_node: set[int] = set()
    pairs = 0
    for index, request in new.items():
        constraints = request.constraints or Constraints()
        for name in constraints.diverse_from:
            apart.setdefault(index, [])
            for other in copies.get(name, [name]):
                pairs += 1
                bounds.at_most(limits.MAX_GROUP_MEMBERSHIPS, pairs, "pairs of diverse demands")
                if request.id and places.get(other, index) > index:
                    holder, named = places[other], request.id
                elif other != request.id or name not in copies:
                    holder, named = index, other
                else:
                    continue
                apart[holder].append(named)
                if constraints.diverse_nodes:
                    by_node.add(holder)
    entries = list(entries)
    for index, others in apart.items():
        changed = _diverse_from(new[index], others, index in by_node)
        entries[index] = entries[index]._replace(request=changed)
    return entries


def _diverse_from(
    request: DemandRequest, others: list[str], by_node: bool
) -> DemandRequest | SparelightError:
    given = dict(request.constraints or Constraints())
    given |= {"diverse_from": list(dict.fromkeys(others)), "diverse_nodes": by_node}
    try:
        constraints = validated(Constraints, given)
    except SparelightError as error:
        return error
    return request.model_copy(update={"constraints": constraints})
