import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from sparelight.cli import app
from tests.servers import environment
from tests.traffic.networks import mesh


@pytest.fixture(autouse=True)
def checkpoint_folder(tmp_path, monkeypatch):
    """Keep checkpoints out of the user's own cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "sparelight" / "points"


@pytest.fixture
def mesh_file(tmp_path):
    path = tmp_path / "mesh.json"
    path.write_text(mesh().model_dump_json())
    return str(path)


@pytest.fixture
def run(mesh_file):
    """Run a command in this process, on the small mesh unless the options say otherwise."""

    def run(command, *options):
        network = [] if command == "reproduce" else ["--topology", mesh_file]
        arguments = [command, *network, *map(str, options)]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


@pytest.fixture
def points(run):
    """What a command prints with --json, less the timings."""

    def points(*arguments):
        printed = json.loads(run(*arguments, "--json").stdout, parse_constant=pytest.fail)
        return [each | {"seconds": None} for each in printed]

    return points


@pytest.fixture
def start(mesh_file):
    """Start a command in a process of its own, to send it signals."""
    started = []

    def start(command, *options):
        arguments = [sys.executable, "-m", "sparelight", command, "--topology", mesh_file, *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(arguments, env=environment(), **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
