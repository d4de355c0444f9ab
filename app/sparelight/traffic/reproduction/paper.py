"""The figures printed in the paper.

P. Monti, M. Tacca and A. Fumagalli, "Resource-efficient path-protection schemes and online
selection of routes in reliable WDM networks", 2004.
"""

from typing import NamedTuple

LOAD = 300.0
MCFP = 0.03
DPM = "dpm:20x10"
LB = "lb:60"
SCHEDULE = "100:6:1:0.9"
SHARING_GAIN = 0.49
"""How many more shared links SPP-DiR has than SPP."""
MOST_EXCESS = 0.2


class CandidateStatistics(NamedTuple):
    working_paths: float
    """N_W, for each node pair."""
    protection_paths: float
    """N_P, for each working path."""
    pairs: float
    """N_pp, for each node pair."""
    working_hops: float
    """H_cw"""
    protection_hops: float
    """H_cp"""


class Row(NamedTuple):
    """A row of Table 3 or 4, at `LOAD` and `MCFP`."""

    candidates: str
    schedule: str
    blocking_probability: float
    working_hops: float
    protection_hops: float
    shared_hops: float
    seconds: float
    """RCT: the time to compute one demand, on an Athlon XP 2200."""


TABLE_2 = {
    "lb:20": CandidateStatistics(20, 6.512, 130.24, 4.157, 3.778),
    "lb:60": CandidateStatistics(60, 15.868, 952.1, 5.008, 4.646),
    "lb:100": CandidateStatistics(100, 22.594, 2259.4, 5.536, 5.063),
    "dpm:30x10": CandidateStatistics(30, 9.282, 278.5, 4.507, 4.435),
    "dpm:30x5": CandidateStatistics(30, 4.685, 140.5, 4.507, 3.803),
    "dpm:20x10": CandidateStatistics(20, 9.289, 185.8, 4.157, 4.438),
    "dpm:20x5": CandidateStatistics(20, 4.688, 93.8, 4.157, 3.819),
    "dpm:10x10": CandidateStatistics(10, 9.338, 93.4, 3.604, 4.459),
    "dpm:10x5": CandidateStatistics(10, 4.709, 47.1, 3.604, 3.875),
}

# The paper prints the row for k = 60 with the usual schedule twice.
TABLE_3 = [
    Row("lb:20", SCHEDULE, 4.38e-3, 2.315, 4.019, 3.801, 7.41e-3),
    Row(LB, SCHEDULE, 1.94e-3, 2.370, 4.597, 4.359, 1.12e-2),
    Row("lb:100", SCHEDULE, 3.13e-3, 2.412, 4.801, 4.501, 1.18e-2),
    Row(LB, "100:3:1:0.9", 4.03e-3, 2.407, 4.539, 4.237, 6.56e-3),
    Row(LB, "25:6:1:0.9", 5.73e-3, 2.446, 4.387, 3.944, 2.90e-3),
    Row(LB, "50:6:1:0.9", 3.41e-3, 2.412, 4.513, 4.192, 5.34e-3),
    Row(LB, "1000:6:1:0.9", 9.89e-4, 2.290, 4.634, 4.510, 9.56e-2),
    Row(LB, "100:25:1:0.9", 1.50e-3, 2.341, 4.633, 4.438, 1.75e-2),
    Row(LB, "100:100:1:0.9", 1.18e-3, 2.327, 4.640, 4.467, 2.52e-2),
    Row(LB, "100:300:1:0.9", 1.03e-3, 2.318, 4.641, 4.475, 3.18e-2),
    Row(LB, "500:50:1:0.9", 1.10e-3, 2.289, 4.629, 4.508, 9.60e-2),
    Row(LB, "100:6:1:0.99", 1.15e-3, 2.292, 4.634, 4.508, 1.07e-1),
    Row(LB, "100:25:1:0.99", 7.46e-4, 2.282, 4.620, 4.507, 1.98e-1),
    Row(LB, "100:6:1:0.999", 7.42e-4, 2.259, 4.605, 4.508, 9.75e-1),
]

TABLE_4 = [
    Row(DPM, "100:3:1:0.9", 2.11e-3, 2.323, 4.271, 4.058, 5.84e-3),
    Row(DPM, "25:6:1:0.9", 3.43e-3, 2.366, 4.237, 3.934, 2.65e-3),
    Row(DPM, "50:6:1:0.9", 2.03e-3, 2.332, 4.267, 4.038, 4.76e-3),
    Row(DPM, SCHEDULE, 1.72e-3, 2.307, 4.271, 4.089, 1.19e-2),
    Row(DPM, "1000:6:1:0.9", 1.12e-3, 2.270, 4.246, 4.125, 1.12e-1),
    Row(DPM, "100:25:1:0.9", 1.45e-3, 2.295, 4.262, 4.102, 1.66e-2),
    Row(DPM, "100:100:1:0.9", 1.21e-3, 2.287, 4.258, 4.113, 2.31e-2),
    Row(DPM, "100:300:1:0.9", 1.26e-3, 2.284, 4.249, 4.106, 2.91e-2),
    Row(DPM, "500:50:1:0.9", 9.14e-4, 2.268, 4.228, 4.100, 9.21e-2),
    Row(DPM, "100:6:1:0.99", 1.20e-3, 2.270, 4.249, 4.128, 9.09e-2),
    Row(DPM, "100:25:1:0.99", 9.17e-4, 2.261, 4.245, 4.129, 1.63e-1),
    Row(DPM, "100:6:1:0.999", 1.16e-3, 2.243, 4.242, 4.142, 8.94e-1),
]

USUAL_ROWS = {row.candidates: row for row in TABLE_3 + TABLE_4 if row.schedule == SCHEDULE}
