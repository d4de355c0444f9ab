"""Read off a designed network what the service needs: grid, modes, and each link's signal.

Every figure is that of the worst channel of a full load, and is rounded to the safe side.
"""

import math
import re
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft, DraftLink
from sparelight.formats.syntax import bounds
from sparelight.formats.topologies.equipment.plant import (
    POWER_TOLERANCE_DB,
    Element,
    Plant,
    not_covered,
)
from sparelight.formats.topologies.gnpy import Lines
from sparelight.models import limits

_SLOT_HZ = 12.5e9
_PENALTIES = {"chromatic_dispersion": "dispersion_ps_nm", "pmd": "pmd_ps", "pdl": "pdl_db"}
# Modes that agree in these send the same light, so one propagation serves them all.
_LIGHT = (
    "baud_rate",
    "min_spacing",
    "roll_off",
    "equalization_offset_db",
    "tx_channel_power_max_dbm",
    "rx_channel_power_min_dbm",
    "rx_channel_power_max_dbm",
)
_NOISELESS_DB = 200


def add_figures(plant: Plant, drafted: Lines, draft: Draft) -> None:
    """Add a designed network's grid, modes and signal figures to its draft."""
    modes = plant.transceiver.mode
    bounds.at_most(limits.MAX_MODES, len(modes), "modes")
    draft.settings |= _grid(plant, draft)
    draft.settings |= {"modes": list(map(_mode, modes)), "system_margin_db": plant.system_margin_db}
    for roadm in plant.roadms:
        draft.nodes[roadm.uid].roadm = {
            "add_drop_osnr_db": float(roadm.params.add_drop_osnr),
            "pmd_ps": roadm.params.pmd * 1e12,
            "pdl_db": float(roadm.params.pdl),
        }
    lines = [(line, _drafted_link(line, drafted)) for line in plant.lines()]
    _check_both_ways([link for _, link in lines])
    alike = defaultdict(list)
    for mode in modes:
        alike[tuple(mode.get(key) for key in _LIGHT)].append(mode)
    for group in alike.values():
        request = plant.request(group[0], _slots(group[0]) * _SLOT_HZ)
        paths = [plant.light(line, request) for line, _ in lines]
        _check_powers(paths, group[0]["format"])
        for path, (_, link) in zip(paths, lines, strict=True):
            _note_signal(link, path, [mode["format"] for mode in group])


def _grid(plant: Plant, draft: Draft) -> dict[str, Any]:
    """Whole slots of G.694.1 inside the transceiver's band, and inside every amplifier's."""
    wanted = plant.transceiver.frequency["min"], plant.transceiver.frequency["max"]
    low = max([wanted[0], *(each.params.f_min for each in plant.amplifiers)])
    high = min([wanted[1], *(each.params.f_max for each in plant.amplifiers)])
    if (low, high) != wanted:
        band = f"{low / 1e12:g} to {high / 1e12:g} THz"
        draft.warnings.say(f"The grid covers only {band}, which is all that the amplifiers pass.")
    start = math.ceil(low / (_SLOT_HZ / 2)) * _SLOT_HZ / 2
    return {
        "wavelengths": int((high - start) // _SLOT_HZ),
        "grid": {"start_thz": (start + _SLOT_HZ / 2) / 1e12, "spacing_ghz": _SLOT_HZ / 1e9},
    }


def _slots(mode: dict[str, Any]) -> int:
    return math.ceil(float(mode["min_spacing"]) / _SLOT_HZ)


def _mode(mode: dict[str, Any]) -> dict[str, Any]:
    if mode["detailed_rx"]:
        raise not_covered(f"Mode {quote(mode['format'])} has a detailed model of its receiver")
    penalties = {
        _PENALTIES[name]: list(zip(curve["up_to_boundary"], curve["penalty_value"], strict=True))
        for name, curve in mode["penalties"].items()
    }
    return {
        "name": mode["format"],
        "rate_gbps": mode["bit_rate"] / 1e9,
        "slots": _slots(mode),
        "required_gsnr_db": mode["OSNR"],
        "baud_rate_gbd": mode["baud_rate"] / 1e9,
        "tx_osnr_db": mode["tx_osnr"],
        "penalties": penalties or None,
    }


def _drafted_link(line: list[Element], drafted: Lines) -> DraftLink:
    """The design adds amplifiers, and cuts a long fibre into parts named like `fibre_(1/3)`."""
    uids = (uid for each in line[1:] for uid in (each.uid, re.sub(r"_\(\d+/\d+\)$", "", each.uid)))
    return next(drafted[line[0].uid, uid] for uid in uids if (line[0].uid, uid) in drafted)


def _check_both_ways(links: list[DraftLink]) -> None:
    counts = Counter((link.source, link.target) for link in links)
    for (source, target), count in counts.items():
        if counts[target, source] < count:
            raise not_covered(f"A line from {quote(source)} to {quote(target)} has no way back")


def _check_powers(paths: list[list[Element]], mode: str) -> None:
    """Links are independent only if each ROADM can bring every channel to its usual power."""
    sent: defaultdict[str, float] = defaultdict(lambda: -math.inf)
    for _, roadm, *_ in paths:
        sent[roadm.uid] = max(sent[roadm.uid], roadm.pch_out_dbm.max())
    for *_, last, roadm, receiver in paths:
        arrived = (roadm.pch_out_dbm + roadm.loss_pch_db).min()
        if arrived < sent[roadm.uid] - POWER_TOLERANCE_DB:
            cause = (
                f"Light from {quote(last.uid)} reaches {quote(roadm.uid)} below its target power"
            )
            raise not_covered(cause)
        if np.any(receiver.penalties["rx_power_dbm"]):
            raise not_covered(f"At {quote(roadm.uid)}, the power is out of range for {quote(mode)}")


def _note_signal(link: DraftLink, path: list[Element], modes: list[str]) -> None:
    receiver, roadms = path[-1], (path[1].params, path[-2].params)
    signal = link.signals.setdefault("signal", {"gsnr_db": {}})
    gsnr = math.floor(1e4 * min(receiver.raw_snr_01nm.min(), _NOISELESS_DB)) / 1e4
    signal["gsnr_db"] |= dict.fromkeys(modes, gsnr)
    # The service counts each ROADM once, so their share comes out of the link's figures.
    pmd = receiver.pmd.max() ** 2 - sum((each.pmd * 1e12) ** 2 for each in roadms)
    pdl = receiver.pdl.max() ** 2 - sum(each.pdl**2 for each in roadms)
    for name, value in {
        "dispersion_ps_nm": receiver.chromatic_dispersion.max(),
        "pmd_ps": math.sqrt(max(0, pmd)),
        "pdl_db": math.sqrt(max(0, pdl)),
    }.items():
        signal[name] = max(signal.get(name, -math.inf), math.ceil(1e4 * value) / 1e4)
