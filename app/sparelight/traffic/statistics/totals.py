"""The running counts that every driver keeps."""

import numpy as np
from numpy.typing import NDArray

Totals = NDArray[np.void]
"""One record for each demand class."""

TOTALS = np.dtype(
    [
        ("offered", np.int64),
        ("blocked", np.int64),
        ("unplaceable", np.int64),  # those of the blocked that an empty network would refuse too
        ("placed", np.int64),
        ("protected", np.int64),
        ("working_hops", np.int64),
        ("protection_hops", np.int64),
        ("shared_hops", np.int64),
        ("moves", np.int64),
        ("failure_probability", np.float64),
        ("offered_gbps", np.float64),
        ("blocked_gbps", np.float64),
    ],
    align=True,
)
