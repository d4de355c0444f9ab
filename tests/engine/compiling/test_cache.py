"""The cache and the choice of compiler, in processes of their own, on one small kernel."""

import shutil
import subprocess
import sys

import pytest

from tests.servers import SOURCE, environment

PROGRAM = """
from sparelight.engine.channels import claims
from sparelight.engine.compiling import settings
from sparelight.engine.warmup import warm_up

def example():
    old = claims.new_claims(lanes=1, risks=1, words=1)
    old.table[0] = 5, 7
    assert claims.live_entries(claims.rebuilt(old, 0)) == 1

example()
was_cached = claims._copy.is_compiled
warm_up([example])
example()
assert claims._copy.is_compiled
print("loaded" if was_cached else "compiled", settings.USES_INTERNALS)
"""
NOWHERE_TO_WRITE = """
import pathlib, tempfile
def refuse(*_, **__): raise PermissionError
def no_home(): raise RuntimeError("Could not determine home directory.")
tempfile.TemporaryFile, pathlib.Path.home = refuse, no_home
"""
ANOTHER_NUMBA = """
import numba, sys
numba.__version__ = "0.99.0"
sys.modules["sparelight.engine.compiling.internals"] = None
"""
FINGERPRINTS = """
from sparelight.engine.compiling.fingerprint import fingerprint
from sparelight.engine.planning.steps import take_steps
from sparelight.engine.solving.finding import find_plan_kernel
print(*(fingerprint(each.function, (), None) for each in (find_plan_kernel, take_steps)))
"""


@pytest.fixture
def run(tmp_path):
    def run(prelude="", **variables):
        variables |= {"NUMBA_CACHE_DIR": str(tmp_path), "XDG_CACHE_HOME": ""}
        command = [sys.executable, "-c", prelude + PROGRAM]
        return subprocess.check_output(command, env=environment() | variables, text=True).split()

    return run


def test_damage_is_thrown_away_and_rebuilt(run, tmp_path):
    assert run()[0] == "compiled"
    (code,) = tmp_path.rglob("*.nbc")
    whole = code.read_bytes()
    code.write_bytes(whole[:1000] + bytes(500) + whole[1500:])
    assert run()[0] == "compiled"
    assert run()[0] == "loaded"


def test_with_no_home_and_no_folder_to_write_it_compiles_and_runs(run, tmp_path):
    assert run(NOWHERE_TO_WRITE)[0] == "compiled"
    assert not list(tmp_path.rglob("*.nbc"))


def test_an_untested_numba_never_meets_the_internals(run):
    assert run(ANOTHER_NUMBA) == ["compiled", "False"]


def test_bounds_checks_take_the_public_path(run):
    assert run(NUMBA_BOUNDSCHECK="1") == ["compiled", "False"]


def test_a_kernel_is_compiled_again_only_if_its_code_or_its_constants_change(tmp_path):
    copy = shutil.copytree(SOURCE, tmp_path / "app", ignore=shutil.ignore_patterns("kernels"))

    def after_edits(*edits):
        for file, old, new in edits:
            path = copy / "sparelight" / file
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))
        command = [sys.executable, "-B", "-c", FINGERPRINTS]
        return subprocess.check_output(command, env=environment(copy), text=True).split()

    search, planner = after_edits()
    comment = "engine/solving/finding.py", "@kernel", "# A comment.\n\n@kernel"
    docstring = "engine/live_search/paths.py", "The label at which", "Return the label at which"
    assert after_edits(comment, docstring) == [search, planner]
    for edit in (
        ("engine/live_search/limits.py", "ALGORITHM, LAST_READ =", "LAST_READ, ALGORITHM ="),
        ("models/limits.py", "MAX_UNITS_OF_A_DEMAND = ", "MAX_UNITS_OF_A_DEMAND = 1 + "),
        ("engine/live_search/sites.py", "if new > free and", "if new >= free and"),
    ):
        before, (search, planner_now) = search, after_edits(edit)
        assert search != before, edit
        assert planner_now == planner
