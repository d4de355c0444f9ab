"""The folders in which compiled kernels are kept, one for each kernel and fingerprint.

Numba runs whatever it finds there, and a damaged file can end the process with no message. So a
*seal* records a checksum of the folder once it is complete, and only a folder that matches its seal
is loaded.
"""

import hashlib
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

_ENGINE = Path(__file__).parents[1]
_SEAL = "seal"
_BYTES_NEEDED = 32 * 2**20


def user_cache() -> Path | None:
    """Sparelight's part of the user's cache folder, or None for a user with no home."""
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sparelight"
    except RuntimeError:
        return None


@cache
def root() -> Path | None:
    """The first of the usual places that can be written. With none, each start compiles anew."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = [Path(chosen).absolute() if chosen else None, _ENGINE / "__pycache__", user_cache()]
    return next((x / "kernels" for x in places if x and _is_usable(x / "kernels")), None)


def is_whole(folder: Path) -> bool:
    try:
        return (folder / _SEAL).read_bytes() == _checksum(folder)
    except OSError:
        return False


def seal(folder: Path) -> None:
    (folder / _SEAL).write_bytes(_checksum(folder))


def _checksum(folder: Path) -> bytes:
    checksum = hashlib.sha256()
    for path in sorted(folder.rglob("*")):
        if path.suffix in (".py", ".nbi", ".nbc"):
            checksum.update(path.name.encode() + path.read_bytes())
    return checksum.hexdigest().encode()


def _is_usable(path: Path) -> bool:
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
        return any(path.glob(f"*/{_SEAL}")) or shutil.disk_usage(path).free > _BYTES_NEEDED
    except OSError:
        return False
