"""Plug-ins of several files, and several plug-ins."""

import pickle
from pathlib import Path

import pytest

from ris_sweep.batches.task import Batch, Task
from ris_sweep.cluster.node import run_if_same_code
from ris_sweep.contract.code.libraries import engine_fingerprint
from ris_sweep.contract.registry import forget_schemes
from ris_sweep.estimates.tally import TOTAL
from tests.engine.store.project import edit, scheme, write
from tests.support.command import INLINE, read_csv, read_run, run_cli
from tests.support.memory_engine import plan_of

BOTH = "plugins=[link.py,other.py]"
ALTERATIONS = {
    "a constant": "import a\na.G = 5",
    "a table": "import a\na.TABLE['k'] = 5 / 3",
    "an array": "import a\na.ARRAY *= 5 / 3",
    "a function": "import a\na.f = lambda: 5 / 3",
    "a method of the scheme": "import link\nlink.Link.factor = lambda self: 5 / 3",
}
HELPER = "import numpy\nG, TABLE, ARRAY = 3, {'k': 1}, numpy.ones(1)\ndef f(): return 1"
GAIN = "gain = a.G * a.TABLE['k'] * a.ARRAY[0] * a.f() * getattr(self, 'factor', lambda: 1)()"


@pytest.mark.parametrize("what", ALTERATIONS)
def test_a_plugin_that_alters_the_scheme_is_part_of_its_code(run, what):
    other = scheme(ALTERATIONS[what], "gain = 0", name="other")
    write({"link.py": scheme("import a", GAIN), "a.py": HELPER, "other.py": other})
    assert run(BOTH).gain == pytest.approx(5)
    alone = run()
    assert (alone.gain, alone.replayed) == (3, 0) and "other.py is no longer loaded" in alone.notices
    assert run(BOTH).computed == 0


def test_a_plugin_that_only_shares_a_module_is_not(run):
    other = scheme("import a, link", "gain = a.G", name="other")
    write({"link.py": scheme("import a", GAIN), "a.py": HELPER, "other.py": other})
    run()
    assert run(BOTH).computed == 0
    edit("other.py", "a.G", "2 * a.G")
    assert run(BOTH).computed == 0


@pytest.mark.parametrize(
    "patch",
    [
        "from ris_schemes.alamouti import Alamouti as A\nf = A.simulate_curve\n"
        "A.simulate_curve = lambda self, rng, n, powers: f(self, rng, n, powers - 10)",
        pytest.param(  # Numba cannot start once a ufunc is replaced
            "import numba.np.npyimpl\nold = np.sqrt\nnp.sqrt = lambda x, **k: old(x, **k) * 1",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_patched_shipped_scheme_is_kept_apart(tmp_path, patch):
    (tmp_path / "idea.py").write_text(scheme(patch, "gain = 0"))
    words = ("scheme=alamouti", "grid=none", "trials=1e4", *INLINE, "output=o")
    run_cli(*words, "plugins=[idea.py]", cwd=tmp_path)
    assert "idea.py is no longer loaded" in run_cli(*words, cwd=tmp_path).stderr
    record = read_run(tmp_path / "o")
    assert record["trials_reused"] == 0
    assert float(read_csv(tmp_path / "o/results.csv")[0]["value"]) < 0.003


def test_a_multirun_cannot_mix_altered_and_plain_jobs(cli):
    write({"link.py": scheme("import a", GAIN), "a.py": HELPER})
    write({"other.py": scheme("import a\na.G = 5", "gain = 0", name="other")})
    outcome = cli("-m", "plugins=[link.py],[link.py,other.py]", "scheme=link", *INLINE)
    assert outcome.returncode == 2 and "other.py alters link" in outcome.stderr
    assert not Path("results").exists()


@pytest.mark.parametrize("head", ["import utils", "", "import sys; sys.path.append(__file__[:-7] + 'lib')"])
def test_two_folders_may_each_have_a_module_of_one_name(cli, head):
    helper = "lib/utils.py" if "lib" in head else "utils.py"
    for folder, gain in (("v1", 3), ("v2", 5)):
        write(
            {
                f"{folder}/link.py": scheme(head, "import utils\ngain = utils.G"),
                f"{folder}/{helper}": f"G = {gain}",
            }
        )

    def gains(*words):
        outcome = cli("-m", *words, "trials=100", *INLINE, "output=o")
        assert outcome.returncode == 0, outcome.stderr
        return [read_csv(f"o/{job}/results.csv")[0]["value"] for job in (0, 1)]

    assert gains("plugins=[v1/link.py],[v2/link.py]", "scheme=link") == ["3", "5"]
    edit("v2/link.py", '"link"', '"second"')
    assert gains("plugins=[v1/link.py,v2/link.py]", "scheme=second,link", "seed=1") == ["5", "3"]


def test_a_file_beside_never_replaces_a_library_and_says_so(run):
    link = scheme("import statistics", "gain = statistics.mean([2, 4])")
    write({"link.py": link, "statistics.py": "raise SystemExit", "signal.py": "raise SystemExit"})
    found = run()
    assert found.gain == 3 and "statistics.py is hidden" in found.notices and "signal" not in found.notices


def test_a_scheme_may_be_defined_beside_the_plugin(run):
    write({"link.py": "from parts.core import Link", "parts/core.py": scheme("", "gain = 3")})
    assert run().gain == 3


def test_a_mistake_in_a_helper_is_pointed_to(cli):
    write({"link.py": scheme("import a", "gain = a.f()"), "a.py": "def f():\n    return 1 / 0"})
    outcome = cli("plugins=[link.py]", "scheme=link", *INLINE)
    assert outcome.returncode == 1 and "(a.py, line 2)" in outcome.stderr


@pytest.mark.parametrize(
    "declaration",
    [
        "size: Path = parameter(Path('a.txt'), 'A file')",
        "size: tuple[Path, ...] = parameter(('a.txt',), 'Files')",
        "size: Parameters = parameter(Parameters(), 'Nested')",
        "size: complex = parameter(1j, 'A number')",
    ],
)
def test_a_parameter_that_cannot_be_stored_is_refused(cli, declaration):
    write({"link.py": scheme("from pathlib import Path", "gain = 1")})
    edit("link.py", 'size: int = parameter(1, "A size")', declaration)
    outcome = cli("plugins=[link.py]", "scheme=link", *INLINE)
    assert outcome.returncode == 2 and "size" in outcome.stderr and "InputFile" in outcome.stderr


def test_a_folder_put_in_front_of_the_path_wins_as_in_python(run):
    head = "import sys; sys.path.insert(0, __file__[:-7] + 'v2'); import a"
    write({"link.py": scheme(head, "gain = a.G"), "a.py": "G = 3", "v2/a.py": "G = 5"})
    assert run().gain == 5


def test_a_parameter_may_be_an_enum(run):
    write(
        {"link.py": scheme("import enum\nSize = enum.Enum('Size', {'a': 'aa', 'b': 'bbb'})", "gain = SIZE")}
    )
    edit("link.py", "size: int = parameter(1", "size: Size = parameter(Size.a")
    edit("link.py", "SIZE", "len(self.settings.size.value)")
    assert run("scheme.size=bbb").gain == 3


def test_a_task_can_be_unpacked_by_a_process_that_has_not_loaded_the_plugin(cli):
    write({"link.py": scheme("import enum\nBits = enum.Enum('Bits', {'ideal': 0})", "gain = IS_IDEAL")})
    edit("link.py", "size: int = parameter(1", "size: Bits | int = parameter(Bits.ideal")
    edit("link.py", "IS_IDEAL", "self.settings.size is Bits.ideal")
    curve = plan_of("plugins=[link.py]", "scheme=link").series[0].points[0].curve(0)
    payload = pickle.dumps(Task(curve, (Batch(0, 10, (0.0,)),)))
    forget_schemes()
    Path("link.py").unlink()
    assert pickle.loads(run_if_same_code(engine_fingerprint(), payload)).batches[0].tallies[0, 0, TOTAL] == 10


def test_what_one_scheme_imports_when_it_is_checked_is_not_asked_of_anothers_nodes(cli):
    second = "class Second(Link):\n    name = 'second'\n    def check(self): importlib.import_module('a')"
    write({"link.py": scheme("import importlib", "gain = 1") + second, "a.py": ""})
    plan_of("plugins=[link.py]", "scheme=second")
    assert list(plan_of("plugins=[link.py]", "scheme=link").layers.loaded.inputs.used) == ["0:"]
