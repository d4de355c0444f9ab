import re

import pytest
import typer
from typer.testing import CliRunner

from sparelight.cli import app


@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_short_help_shows_no_flag_types_or_endless_numbers(command):
    result = CliRunner().invoke(app, [*command.split(), "-h"])
    assert result.exit_code == 0
    assert "Usage" in result.output
    assert not re.search(r"<bool>|\d{8}", result.output)


@pytest.mark.parametrize("count", ["1.5", "0", "nan", "1e999999999", "many"])
def test_a_count_must_be_whole_and_in_range(count):
    result = CliRunner().invoke(app, ["simulate", "--arrivals", count], env={"COLUMNS": "200"})
    assert result.exit_code == 2
    assert f"'{count}' is not a whole number from 1" in result.output
