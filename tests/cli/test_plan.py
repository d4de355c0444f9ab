import json

import pytest
from typer.testing import CliRunner

import sparelight
from sparelight.cli import app
from sparelight.errors import InvalidError

SHEET = "from;to;Service rate;count\nIL;NY;100;2\nWA;TX;40;1\nIL;Nowhere;40;1\n"
FLAGS = "--column", "Service rate=rate_gbps", "--mcfp", "0.05", "--rounds", "20"


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "sheet.csv").write_text(SHEET)

    def run(*flags):
        arguments = ["plan", "nsfnet", tmp_path / "sheet.csv", *FLAGS, *flags]
        return CliRunner().invoke(app, list(map(str, arguments)))

    return run


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_service_adopts_the_plan_as_it_is(plan, client, new_topology, tmp_path, suffix):
    out = tmp_path / f"plan.{suffix}"
    printed = json.loads(plan("--json", "--out", out).stdout)
    name = new_topology(client.topology("nsfnet"))
    adopted = client.provision_batch(name, out.read_bytes()).items
    assert [each.id for each in adopted] == ["row-2", "row-2-2", "row-3"]
    for role in ("working", "protection"):
        paths = [each.model_dump(mode="json")[role] for each in adopted]
        assert paths == [each[role] for each in printed["demands"]]
    assert client.summary(name).model_dump() == printed["summary"]


def test_the_report_leads_with_the_totals_and_names_the_bad_row(plan):
    lines = plan("--minimize", "slot-hops").stdout.splitlines()
    assert lines[0] == "Placed        3 of 4 demands"
    assert " slot-hops, over all routes" in lines[5]
    assert lines[-1] == "  line 4: There is no node 'Nowhere'. (unknown_node)"


def test_the_function_gives_what_the_command_prints(plan, tmp_path):
    settings = {"column": "Service rate=rate_gbps", "mcfp": 0.05, "rounds": 20, "seed": 3}
    found = sparelight.plan("nsfnet", tmp_path / "sheet.csv", **settings)
    assert found.model_dump(mode="json") == json.loads(plan("--json", "--seed", 3).stdout)
    assert found.rows()[0]["working_nodes"] == found.demands[0].working.nodes


def test_options_that_cannot_be_honoured_are_refused(plan, tmp_path):
    for flags in (["--seconds", 1], ["--out", tmp_path / "sheet.csv"], ["--out", "plan.pdf"]):
        assert plan(*flags).exception.code == "invalid_option"
    assert (tmp_path / "sheet.csv").read_text() == SHEET
    with pytest.raises(InvalidError, match="no demands"):
        sparelight.plan("nsfnet", [])


def test_a_plan_takes_classes_and_lit_waves_that_miss_their_class(tmp_path):
    files = {
        "net.csv": "from,to,km\nA,B,5\nB,C,5\nC,A,5\n",
        "waves.csv": "from,to,Class,Route,Channel\nA,B,safe,A > B,C21\nB,C,safe,,\n",
        "classes.csv": "class,protection\nsafe,1+1\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    network, waves, classes = (tmp_path / name for name in files)
    arguments = ["plan", network, waves, "--classes", classes, "--rounds", 2, "--workers", 1]
    printed = CliRunner().invoke(app, list(map(str, arguments))).stdout
    assert printed.endswith("pass --accept-degraded.\n")
    found = sparelight.plan(network, waves, classes=classes, accept_degraded=True, rounds=2)
    assert [(x.scheme, x.degraded) for x in found.demands] == [
        ("dedicated", True),
        ("dedicated", False),
    ]


def test_advice_about_the_network_names_the_network_s_own_option(tmp_path):
    (tmp_path / "net.csv").write_text("from;to;km\nA;B;1.200\n")
    (tmp_path / "pairs.csv").write_text("from,to,mcfp\nA,B,1\n")
    arguments = ["plan", str(tmp_path / "net.csv"), str(tmp_path / "pairs.csv"), "--rounds", "1"]
    assert "option --network-decimal" in CliRunner().invoke(app, arguments).exception.detail
    assert CliRunner().invoke(app, [*arguments, "--network-decimal", "comma"]).exit_code == 0
