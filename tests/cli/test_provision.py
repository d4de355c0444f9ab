import csv

import pytest
from typer.testing import CliRunner

from sparelight.cli import app
from tests.api.shorthand import network
from tests.formats.samples import workbook


@pytest.fixture
def name(new_topology):
    return new_topology(network("AB BC CA"))


@pytest.fixture
def provision(server, name, tmp_path):
    (tmp_path / "plan.csv").write_text("from;to;mcfp\nA;B;0,1\nA;Z;0\n")

    def run(file, *flags):
        arguments = [tmp_path / file, "--topology", name, "--url", server.url, *flags]
        return CliRunner().invoke(app, ["provision", *map(str, arguments)])

    return run


def test_a_written_sheet_can_be_mended_and_sent_again(provision, client, name, tmp_path):
    out = tmp_path / "out.csv"
    refused = provision("plan.csv")
    assert (refused.exit_code, client.demands(name)) == (1, [])
    assert refused.stderr == "line 3: There is no node 'Z'. (unknown_node)\n"

    first = provision("plan.csv", "--partial", "--out", out)
    assert (first.exit_code, first.stdout) == (0, f"Placed 1 of 2 demands on {name}\n")
    rows = csv.DictReader(out.read_text().splitlines(), delimiter=";")
    results = [(row["result"], row["result_protection"]) for row in rows]
    assert results == [("placed", "A > C > B"), ("unknown_node", "")]

    out.write_text(out.read_text().replace("A;Z", "A;C"))
    assert provision("out.csv").exit_code == 0
    assert [demand.destination for demand in client.demands(name)] == ["B", "C"]


def test_a_dry_run_and_an_unusable_output_reserve_nothing(provision, client, name, tmp_path):
    assert "1 of 2 demands fit" in provision("plan.csv", "--partial", "--dry-run").stdout
    for out in ("plan.csv", "out.pdf", "missing/out.csv"):
        run = provision("plan.csv", "--partial", "--out", tmp_path / out)
        assert run.exception.code == "invalid_option"
    assert client.demands(name) == []


def test_the_reading_is_printed_and_flags_settle_the_sheet(provision, client, name, tmp_path):
    (tmp_path / "typed.csv").write_text("from,to,Risk (%),SLA\nA,B,,gold\nB,C,10,gold\n")
    assert "--column 'SLA=label'" in provision("typed.csv").exception.detail
    flags = ["--column", "SLA=label", "--column", "Risk (%)=mcfp", "--mcfp", 1]
    run = provision("typed.csv", *flags, "--scheme", "dedicated")
    assert run.stderr.startswith("Read 2 demands: 1 unprotected, 1 with partial dedicated")
    assert "  'Risk (%)'  mcfp, in %\n" in run.stderr
    assert [demand.mcfp for demand in client.demands(name)] == [1, 0.1]


def test_rows_that_fail_alike_are_reported_together(provision, tmp_path):
    (tmp_path / "typed.csv").write_text("from,to\nA,Z\nA,Y\nB,Z\n")
    assert provision("typed.csv").stderr.splitlines() == [
        "line 2, line 4: There is no node 'Z'. (unknown_node)",
        "line 3: There is no node 'Y'. (unknown_node)",
    ]


LIT = (
    "Circuit ID,from,to,Protection,Route,Channel,Backup route\n"
    "w1,A,B,1+1,A > B,C20,A > C > B\nw2,B,C,none,B-C,1560.20 nm,\n"
)


@pytest.fixture
def ducted(client, name):
    duct = {"id": "tunnel", "links": ["ab", "ca"]}
    client.put_topology(name, network("AB BC CA", risk_groups=[duct]))


@pytest.mark.usefixtures("ducted")
def test_lit_waves_that_miss_their_requirement_are_adopted_on_request(
    provision, client, name, tmp_path
):
    (tmp_path / "lit.csv").write_text(LIT)
    refused = provision("lit.csv")
    assert "line 2: Both paths depend on 'tunnel'" in refused.stderr
    assert refused.exception.detail.endswith("pass --accept-degraded.")
    run = provision("lit.csv", "--accept-degraded")
    assert "line 2 (lost if 'tunnel' fails)" in run.stderr
    found = [(x.id, x.degraded, x.working.frequency_thz) for x in client.demands(name)]
    assert found == [("w1", True, 192.0), ("w2", False, 192.15)]


def test_a_centre_off_the_grid_is_refused_with_the_nearest(provision, tmp_path):
    (tmp_path / "lit.csv").write_text("from,to,Route,Frequency\nA,B,A > B,192.01\n")
    assert "192" in provision("lit.csv").stderr.partition("nearest")[2]


def test_classes_come_from_a_workbook(provision, client, name, tmp_path):
    (tmp_path / "tiers.xlsx").write_bytes(workbook(Tiers=[("Tier", "MCFP"), ("a", 0), ("b", 1)]))
    (tmp_path / "orders.csv").write_text("from,to,Tier\nA,B,a\nA,B,b\n")
    assert "with the option --classes" in provision("orders.csv", "--dry-run").stderr
    assert provision("orders.csv", "--classes", tmp_path / "tiers.xlsx").exit_code == 0
    assert [demand.mcfp for demand in client.demands(name)] == [0, 1]


@pytest.mark.parametrize("flags", [[], ["--partial"]])
def test_an_optimised_batch_says_where_a_fibre_would_help(provision, client, name, tmp_path, flags):
    client.put_topology(name, network("AB", wavelengths=1))
    (tmp_path / "full.csv").write_text("from,to,mcfp,count\nA,B,1,2\n")
    printed = provision("full.csv", "--optimize", *flags).stdout
    assert "One more fibre, on one of these links, would admit:\n       1 more  'ab'" in printed


def test_bare_pairs_are_written_back_with_a_header(provision, tmp_path):
    (tmp_path / "pairs.txt").write_text("A B\nB C\n")
    assert provision("pairs.txt", "--out", tmp_path / "out.csv").exit_code == 0
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert [(row["source"], row["result"]) for row in rows] == [("A", "placed"), ("B", "placed")]
