"""What a use case may know of the requests that wait behind it. `pausing` has the real thing."""

import time
from collections.abc import Collection


class StartAgain(Exception):  # noqa: N818
    """Take back what this job has recorded, and run it again after the waiting reports."""


class Turn:
    """A job's hold on its topology's thread. Nobody ever waits behind this plain one."""

    def deadline(self, seconds: float) -> float:
        """When the job will have had this long, on the clock of `time.monotonic`."""
        return time.monotonic() + seconds

    @property
    def must_stop(self) -> bool:
        """Whether the job should leave out what it can, and commit what it has."""
        return False

    def give_way(self) -> Collection[int]:
        """Let waiting requests go first. Returns the job's steps that they have made impossible.

        Afterwards, anything in the network may be different, except for the topology.
        """
        return ()

    def give_up_for_a_report(self) -> None:
        """Start again if a report is waiting. This is for work that is not made of steps."""
