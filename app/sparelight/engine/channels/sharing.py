"""The rule for sharing a spare channel (Eq. 7 of the paper), and what follows from it."""

import numpy as np

from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.claims import claimed
from sparelight.engine.channels.occupancy import Occupancy
from sparelight.engine.channels.reservation import REUSED, SPARE, Record, Reservation, to_record
from sparelight.engine.compiling.arrays import Flags
from sparelight.engine.compiling.bits import EVERY, block_in_word, words_of
from sparelight.engine.compiling.decorators import brief_kernel, inline


@inline
def may_share(shareable: int, claimed_by_its_risks: int, is_dedicated: bool) -> int:
    """Of some spare slots, those that one more demand may hold.

    A failure must never send two demands to one channel. So the demand may join only where no
    holder is protected against a risk that it is protected against too. A dedicated demand joins
    nobody, and its own slots are never `shareable`.
    """
    return shareable & ~claimed_by_its_risks & (0 if is_dedicated else EVERY)


def conflicts(occupancy: Occupancy, reservation: Reservation) -> set[int] | None:
    """The risks that a reservation must leave unprotected in order to take its channels now.

    It fits as it is if the set is empty. None means that it could not fit in any case.
    """
    record, flags = to_record(reservation), np.zeros(len(reservation.protected), np.bool_)
    if not _flag_conflicts(occupancy, record, flags):
        return None
    return {int(records.protected_at(record, index)) for index in flags.nonzero()[0].tolist()}


@brief_kernel
def _flag_conflicts(occupancy: Occupancy, record: Record, flags: Flags) -> bool:
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role == REUSED:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(record)):
                lane = records.lane_at(record, run, hop) ^ side
                for word in words_of(run.first, run.slots):
                    taken = block_in_word(run.first, run.slots, word) & ~occupancy.free[lane, word]
                    spare = occupancy.shareable[lane, word] if run.role == SPARE else 0
                    if taken & ~may_share(spare, 0, records.is_dedicated(record)):
                        return False
                    if not taken:
                        continue
                    for place in range(len(flags)):
                        risk = records.protected_at(record, place)
                        claims = claimed(occupancy.claims, lane, risk, word)
                        flags[place] |= taken & ~may_share(spare, claims, False) != 0
    return True
