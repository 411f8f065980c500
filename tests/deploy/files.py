"""Read the deploy files, for the tests that check them and those that run their commands."""

import os
import re
import shlex
import sys
from pathlib import Path

import yaml

from tests.support.command import ROOT

TOOLS = Path(sys.executable).parent
DOCKERFILE = ROOT / "docker/Dockerfile"
COMPOSE = ROOT / "docker/compose.yaml"
ENV_EXAMPLE = ROOT / "docker/.env.example"
KUBERAY = ROOT / "deploy/kuberay"
SLURM = ROOT / "deploy/slurm/sweep.sbatch"
LAUNCHER = ROOT / "deploy/launcher/cluster.yaml"
LAUNCHER_NODE = ROOT / "deploy/launcher/node.sh"
GUIDE = ROOT / "docs/cluster.md"

# As in an activated environment.
PATH_WITH_TOOLS = f"{TOOLS}{os.pathsep}{os.defpath}"


def read_yaml(path):
    return yaml.safe_load(path.read_text())


def joined_lines(path):
    """The file's lines, with those that end in a backslash continued."""
    return path.read_text().replace("\\\n", " ").splitlines()


def image_instructions(keyword):
    """The arguments of each such instruction in the Dockerfile's last stage."""
    lines = joined_lines(DOCKERFILE)
    start = max(number for number, line in enumerate(lines) if line.startswith("FROM "))
    return [line.removeprefix(keyword).strip() for line in lines[start:] if line.startswith(f"{keyword} ")]


def image_environment():
    return dict(word.split("=", 1) for line in image_instructions("ENV") for word in shlex.split(line))


def compose_service(name):
    return read_yaml(COMPOSE)["services"][name]


def compose_command(name, replaced):
    """A service's command line, with new values for the options in `replaced`."""
    words = [word.partition("=") for word in compose_service(name)["command"]]
    assert set(replaced) <= {option for option, _, _ in words}
    return [f"{option}{equals}{replaced.get(option, value)}" for option, equals, value in words]


def sweep_commands(path):
    """The words after `ris-sweep` in each command that a file holds, in its comments and code spans too."""
    start = r"(?:^|(?<=[\s`'\"]))ris-sweep (?=[\w.]+=|-|(?:sync|status|ui|list|report)\b)"
    for line in joined_lines(path):
        for found in re.finditer(start, line):
            before, rest = line[: found.start()][-1:], line[found.end() :]
            yield shlex.split(rest.partition(before)[0] if before.strip() else rest, comments=True)
