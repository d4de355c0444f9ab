"""TAPI's own YANG as the judge of replies. The modules are not ours to ship."""

import json
import os
from functools import cache
from pathlib import Path

import pytest
from yangson import DataModel
from yangson.enumerations import ContentType

_BESIDE_THE_CLONE = Path(__file__).parents[3] / "shared" / "tapi" / "yang"
FOLDER = Path(os.environ.get("TAPI_YANG") or _BESIDE_THE_CLONE)
_REVISIONS = {
    "tapi-common": "2020-04-23",
    "tapi-topology": "2020-04-23",
    "tapi-path-computation": "2020-04-23",
    "tapi-connectivity": "2020-06-16",
    "tapi-photonic-media": "2020-06-16",
}


@cache
def _model():
    modules = [
        {"name": name, "revision": revision, "conformance-type": "implement"}
        for name, revision in _REVISIONS.items()
    ]
    library = {"ietf-yang-library:modules-state": {"module-set-id": "tapi", "module": modules}}
    return DataModel(json.dumps(library), [str(FOLDER)])


def validate(document):
    """Raises unless a whole context is valid, with every reference resolved."""
    if not all((FOLDER / f"{name}@{day}.yang").is_file() for name, day in _REVISIONS.items()):
        pytest.skip("TAPI 2.1.3's modules are not in the folder that TAPI_YANG names")
    _model().from_raw(document).validate(ctype=ContentType.all)
