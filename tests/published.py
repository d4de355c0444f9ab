"""Where the tests find published topology files, which are not ours to ship."""

import os
from pathlib import Path

import pytest

_BESIDE_THE_CLONE = Path(__file__).parents[2] / "shared" / "topologies"
FOLDER = Path(os.environ.get("PUBLISHED_TOPOLOGIES") or _BESIDE_THE_CLONE)


def published(name):
    """The path of a file. The test is skipped without it; `docs/code.md` says where to get it."""
    if not (FOLDER / name).is_file():
        pytest.skip(f"{name} is not in the folder that PUBLISHED_TOPOLOGIES names")
    return FOLDER / name
