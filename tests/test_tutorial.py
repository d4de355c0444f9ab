"""The tutorial's commands give the replies that it shows, and the manual's links lead somewhere."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.servers import environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
END_OF_BLOCK = "--- end of block ---"


def shortened(reply, shown):
    """The reply without the fields that the page leaves out. Lists keep all their items."""
    if isinstance(reply, dict) and isinstance(shown, dict):
        return {key: shortened(reply[key], shown[key]) for key in shown if key in reply}
    if isinstance(reply, list) and isinstance(shown, list) and len(reply) == len(shown):
        return list(map(shortened, reply, shown))
    return reply


def run_in_one_shell(commands, url, folder):
    """What each block of commands prints."""
    script = "".join(f"{block}echo '{END_OF_BLOCK}'\n" for block in commands)
    script = script.replace("http://127.0.0.1:8000", url)
    script = script.replace(".venv/bin/", f"'{Path(sys.executable).parent}'/")
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env=environment() | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
        timeout=240,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split(END_OF_BLOCK)[:-1]


def test_the_tutorial_shows_the_real_replies(start_server, tmp_path):
    blocks = BLOCK.findall((ROOT / "docs" / "tutorial.md").read_text())
    commands = [text for language, text in blocks if language == "sh"]
    outputs = iter(run_in_one_shell(commands, start_server().url, tmp_path))
    for language, text in blocks:
        if language == "sh":
            command, output = text, next(outputs)
        elif language == "json":
            shown = json.loads(text)
            assert shortened(json.loads(output), shown) == shown, command
        else:
            shown = text.splitlines()
            assert [line for line in output.splitlines() if line in shown] == shown, output


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []
