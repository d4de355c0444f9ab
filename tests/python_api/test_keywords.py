"""A setting has three faces, which must stay in step: its field, its flag and its keyword."""

import inspect
import subprocess
import sys
from decimal import Decimal
from pathlib import Path, PurePath
from typing import get_type_hints

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import sparelight
from sparelight.cli import app
from sparelight.errors import InvalidError
from sparelight.tasks.naming import FLAGS
from sparelight.tasks.plan.settings import PlanSettings
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.traffic.experiment import DemandClass, Rate
from tests.servers import environment

COMMANDS = typer.main.get_command(app).commands
SETTINGS = {"simulate": SweepSettings, "plan": PlanSettings}
ONLY_FLAGS = {"simulate": {"topology", "json", "fresh", "scheduler"}, "plan": {"json"}}
ONLY_KEYWORDS = {"simulate": {"policy"}, "plan": set()}


def options_of(name):
    """The command's options that are settings, by name."""
    options = [each for each in COMMANDS[name].params if each.param_type_name == "option"]
    return {each.name: each for each in options if each.name not in ONLY_FLAGS[name]}


def keywords_of(name):
    """The function's keywords, with their defaults."""
    parameters = inspect.signature(getattr(sparelight, name)).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


@pytest.mark.parametrize("name", SETTINGS)
def test_each_setting_is_a_flag_and_a_keyword(name):
    fields = SETTINGS[name].model_fields.keys() - {"naming"}
    assert keywords_of(name).keys() == fields
    assert options_of(name).keys() == fields - ONLY_KEYWORDS[name]
    for setting, option in options_of(name).items():
        assert option.opts == [FLAGS.of(setting)]


@pytest.mark.parametrize("name", SETTINGS)
def test_the_command_and_the_function_have_the_same_defaults(name):
    of_the_command = {setting: option.default for setting, option in options_of(name).items()}
    settings = SETTINGS[name]
    assert settings(**of_the_command) == settings(**keywords_of(name)) == settings()


@pytest.mark.parametrize("name", SETTINGS)
def test_a_keyword_takes_a_list_if_its_flag_may_be_repeated(name):
    for setting, option in options_of(name).items():
        with pytest.raises(InvalidError) as refused:
            SETTINGS[name](**{setting: []})
        if option.is_flag:
            cause = "it is True or False."
        elif option.multiple:
            cause = "the list is empty."
        else:
            cause = "it takes one value, not a list."
        assert refused.value.detail == f"{setting}: {cause}"


@pytest.mark.parametrize("name", SETTINGS)
def test_a_keyword_takes_the_words_that_its_flag_offers(name):
    of_flags = get_type_hints(getattr(sparelight.cli, name))
    of_keywords = get_type_hints(getattr(sparelight, name))
    with_words = [setting for setting in options_of(name) if "Literal" in str(of_flags[setting])]
    assert "format" in with_words
    for setting in with_words:
        of_the_field = SETTINGS[name].model_fields[setting].annotation
        assert of_flags[setting] == of_keywords[setting] == of_the_field


@pytest.mark.parametrize(
    ("setting", "given", "read"),
    [
        ("load", "10:30:10, 5", (10, 20, 30, 5)),
        ("load", range(1, 3), (1, 2)),
        ("load", iter([np.int64(4), "4.0", Decimal("0.5")]), (4, 0.5)),
        ("mcfp", np.array([0, 0.03], np.float32), (0, 0.03)),
        ("availability", "99.9%", (0.999,)),
        ("mix", [{1: 3, 0: 1}], ((DemandClass(0, 0.25), DemandClass(1, 0.75)),)),
        ("gbps", {400: 1, 100: 3}, (Rate(100, 3), Rate(400, 1))),
        ("gbps", 100, (Rate(100),)),
        ("algorithm", ["SA,ff", "sa"], ("sa", "ff")),
        ("arrivals", 1e6, 1_000_000),
        ("seed", 2.0, 2),
        ("seed", 2**100, 2**100),
        ("seed", None, 0),
        ("movable", np.True_, True),
        ("sheet", 2031, "2031"),
        ("modes", Path("modes.csv"), "modes.csv"),
        ("out", [PurePath("a.csv"), "b.png"], (Path("a.csv"), Path("b.png"))),
    ],
)
def test_a_value_may_take_many_forms(setting, given, read):
    assert getattr(SweepSettings(**{setting: given}), setting) == read


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"rounds": 1, "seconds": 1}, "{rounds}: it takes the place of {seconds}"),
        ({"transceiver": "x"}, "{transceiver}: it needs {equipment}"),
        ({"repair_hours": 0}, "{repair_hours}: Input should be greater"),
        ({"network_encoding": "x"}, "{network_encoding}: not a known text encoding"),
        ({}, "option {network_decimal}"),
        ({"network_decimal": "comma"}, "takes a matrix, as {traffic_matrix}"),
        ({"out": "plan.pdf"}, "{out}: the name must end in"),
    ],
)
def test_a_refusal_names_the_command_s_flag_or_the_function_s_keyword(tmp_path, keywords, message):
    (network := tmp_path / "net.csv").write_text("from;to;km\nA;B;1.200\nB;C;1.300\nC;A;1.400\n")
    (demands := tmp_path / "matrix.csv").write_text(",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n")
    names = [*keywords_of("plan"), *keywords_of("simulate")]

    flags = [f"{FLAGS.of(name)}={value}" for name, value in keywords.items()]
    printed = CliRunner().invoke(app, ["plan", str(network), str(demands), *flags]).exception.detail
    assert message.format_map({name: FLAGS.of(name) for name in names}) in printed

    with pytest.raises(InvalidError) as refused:
        sparelight.plan(network, demands, **keywords)
    assert message.format_map({name: name for name in names}) in refused.value.detail
    assert "--" not in refused.value.detail


def test_a_warning_points_at_the_caller_s_line(tmp_path):
    (network := tmp_path / "net.csv").write_text("from,to,Owner\nA,B,x\n")
    (demands := tmp_path / "demands.csv").write_text("from,to,mcfp,Ref\nA,B,1,x\n")
    with pytest.warns(UserWarning, match="Columns that were|bridges") as heard:
        sparelight.plan(network, demands, rounds=1, workers=1)
    assert len(heard) == 3
    assert {each.filename for each in heard} == {__file__}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from sparelight import embedded, plan, simulate", {"sparelight.cli", "typer"}),
        ("import sparelight.cli", {"sparelight.python_api", "numpy"}),
    ],
)
def test_neither_face_waits_for_what_it_does_not_need(code, unwanted):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.check_output(command, env=environment(), text=True).split()
    assert unwanted.intersection(loaded) == set()
