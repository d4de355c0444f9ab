"""The folder in which compiled kernels are kept.

Numba runs whatever it finds there, and a damaged file can end the process with no message. So a
*seal* records each file's checksum once the kernels have run, and any file that does not match it
is thrown away before they load.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

import numba
from llvmlite.binding import get_host_cpu_name  # type: ignore[import-untyped]

from sparelight.engine.compiling.settings import USES_INTERNALS

_ENGINE = Path(__file__).parents[1]
_SEAL = "seal"
_BYTES_NEEDED = 32 * 2**20
_IMPORT_FROM_OUTSIDE = re.compile(r"from (sparelight\.(?!engine)\S+) import (\([^)]*\)|.*)")


def user_cache() -> Path | None:
    """Sparelight's part of the user's cache folder, or None for a user with no home."""
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sparelight"
    except RuntimeError:
        return None


@cache
def folder() -> Path | None:
    """The first of the usual places that can be written. With none, each start compiles anew."""
    chosen, name = os.environ.get("NUMBA_CACHE_DIR"), f"kernels-{_fingerprint()}"
    roots = [chosen and Path(chosen), _ENGINE / "__pycache__", user_cache()]
    return next((root / name for root in roots if root and _is_usable(root / name)), None)


def holds(kernel: str) -> bool:
    """Whether a kernel, named as `module.function`, is on disk and whole."""
    discard_damage()
    suffixes = {path.suffix for path in _files() if path.name.startswith(f"{kernel}-")}
    return suffixes == {".nbi", ".nbc"}


def discard_damage() -> None:
    sealed = _read_seal()
    for path in _files():
        if _checksum(path) not in sealed:
            with suppress(OSError):
                path.unlink()


def seal() -> None:
    checksums = {_checksum(path) for path in _files()} - {""}
    if (root := folder()) and checksums != _read_seal():
        with suppress(OSError):  # which only means compiling next time too
            with tempfile.NamedTemporaryFile("w", dir=root, delete=False) as file:
                file.write("\n".join(sorted(checksums)))
            Path(file.name).chmod(0o644)
            Path(file.name).replace(root / _SEAL)


def _fingerprint() -> str:
    """A hash of all that compiled code depends on.

    Numba notices a change only to a kernel's own file. It misses the functions that the kernel
    calls in other files, and the constants that it imports, which are frozen into the code.
    """
    sources = [path.read_bytes() for path in sorted(_ENGINE.rglob("*.py"))]
    compiled = [text for text in sources if b"decorators import" in text or b"numba" in text]
    constants = [
        getattr(import_module(module), name)
        for module, names in _IMPORT_FROM_OUTSIDE.findall(b"".join(compiled).decode())
        for name in re.findall(r"\b[A-Z][A-Z0-9_]+\b", names)
    ]
    build = (
        constants,
        sys.implementation.cache_tag,
        numba.__version__,
        numba.config.CPU_NAME or get_host_cpu_name(),
        numba.config.BOUNDSCHECK,
        USES_INTERNALS or str(_ENGINE),  # only the internals make a cache that can move
    )
    return hashlib.sha256(b"".join([*compiled, repr(build).encode()])).hexdigest()[:16]


def _is_usable(path: Path) -> bool:
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
        return (path / _SEAL).exists() or shutil.disk_usage(path).free > _BYTES_NEEDED
    except OSError:
        return False


def _files() -> Iterator[Path]:
    if root := folder():
        yield from root.rglob("*.nb[ic]")


def _read_seal() -> set[str]:
    with suppress(OSError, ValueError):
        if root := folder():
            return set((root / _SEAL).read_text(encoding="ascii").split())
    return set()


def _checksum(path: Path) -> str:
    try:
        return hashlib.sha256(path.name.encode() + path.read_bytes()).hexdigest()
    except OSError:
        return ""
