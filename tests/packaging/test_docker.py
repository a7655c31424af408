"""The commands of docker/, run without Docker. Only paths, addresses and the lookup of dependencies differ."""

import json
import shlex
import shutil
from pathlib import Path

import requests
import yaml

from endpoint import example
from tests.support.servers import ROOT, Oxigraph, free_port, program

DOCKER = ROOT / "docker"
COMPOSED = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
QUESTION = {
    "query": "PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }",
    "answer": "c=:harbourJazzNight",
}


def instructions(keyword):
    lines = (DOCKER / "Dockerfile").read_text().splitlines()
    return [line.partition(" ")[2] for line in lines if line.startswith(f"{keyword} ")]


def assignments(keyword):
    return dict(word.split("=", 1) for line in instructions(keyword) for word in shlex.split(line))


def explains(url):
    reply = requests.post(f"{url}/why-not", QUESTION, headers={"Accept": "text/plain"}, timeout=60)
    return "Record Permit 17 as an approved permit." in reply.text


class ComposedOxigraph(Oxigraph):
    def command(self):
        here = {"/data": str(self.directory / "data"), "0.0.0.0:7878": f"127.0.0.1:{self.port}"}
        assert here.keys() <= set(COMPOSED["oxigraph"]["command"])
        return [program("oxigraph"), *(here.get(word, word) for word in COMPOSED["oxigraph"]["command"])]


def install(machine, clone, folder):
    context = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    folder.mkdir()
    for *sources, target in map(str.split, instructions("COPY")):
        for source in sources:
            assert source in context
            (shutil.copytree if (clone / source).is_dir() else shutil.copy)(clone / source, folder / target)
    (command,) = (line for line in instructions("RUN") if "pip install" in line)
    machine.variables |= assignments("ARG")
    machine.run("sh", "-c", command, cwd=folder)


def test_the_image_installs_and_serves_alone_and_in_front_of_oxigraph(machine, clone, tmp_path):
    install(machine, clone, tmp_path / "source")
    start = [word for keyword in ("ENTRYPOINT", "CMD") for word in json.loads(*instructions(keyword))]
    health_check = json.loads(instructions("HEALTHCHECK")[0].partition(" CMD ")[2])
    on_loopback = {"SPARQL_ABDUCT_HOST": "127.0.0.1", "SPARQL_ABDUCT_PORT": str(free_port())}
    assert on_loopback.keys() <= assignments("ENV").keys()
    machine.variables |= assignments("ENV") | on_loopback

    with machine.serving(*start) as url:
        assert explains(url) and machine.attempt(*health_check).returncode == 0

    service = COMPOSED["sparql-abduct"]
    mounted = {inside: str(DOCKER / outside) for outside, inside, _ in (v.split(":") for v in service["volumes"])}
    with ComposedOxigraph(tmp_path) as store:
        store.load(Path(example.DATA))
        for name, value in service["environment"].items():
            machine.variables[name] = mounted.get(value, value.replace("oxigraph:7878", f"127.0.0.1:{store.port}"))
        with machine.serving(*start) as url:
            assert explains(url) and machine.attempt(*health_check).returncode == 0
            store.stop()
            assert machine.attempt(*health_check).returncode == 1


def test_the_image_does_not_run_as_root():
    (user,) = instructions("USER")
    assert int(user) > 0 and any(f"--uid {user} " in line for line in instructions("RUN"))


def test_compose_publishes_on_loopback_only():
    assert {port.split(":")[0] for service in COMPOSED.values() for port in service["ports"]} == {"127.0.0.1"}
