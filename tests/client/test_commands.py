import subprocess
import sys
from pathlib import Path

from sparelight.models import Topology
from tests.servers import environment, run_command

EXAMPLE = Path(__file__).parents[2] / "examples" / "controller.py"


def test_import_stores_a_file_under_its_name_and_overwrites_only_if_told(server, client, tmp_path):
    file = tmp_path / "My ring.csv"
    file.write_text("from;to;km\nZürich;007;1,5\n007;NA;2\n")
    first = run_command("import", file, "--url", server.url, "--wavelengths", 8)
    assert first.stdout == "Stored My-ring: 3 nodes, 2 links\n"
    assert "bridges" in first.stderr

    refused = run_command("import", file, "--url", server.url)
    assert (refused.returncode, client.topology("My-ring").wavelengths) == (1, 8)
    assert "--replace" in refused.stderr
    run_command("import", file, "--url", server.url, "--replace")
    assert client.topology("My-ring").wavelengths == 32


def test_import_previews_its_changes_and_keeps_what_the_file_leaves_out(
    server, client, new_topology, tmp_path
):
    name = new_topology(Topology(links=[{"source": "A", "target": "B"}], wavelengths=8))
    (tmp_path / "more.csv").write_text("from,to\nA,B\nB,C\n")
    command = "import", tmp_path / "more.csv", "--url", server.url, "--name", name

    assert run_command(*command, "--dry-run").stdout.splitlines() == [
        f"Would store {name}: 3 nodes, 2 links",
        "Added: 1 node: 'C'.",
        "Added: 1 link: 'B-C'.",
        "Altered: wavelengths, from 8 to 32.",
    ]
    assert len(client.topology(name).links) == 1
    assert run_command(*command, "--keep").stdout == f"Stored {name}: 3 nodes, 2 links\n"
    assert client.topology(name).wavelengths == 8


def test_import_of_a_missing_file_is_one_clear_line(server, tmp_path):
    run = run_command("import", tmp_path / "none.gml", "--url", server.url)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "No such file" in run.stderr


def test_example_controller_rides_out_a_cut(server, client):
    before = client.topologies()
    run = subprocess.run(
        [sys.executable, EXAMPLE, server.url],
        env=environment(),
        capture_output=True,
        text=True,
        timeout=60,
        check=True,
    )
    assert run.stdout.splitlines()[2:] == [
        "Cutting London-Berlin",
        "gold: switched to Lisbon > Madrid > Paris > Milan > Berlin > Stockholm > Moscow",
        "bronze: down, a risk that it accepted",
        "Healing",
        "bronze: restored on London > Amsterdam > Berlin, protected by nothing",
        "gold: reprotected on Lisbon > Madrid > Paris > Milan > Berlin > Stockholm > Moscow, "
        "protected by Lisbon > London > Amsterdam > Berlin > Moscow",
        "Repaired London-Berlin; 0 exposed",
    ]
    assert client.topologies() == before
