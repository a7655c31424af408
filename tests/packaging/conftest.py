"""Installs that take seconds and no network: a new environment borrows the dependencies of the one that runs pytest."""

import os
import subprocess
import sysconfig
import venv
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests

from tests.support.servers import ROOT, program

# pip reads PIP_NO_BUILD_ISOLATION as the value of "build isolation".
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_IGNORE_INSTALLED": "1", "PIP_NO_BUILD_ISOLATION": "0"}


class Machine:
    """A virtual environment, and a home that is far from the checkout."""

    def __init__(self, folder):
        self.home, self.prefix = folder / "home", folder / "venv"
        self.home.mkdir()
        venv.create(self.prefix, symlinks=True)
        # The .pth files in a folder that a .pth file names are not read, so an editable install stays out of sight.
        packages = Path(sysconfig.get_path("purelib", "venv", {"base": self.prefix}))
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        self.variables = os.environ | OFFLINE | {"PATH": f"{self.prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        self.variables.pop("PYTHONPATH", None)

    def attempt(self, *command, cwd=None):
        return subprocess.run(
            command, cwd=cwd or self.home, env=self.variables, capture_output=True, text=True, timeout=300
        )

    def run(self, *command, cwd=None):
        done = self.attempt(*command, cwd=cwd)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    @contextmanager
    def serving(self, *command):
        """Gives the URL. SIGTERM must end the service cleanly."""
        with subprocess.Popen(command, cwd=self.home, env=self.variables, stdout=subprocess.PIPE, text=True) as server:
            try:
                url = server.stdout.readline().split()[2]
                assert requests.get(f"{url}/health", timeout=60).ok
                yield url
            finally:
                server.terminate()
        assert server.returncode == 0


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.fixture(scope="session")
def clone(tmp_path_factory):
    """What a clone would hold if the working tree were committed. The checkout's own repository is not touched."""
    folder = tmp_path_factory.mktemp("clone")
    git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    of_checkout = ["--git-dir", folder / ".git", "--work-tree", ROOT]
    variables = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    for command in ["init", "-q"], [*of_checkout, "add", ROOT], ["commit", "-qm", "all"], ["checkout", "-q", "."]:
        subprocess.run([*git, *command], cwd=folder, env=variables, check=True)
    return folder
