"""Make each `diverse_from` in a sheet name demands that are placed before it."""

from collections import defaultdict

from sparelight.errors import SparelightError
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import validated
from sparelight.models import Constraints, DemandRequest, limits
from sparelight.models.batches import BatchEntry


def point_backwards(entries: list[BatchEntry], copies: dict[str, list[str]]) -> list[BatchEntry]:
    """The constraint holds both ways, so one that names a later row can stand on that row.

    A row with a count is named for all its `copies`. An exported demand is left as it is.
    """
    new = {
        index: request
        for index, (request, _, _) in enumerate(entries)
        if isinstance(request, DemandRequest) and request.state is None
    }
    places = {request.id: index for index, request in new.items()}
    apart: defaultdict[int, list[str]] = defaultdict(list)
    pairs = 0
    for index, request in new.items():
        for name in request.constraints.diverse_from if request.constraints else []:
            apart.setdefault(index, [])
            for other in copies.get(name, [name]):
                pairs += 1
                bounds.at_most(limits.MAX_GROUP_MEMBERSHIPS, pairs, "pairs of diverse demands")
                if request.id and places.get(other, index) > index:
                    apart[places[other]].append(request.id)
                elif other != request.id or name not in copies:
                    apart[index].append(other)
    entries = list(entries)
    for index, others in apart.items():
        entries[index] = entries[index]._replace(request=_diverse_from(new[index], others))
    return entries


def _diverse_from(request: DemandRequest, others: list[str]) -> DemandRequest | SparelightError:
    given = dict(request.constraints or Constraints())
    try:
        constraints = validated(Constraints, given | {"diverse_from": list(dict.fromkeys(others))})
    except SparelightError as error:
        return error
    return request.model_copy(update={"constraints": constraints})
