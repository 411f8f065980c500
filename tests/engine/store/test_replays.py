"""Where the inputs cannot tell whether a stored tally still holds, a replay decides."""

import shutil
import sys

import numpy as np
import pytest

from ris_sweep.contract.code import libraries
from tests.engine.store.project import edit, scheme, write
from tests.support.command import INLINE


def test_what_cannot_be_seen_is_caught_by_a_replay(run, monkeypatch):
    write({"link.py": scheme("import os", "gain = float(os.environ['LINK_GAIN'])")})
    for gain, trials, computed in ((3, 1000, 1000), (5, 2000, 2000), (5, 3000, 1000), (3, 2000, 1000)):
        monkeypatch.setenv("LINK_GAIN", str(gain))
        found = run(f"trials={trials}")
        assert (found.gain, found.computed) == (gain, computed)
        assert ("environment variable" in found.notices) == (computed == 2000)


def test_a_shipped_scheme_is_reused_without_a_replay(run):
    words = ("plugins=[]", "scheme=alamouti", "grid=none")
    run(*words)
    assert (run(*words).computed, run(*words).replayed) == (0, 0)


def test_replayed_takes_over_other_code_only_if_batches_with_errors_agree(run):
    write({"link.py": scheme("import a", "gain = a.G * (draws < 2e-4)"), "a.py": "G = 1"})
    first = run("trials=5e4")
    assert first.gain > 0 and run("trials=100").gain == 0
    write({"a.py": "G = 2 - 1"})
    same = run("trials=5e4", "reuse=replayed")
    assert (same.computed, same.table) == (0, first.table) and 0 < same.replayed < 25_000
    assert run("trials=5e4").computed == 0
    write({"a.py": "G = 2"})
    other = run("trials=5e4", "reuse=replayed")
    assert other.gain == 2 * first.gain and "a.py has changed, and a replay gives other" in other.notices


def test_replayed_takes_over_work_from_before_a_parameter_was_added(run):
    write({"link.py": scheme("", "gain = 1")})
    run()
    edit("link.py", "    size:", "    extra: int = parameter(4, 'New')\n    size:")
    assert [run("reuse=replayed", f"scheme.extra={extra}").computed for extra in (4, 5)] == [0, 1000]


def test_none_computes_again_and_replaces_what_differs(run, monkeypatch):
    # The change shows in one late trial alone, which no spot check would meet.
    write({"link.py": scheme("import os", "gain = 1 + (draws > 0.9999) * float(os.environ['LINK_GAIN'])")})
    monkeypatch.setenv("LINK_GAIN", "0")
    run("trials=1e5")
    assert (run("reuse=none").computed, run("trials=1e5").computed) == (1000, 0)
    monkeypatch.setenv("LINK_GAIN", "100")
    assert "replace them" in run("trials=5e4", "reuse=none").notices
    assert run("trials=1e5").table == run("trials=1e5", "workspace=empty").table


@pytest.fixture
def library(monkeypatch, tmp_path):
    """Installs a version of a library whose factor is given."""

    def install(version, factor):
        shutil.rmtree("site", ignore_errors=True)
        record = f"site/linklib-{version}.dist-info/METADATA"
        write({"site/linklib.py": f"F = {factor}", record: f"Name: linklib\nVersion: {version}\n"})
        monkeypatch.syspath_prepend(tmp_path / "site")
        monkeypatch.setattr("sys.dont_write_bytecode", True)
        sys.modules.pop("linklib", None)
        libraries._installed.cache_clear()

    yield install
    sys.modules.pop("linklib", None)
    libraries._installed.cache_clear()


def test_after_a_library_changes_a_replay_decides(run, library):
    write({"link.py": scheme("import linklib", "gain = draws * linklib.F")})
    library("1.0", 1)
    run()
    library("1.1", 1 + 1e-9)
    rounded = run("trials=2000")
    assert rounded.computed == 1000 and "linklib went from 1.0 to 1.1, but a replay agrees" in rounded.notices
    machines = rounded.record["provenance"]["computed_on"]
    assert [machine["versions"]["linklib"] for machine in machines] == ["1.0", "1.1"]
    assert machines[0]["versions"]["numpy"] == np.__version__
    assert run("trials=2000").notices == ""
    library("2.0", 1.001)
    other = run("trials=2000")
    assert other.computed == 2000 and "to 2.0, and a replay gives other values" in other.notices


def test_another_cpu_is_reused_and_listed(run, monkeypatch):
    write({"link.py": scheme("import os", "gain = draws + (draws < 0.01) * float(os.environ['ROUNDING'])")})
    for cpu, rounding, trials in (("first", "0", 1000), ("second", "0.01", 2000)):
        monkeypatch.setattr("ris_sweep.contract.code.scheme_code.cpu_type", lambda cpu=cpu: cpu)
        monkeypatch.setenv("ROUNDING", rounding)
        found = run(f"trials={trials}")
    assert found.computed == 1000
    assert [machine["cpu"] for machine in found.record["provenance"]["computed_on"]] == ["first", "second"]


def test_a_replay_that_fails_condemns_nothing(cli, run, monkeypatch):
    write({"link.py": scheme("import os", "gain = float(os.environ['LINK_GAIN'])")})
    monkeypatch.setenv("LINK_GAIN", "3")
    run()
    monkeypatch.delenv("LINK_GAIN")
    assert "their replay failed. KeyError" in cli("plugins=[link.py]", "scheme=link", *INLINE).stderr
    assert "Nothing to remove" in cli("store", "prune").stdout


def test_where_two_sets_differ_a_replay_of_that_batch_decides(run):
    write(
        {
            "link.py": scheme("import a", "gain = np.where(abs(draws - 0.5) < 1e-4, a.G, draws)"),
            "a.py": "G = 0.1",
        }
    )
    run("trials=2e5")
    write({"a.py": "G = 0.9"})
    run("trials=5e4")
    assert run("trials=2e5", "reuse=replayed").table == run("trials=2e5", "workspace=empty").table
