"""The container files agree with the code and each other. Building is left to `.ci/image`."""

import json
import re
import shlex
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import typer
import yaml

from sparelight.cli import app
from sparelight.store.location import database_at
from tests.servers import environment

ROOT = Path(__file__).parents[2]
COMMANDS = typer.main.get_command(app).commands
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
BUILT = [name for name, service in SERVICES.items() if "build" in service]
STEPS = re.findall(r"(?m)^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text().replace("\\\n", ""))


def steps(kind):
    return [arguments for each, arguments in STEPS if each == kind]


IMAGE_VARIABLES = dict(pair.split("=", 1) for line in steps("ENV") for pair in shlex.split(line))


def settings_of(name):
    """The container's variables when the user has set none."""
    given = SERVICES[name]["environment"].items()
    return IMAGE_VARIABLES | {key: re.sub(r"\$\{\w+:-(.*)}", r"\1", value) for key, value in given}


def parse(name, monkeypatch):
    """What the CLI makes of a container's command and variables. Nothing is run."""
    command, *arguments = SERVICES[name].get("command") or json.loads(*steps("CMD"))
    for variable, value in settings_of(name).items():
        if variable.startswith("SPARELIGHT_"):
            monkeypatch.setenv(variable, value)
    return COMMANDS[command].make_context(command, arguments).params


def test_the_build_copies_what_the_package_needs_and_the_context_lets_it_in():
    copied = {path for line in steps("COPY") if "--from" not in line for path in line.split()[:-1]}
    assert copied == set(re.findall("(?m)^!(.*)", (ROOT / ".dockerignore").read_text()))
    assert all((ROOT / path).exists() for path in copied)
    assert re.search('readme = "(.*)"', (ROOT / "pyproject.toml").read_text())[1] in copied


def test_the_image_has_portable_kernels_and_does_not_run_as_root():
    (command,) = (line.split()[1] for line in steps("RUN") if line.startswith("sparelight "))
    assert COMMANDS[command].name == "compile"
    assert IMAGE_VARIABLES["NUMBA_CPU_NAME"] == "generic"
    (user,), kernels = steps("USER"), IMAGE_VARIABLES["NUMBA_CACHE_DIR"]
    assert int(user.split(":")[0]) > 0
    assert f"--from=build --chown={user} {kernels} {kernels}" in steps("COPY")


def test_the_image_keeps_its_database_in_the_volume_and_is_not_open_by_default():
    (volume,) = steps("VOLUME")
    assert database_at(IMAGE_VARIABLES["SPARELIGHT_DATABASE_URL"]).path.parent == Path(volume)
    assert SERVICES["sparelight"]["volumes"] == [f"sqlite:{volume}"]
    assert "sqlite" in COMPOSE["volumes"]
    assert "SPARELIGHT_ALLOW_ANONYMOUS" not in IMAGE_VARIABLES


@pytest.mark.parametrize(("readiness", "exit_status"), [(200, 0), (503, 1)])
def test_the_health_check_follows_readiness(readiness, exit_status):
    class Probes(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response_only(readiness if self.path == "/readyz" else 200)
            self.end_headers()

    _, *arguments = json.loads(steps("HEALTHCHECK")[0].partition("CMD")[2])
    with HTTPServer(("127.0.0.1", 0), Probes) as service:
        service.timeout = 60
        settings = environment(port=service.server_port)
        with subprocess.Popen([sys.executable, *arguments], env=settings) as check:
            service.handle_request()
    assert check.returncode == exit_status


def test_the_address_that_kubernetes_puts_in_the_port_s_variable_is_ignored(monkeypatch):
    def port(variable, *arguments):
        monkeypatch.setenv("SPARELIGHT_PORT", variable)
        return COMMANDS["serve"].make_context("serve", list(arguments)).params["port"]

    assert port("tcp://10.96.0.7:80") == 8000
    assert port("tcp://10.96.0.7:80", "--port", "81") == port("81") == 81
    for wrong in (["eighty"], ["81", "--port", "tcp://10.96.0.7:80"]):
        with pytest.raises(typer.BadParameter):
            port(*wrong)


def test_every_variable_is_a_setting():
    known = {parameter.envvar for parameter in COMMANDS["serve"].params}
    for file in ("Dockerfile", "docker-compose.yml"):
        assert set(re.findall(r"SPARELIGHT_\w+", (ROOT / file).read_text())) <= known


def test_the_manual_lists_every_setting():
    manual = (ROOT / "docs" / "operations.md").read_text()
    listed = set(re.findall(r"(?m)^\| `(--[a-z-]+)` \| `(\w+)`", manual))
    assert listed == {(each.opts[0], each.envvar) for each in COMMANDS["serve"].params}


def test_profiles():
    assert {name: service.get("profiles") for name, service in SERVICES.items()} == {
        "sparelight": None,
        **{name: ["postgres"] for name in ("postgres", "replica-1", "replica-2")},
        "load": ["load"],
    }


@pytest.mark.parametrize("name", [name for name in BUILT if name != "load"])
def test_a_service_starts_with_no_set_up_and_is_published_on_loopback_only(name, monkeypatch):
    settings = parse(name, monkeypatch)
    assert settings["allow_anonymous"]
    assert name in settings["allowed_hosts"].split(",")
    (published,) = SERVICES[name]["ports"]
    assert re.fullmatch(rf"127\.0\.0\.1:\d+:{settings['port']}", published)


@pytest.mark.parametrize("name", ["replica-1", "replica-2"])
def test_a_replica_is_given_the_database_and_its_password(name):
    settings, postgres = settings_of(name), settings_of("postgres")
    url = database_at(settings["SPARELIGHT_DATABASE_URL"]).engine.url
    assert SERVICES[name]["depends_on"] == {url.host: {"condition": "service_healthy"}}
    assert url.username == url.database == postgres["POSTGRES_USER"]
    assert settings["PGPASSWORD"] == postgres["POSTGRES_PASSWORD"] != ""
    assert "ports" not in SERVICES[url.host]


def test_the_load_generator_is_pointed_at_the_service(monkeypatch):
    url = urlsplit(parse("load", monkeypatch)["url"])
    assert SERVICES["load"]["depends_on"] == {url.hostname: {"condition": "service_healthy"}}
    assert str(url.port) == settings_of(url.hostname)["SPARELIGHT_PORT"]
