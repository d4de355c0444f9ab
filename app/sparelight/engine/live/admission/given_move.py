"""Move a live demand onto paths that its caller gives."""

from pydantic import ValidationError

from sparelight.engine.live.admission.adoption import adopt
from sparelight.engine.live.admission.next_version import next_version
from sparelight.engine.live.admission.wanted import Wanted, question_for
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.documents import fields_of
from sparelight.engine.live.state.network import Network
from sparelight.errors import ConflictError, invalid_fields
from sparelight.models import DemandRequest, Reroute
from sparelight.models.planning import GivenStep


def on_given_paths(
    network: Network, wanted: Wanted, given: Reroute | GivenStep
) -> tuple[Booking, bool]:
    """Return the demand's next version, and whether the move interrupts its signal.

    The paths are checked as those of an adoption are. With no working path, its own stays.
    """
    layout = network.layout
    with network.without(wanted.id) as old:
        assert old is not None
        paths = {name: getattr(given, name) for name in ("protection", "unprotected_risks")}
        working = given.working or fields_of(old)["working"]
        try:
            request = DemandRequest(**dict(wanted.settings), working=working, **paths)
        except ValidationError as error:
            raise invalid_fields(error.errors()) from None
        new = adopt(network, request, wanted.id, is_live=True)
        clashes = question_for(network, wanted).clashes(new.reservation)
    new_paths = (new.working, old.working), (new.protection, old.protection)
    lanes = (lane for path, before in new_paths if path != before for lane in path.lanes)
    if closed := sorted(network.closed_links.intersection(map(layout.link_of, lanes))):
        detail = f"The paths cross {layout.name_some(closed)}, which is in maintenance."
        raise ConflictError("in_maintenance", detail)
    if clashes and not wanted.may_interrupt:
        raise ConflictError(
            "channel_taken",
            f"On {layout.name_some(sorted(set(map(layout.closable_of, clashes))))}, the new signal "
            "overlaps the present one, so it could not be lit before the old signal goes dark. "
            "Keep the very same slots there, or choose slots that are wholly apart. Where the "
            "slots change, name other regenerators too.",
            demands=[wanted.id],
        )
    return next_version(old, new), bool(clashes)
