"""A network as GNPy has designed it, amplifiers and all, and light sent down one of its lines."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from gnpy.core import elements
from gnpy.tools.convert_legacy_yang import yang_to_legacy
from gnpy.tools.json_io import load_equipments_and_configs, network_from_json, requests_from_json
from gnpy.tools.worker_utils import designed_network
from gnpy.topology.request import propagate

from sparelight.errors import InvalidError, SparelightError, quote, unknown
from sparelight.formats.syntax.findings import Warnings

Element = Any
POWER_TOLERANCE_DB = 0.01
_ADDED = "sparelight probe at "
_LONGEST_MESSAGE = 400
_MOST_WARNINGS = 10_000


def not_covered(what: str) -> InvalidError:
    """Return the refusal of equipment that one figure for each link cannot describe."""
    return InvalidError(
        "equipment_not_covered",
        f"{what}. Sparelight adds up one figure for each link, which does not cover that. "
        "Give the links' figures by hand instead.",
    )


@contextmanager
def explaining_gnpy(warnings: Warnings) -> Iterator[None]:
    """Turn GNPy's log into warnings, and whatever it raises on a bad file into a refusal."""
    logger, log = logging.getLogger("gnpy"), BufferingHandler(_MOST_WARNINGS)
    log.setLevel(logging.WARNING)
    logger.addHandler(log)
    try:
        yield
    except SparelightError:
        raise
    except Exception as error:  # GNPy raises its own errors, libyang's, and plain KeyErrors
        said = _one_line(f"{type(error).__name__}: {error}")
        raise InvalidError("invalid_file", f"GNPy cannot use these files. {said}") from None
    finally:
        logger.removeHandler(log)
    for said in dict.fromkeys(_one_line(record.getMessage()) for record in log.buffer):
        warnings.count("Remarks from GNPy", quote(said))


def _one_line(text: str) -> str:
    return " ".join(text.split())[:_LONGEST_MESSAGE]


class Plant:
    def __init__(
        self, document: dict[str, Any], equipment_file: Path, transceiver: str | None
    ) -> None:
        self.equipment = load_equipments_and_configs(equipment_file, [], _configs(equipment_file))
        self.transceiver = self._choose(transceiver)
        network = network_from_json(yang_to_legacy(_with_probes(document)), self.equipment)
        self.network, *_ = designed_network(self.equipment, network)
        self._by_uid = {element.uid: element for element in self.network}
        self.roadms = [each for each in self.network if isinstance(each, elements.Roadm)]
        self.amplifiers = [each for each in self.network if isinstance(each, elements.Edfa)]
        for each in self.network:
            if isinstance(each, elements.RamanFiber | elements.Multiband_amplifier):
                raise not_covered(f"{quote(each.uid)} is a {type(each).__name__}")
            if isinstance(each, elements.Roadm) and each.roadm_path_impairments:
                raise not_covered(f"{quote(each.uid)} has a detailed profile of impairments")

    @property
    def system_margin_db(self) -> float:
        """The largest margin that any transceiver asks for."""
        ends = (each for each in self.network if isinstance(each, elements.Transceiver))
        return float(max(each.params.system_margin or 0 for each in ends))

    def lines(self) -> Iterator[list[Element]]:
        """Each run of elements from one ROADM to the next, with both."""
        for roadm in self.roadms:
            for first in self.network.successors(roadm):
                line = [roadm, first]
                while not isinstance(line[-1], elements.Roadm | elements.Transceiver | None):
                    line.append(next(self.network.successors(line[-1]), None))
                if isinstance(line[-1], elements.Roadm):
                    yield line

    def request(self, mode: dict[str, Any], spacing_hz: float) -> Any:
        """A full load of one mode over the transceiver's band, as a path request would have it."""
        bandwidth = {
            "trx_type": self.transceiver.type_variety,
            "trx_mode": mode["format"],
            "spacing": spacing_hz,
            "path_bandwidth": mode["bit_rate"],
        }
        ends = {"request-id": 0, "source": "", "destination": "", "bidirectional": False}
        asked = ends | {"path-constraints": {"te-bandwidth": bandwidth}}
        return requests_from_json({"path-request": [asked]}, self.equipment)[0]

    def light(self, line: list[Element], request: Any) -> list[Element]:
        """Copies of a line's elements, between two transceivers, once the load has crossed them."""
        sender, receiver = (self._by_uid[_ADDED + roadm.uid] for roadm in (line[0], line[-1]))
        path = deepcopy([sender, *line, receiver])  # amplifiers keep state
        load = propagate(path, request, self.equipment)
        _check_launch_power(path, load, request.tsp_mode)
        return path

    def _choose(self, name: str | None) -> Any:
        known = self.equipment.get("Transceiver", {})
        if name is None and len(known) == 1:
            [name] = known
        if name not in known:
            cause = unknown("transceiver", name, known) if name else "Name one with --transceiver."
            listed = ", ".join(map(quote, list(known)[:20])) or "none"
            raise InvalidError("unknown_transceiver", f"{cause} The equipment file has {listed}.")
        return known[name]


def _check_launch_power(path: list[Element], load: Any, mode: str) -> None:
    """A ROADM only attenuates, so it cannot raise a weak transceiver's light to its target power.

    Light that is added there would then cross the link at a lower power than light that passes
    through the ROADM, and the link would need a figure for each.
    """
    _, roadm, degree, *_ = path
    target_dbm = roadm.get_per_degree_power(degree.uid, load) + load.delta_pdb_per_channel
    shortfall_db = (target_dbm - roadm.pch_out_dbm).max()
    if shortfall_db > POWER_TOLERANCE_DB:
        raise not_covered(
            f"In mode {quote(mode)}, the transceiver's power (tx_power_dbm, or the mode's "
            f"tx-channel-power-max-dbm) is {shortfall_db:.2f} dB below the target power of "
            f"{quote(roadm.uid)} towards {quote(degree.uid)}"
        )


def _configs(equipment_file: Path) -> list[Path]:
    """The files beside an equipment file that it names for its amplifiers."""
    text = equipment_file.read_text(encoding="utf-8")
    quoted = re.findall(r'config.from.json"\s*:\s*("[^"]*")', text)
    beside = {equipment_file.with_name(Path(json.loads(each)).name) for each in quoted}
    return sorted(filter(Path.is_file, beside))


def _with_probes(document: dict[str, Any]) -> dict[str, Any]:
    """Only what GNPy reads, with a transceiver at every ROADM, since some may have none."""
    parts, joins = deepcopy(document["elements"]), deepcopy(document.get("connections", []))
    for roadm in [
        each["uid"] for each in parts if str(each.get("type")).rpartition(":")[2] == "Roadm"
    ]:
        probe = f"{_ADDED}{roadm}"
        parts.append({"uid": probe, "type": "Transceiver"})
        joins += [{"from_node": a, "to_node": b} for a, b in ((probe, roadm), (roadm, probe))]
    return {"elements": parts, "connections": joins}
