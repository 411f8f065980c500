"""Every `ris-sweep` command in the deploy files and their guide is one that ris-sweep accepts."""

import pytest

from tests.deploy import files
from tests.support.command import ROOT

SOURCES = [files.GUIDE, *sorted(path for top in ("docker", "deploy") for path in (ROOT / top).rglob("*"))]


def commands_in(path):
    yield from files.sweep_commands(path)
    for line in files.joined_lines(path):
        if "sbatch " in line and (words := line.partition(f"{files.SLURM.name} ")[2].split()):
            yield [*words, "cluster=remote"]


COMMANDS = [
    pytest.param(words, id=f"{path.name}: {' '.join(words)}")
    for path in SOURCES
    if path.is_file() and path.name != ".env"
    for words in commands_in(path)
]


def test_commands_are_found_in_each_file_that_has_some():
    names = {command.id.partition(":")[0] for command in COMMANDS}
    assert names == {"cluster.md", "compose.yaml", "rayjob.yaml", "sweep.sbatch", "cluster.yaml"}


@pytest.mark.parametrize("words", COMMANDS)
def test_command_is_accepted(words, cli, tmp_path, monkeypatch):
    for name, value in files.compose_service("ray-head")["environment"].items():
        if name.startswith("MLFLOW"):
            monkeypatch.setenv(name, value)
    words = [f"workspace={tmp_path}" if word.startswith("workspace=") else word for word in words]
    if words[0] == "sync":
        # It gets as far as looking for runs, and so never reaches for the server.
        assert "holds no sweeps" in cli(*words).stderr
    elif words[0] == "status":
        assert "No sweeps" in cli(*words).stdout
    else:
        outcome = cli(*words, "--cfg")
        assert outcome.returncode == 0, outcome.stderr
        assert "scheme:" in outcome.stdout
