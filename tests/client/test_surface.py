import re
from pathlib import Path

import sparelight
from sparelight import client, models

PAGE = (Path(__file__).parents[2] / "docs" / "client.md").read_text()


def test_every_public_name_is_in_the_docs():
    methods = [name for name in dir(client.Client) if not name.startswith("_")]
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", PAGE))))
    assert {*sparelight.__all__, *client.__all__, *models.__all__, *methods} - documented == set()


def test_example_in_the_docs_runs(server, new_topology, capsys):
    code = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)[0]
    exec(code.replace("http://127.0.0.1:8000", server.url).replace("eon19", new_topology()), {})
    assert capsys.readouterr().out == "['Lisbon', 'London', 'Berlin', 'Moscow'] 0\n"
