"""GNPy's own verdict on a whole path, with none of Sparelight's code."""

import json
from copy import deepcopy
from itertools import pairwise

from gnpy.core.elements import Roadm, Transceiver
from gnpy.tools.convert_legacy_yang import yang_to_legacy
from gnpy.tools.json_io import load_equipments_and_configs, network_from_json, requests_from_json
from gnpy.tools.worker_utils import designed_network
from gnpy.topology.request import propagate


class Judge:
    def __init__(self, network_file, chosen):
        self.equipment = load_equipments_and_configs(chosen.file, [], [])
        self.name = chosen.transceiver or next(iter(self.equipment["Transceiver"]))
        document = json.loads(network_file.read_text(encoding="utf-8"))
        document.pop("metadata", None)
        network = network_from_json(yang_to_legacy(document), self.equipment)
        self.network, *_ = designed_network(self.equipment, network)
        self.roadms = {each.location.city: each for each in network if isinstance(each, Roadm)}

    def gsnr_and_margin(self, cities, mode_name):
        """Of the worst channel of a full load."""
        roadms = [self.roadms[city] for city in cities]
        path = [self._transceiver(roadms[0]), roadms[0]]
        for hop in pairwise(roadms):
            path += self._line(*hop)
        *_, receiver = path = deepcopy([*path, self._transceiver(roadms[-1])])
        modes = self.equipment["Transceiver"][self.name].mode
        mode = next(each for each in modes if each["format"] == mode_name)
        bandwidth = {"trx_type": self.name, "trx_mode": mode_name, "spacing": mode["min_spacing"]}
        asked = {"request-id": 0, "source": "", "destination": "", "bidirectional": False}
        asked["path-constraints"] = {"te-bandwidth": bandwidth | {"path_bandwidth": 1e11}}
        (request,) = requests_from_json({"path-request": [asked]}, self.equipment)
        propagate(path, request, self.equipment)
        return receiver.snr_01nm.min(), receiver.remaining_margin.min()

    def _transceiver(self, roadm):
        return next(each for each in self.network[roadm] if isinstance(each, Transceiver))

    def _line(self, start, end):
        for first in self.network[start]:
            line = [first]
            while not isinstance(line[-1], Roadm | Transceiver):
                line += self.network[line[-1]]
            if line[-1] is end:
                return line
        raise LookupError(end.uid)
