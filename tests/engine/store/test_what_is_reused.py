"""A stored tally is reused only if today's run would compute it again, and not thrown away without need."""

import os
import random
import shutil
from pathlib import Path

import pytest

from ris_sweep.contract.code.digests import outline
from tests.engine.store.project import edit, in_store, scheme, write
from tests.support.command import INLINE, ROOT, read_csv, read_run, run_cli, start_cli, wait_until

HERE = "from pathlib import Path\nHERE = Path(__file__).parent\n"
# What the plug-in holds at its top and in `simulate`, the file with the gain, and further files.
WAYS = {
    "a module beside it": ("import a", "gain = a.G", "a.py", {}),
    "three imports deep": (
        "from p import f",
        "gain = f()",
        "p/q/c.py",
        {"p/__init__.py": "from .b import f", "p/b.py": "from .q.c import G\ndef f(): return G"},
    ),
    "an import inside a function": ("", "import a\ngain = a.G", "a.py", {}),
    "a computed name": ("import importlib", "gain = importlib.import_module('m.' + 'a').G", "m/a.py", {}),
    "a folder put on the path": (
        HERE + "import sys; sys.path.insert(0, str(HERE / 'lib')); import a",
        "gain = a.G",
        "lib/a.py",
        {},
    ),
    "a script that is run": ("import runpy", "gain = runpy.run_path('a.py')['G']", "a.py", {}),
    "a file read in a trial": ("", "gain = np.loadtxt('g.txt')", "g.txt", {}),
    "a file read on import": (HERE + "G = float((HERE / 'g.txt').read_text())", "gain = G", "g.txt", {}),
    "a file that a helper keeps": (
        "import a",
        "gain = a.load()",
        "g.txt",
        {"a.py": "import functools, numpy\n@functools.cache\ndef load(): return numpy.loadtxt('g.txt')"},
    ),
    "a file read by a pool": (
        "from concurrent.futures import ThreadPoolExecutor",
        "with ThreadPoolExecutor() as pool: [gain] = pool.map(np.loadtxt, ['g.txt'])",
        "g.txt",
        {},
    ),
    "a kernel under Numba's own cache": (
        "import numba\nfrom a import G\n@numba.njit(cache=True)\ndef f(): return G",
        "gain = f()",
        "a.py",
        {},
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_changed_input_is_named_and_not_mixed_in(run, way):
    head, body, file, others = WAYS[way]
    write({"link.py": scheme(head, body), file: "G = 3" if file.endswith(".py") else "3", **others})
    assert run("grid.size=[1,2]").gain == 3
    assert run("scheme.size=2").computed == 0
    edit(file, "3", "5")
    changed = run("scheme.size=2", "trials=2000")
    assert (changed.gain, changed.computed, changed.replayed) == (5, 2000, 0)
    [line] = changed.notices.splitlines()
    assert f"not reused: {file} has changed." in line
    edit(file, "5", "3")
    assert run("grid.size=[1,2]").computed == 0


def test_a_module_on_the_import_path_is_watched_too(run, monkeypatch, tmp_path):
    write({"mine/link.py": scheme("import far", "gain = far.G"), "lib/far.py": "G = 3"})
    monkeypatch.syspath_prepend(tmp_path / "lib")
    run("plugins=[mine/link.py]")
    edit("lib/far.py", "3", "5")
    assert "far.py has changed" in run("plugins=[mine/link.py]").notices


def test_a_file_that_appears_counts(run):
    body = "try: gain = float(Path('g.txt').read_text())\nexcept OSError: gain = 1"
    write({"link.py": scheme(HERE, body)})
    run()
    write({"g.txt": 2})
    assert "g.txt has changed" in run().notices


def test_a_new_file_in_a_listed_folder_counts_if_it_is_of_the_kind_read(run):
    write({"link.py": scheme(HERE, "gain = sum(map(np.loadtxt, HERE.glob('*.dat')))"), "a.dat": 1})
    run()
    write({"notes.txt": "unrelated"})
    assert run().computed == 0
    write({"b.dat": 2})
    more = run()
    assert more.gain == 3 and "*.dat has changed" in more.notices


def test_a_file_that_changes_during_a_sweep_stops_it(cli, run):
    body = "gain = np.loadtxt('g.txt')\nif trials > 100: os.replace('next.txt', 'g.txt')"
    write({"link.py": scheme("import os", body), "g.txt": 3, "next.txt": 5})
    outcome = cli("plugins=[link.py]", "scheme=link", "trials=5000", *INLINE, "output=o")
    assert outcome.returncode == 1 and "g.txt changed while the sweep ran" in outcome.stderr
    assert read_csv("o/results.csv")[0]["value"] == "3"


def test_comments_docstrings_formatting_and_unused_files_cost_nothing(run):
    write(
        {"link.py": scheme("import a", "gain = a.f(1)"), "a.py": "def f(x): return {'k': x}['k']", "b.py": 1}
    )
    run()
    edit("link.py", "    name =", '    """What it is."""\n\n    # why\n    name  =')
    Path("a.py").write_bytes(
        '"""Ä"""\r\ndef f(\r\n\tx,\r\n):\r\n\t"Doc"\r\n\treturn {"k": (x)}["k"]'.encode("utf-16")
    )
    write({"b.py": 2})
    Path("link.py").rename("renamed.py")
    again = run("plugins=[renamed.py]")
    assert (again.computed, again.notices) == (0, "")


@pytest.mark.parametrize(
    "pair",
    [
        ("a = 1", "a = 1.0"),
        ("a = 1", "a = True"),
        ("a = None", "a = 'None'"),
        ("x[a:]", "x[:a]"),
        ("f(a, b)", "f((a, b))"),
        ("if a:\n b()\n c()", "if a:\n b()\nc()"),
        ("{**a, b: c}", "{b: a, **c}"),
        ("from . import a", "from .. import a"),
    ],
)
def test_small_changes_of_meaning_change_the_digest(pair):
    assert len({outline(text.encode()).digest for text in pair}) == 2


def test_the_digest_is_that_of_the_store_format():
    text = b"import a\nclass B(a.C):\n    def f(self, x=1, *y):\n"
    text += b"        return f'{x!r:>3}' if x else [0.5, None]"
    assert outline(text).digest == "f93e23b6e5e5545a"


def test_a_comment_in_a_shipped_library_costs_nothing_and_an_edit_is_named(tmp_path):
    shutil.copytree(
        ROOT / "schemes/ris_phy", tmp_path / "lib/ris_phy", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "link.py").write_text(scheme("import ris_phy.units", "gain = 1"))

    def after_adding(line):
        with (tmp_path / "lib/ris_phy/__init__.py").open("a") as file:
            file.write(line)
        words = ("plugins=[link.py]", "scheme=link", "trials=100", *INLINE, "output=o")
        done = run_cli(*words, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path / "lib")})
        return read_run(tmp_path / "o")["trials_computed"], "ris_phy/__init__.py has changed" in done.stderr

    assert [after_adding(line) for line in ("", "# a note\n", "x = 1\n")] == [
        (100, False),
        (0, False),
        (100, True),
    ]


NAMED = """
import numpy as np
from ris_sweep import Mean, Parameters, Scheme
import names, parts.gain

class Link(Scheme[Parameters, Parameters]):
    name = "link"

    def metrics(self):
        return {name: Mean(name) for name in names.NAMES}

    def simulate(self, rng, trials):
        values = {"a": parts.gain.G, "b": np.loadtxt("table.txt"), "c": 7, "d": 9}
        draws = rng.random(trials) - 0.5
        return {name: values[name] + draws for name in names.NAMES}
"""
SEVERAL_FILES = {
    "link.py": NAMED,
    "names.py": "NAMES = ['a', 'b', 'c']",
    "parts/gain.py": "G = 1",
    "table.txt": 2,
}


def test_values_stay_with_their_names(run):
    write(SEVERAL_FILES)
    first = run().values
    write({"names.py": "NAMES = ['c', 'a']"})
    fewer = run("reuse=replayed")
    assert (fewer.computed, fewer.values) == (0, {"c": first["c"], "a": first["a"]})
    write({"names.py": "NAMES = ['d', 'c', 'b', 'a']"})
    more = run("reuse=replayed")
    assert more.values == first | {"d": pytest.approx(9, abs=0.05)} and "lack the metric d" in more.notices


def kill_a_long_run():
    before = in_store("SELECT count(*) FROM tallies")
    driver = start_cli("plugins=[link.py]", "scheme=link", "trials=1e10", *INLINE, "output=o", cwd=".")
    wait_until(lambda: in_store("SELECT count(*) FROM tallies") > before)
    driver.kill()
    driver.communicate()


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))])
def test_after_any_edits_the_results_are_those_of_an_empty_workspace(run, seed):
    rng, trials = random.Random(seed), 1000
    write(SEVERAL_FILES)
    run()
    steps = ["constant", "data", "order", "comment", "budget"] * 3 + ["kill"]
    for number, step in enumerate(rng.sample(steps, len(steps))):
        if step == "constant":
            write({"parts/gain.py": f"G = {rng.randrange(3)}"})
        elif step == "data":
            write({"table.txt": rng.randrange(3)})
        elif step == "order":
            write({"names.py": f"NAMES = {rng.sample('abcd', rng.choice([3, 4]))}"})
        elif step == "comment":
            with Path(rng.choice(["link.py", "names.py", "parts/gain.py"])).open("a") as file:
                file.write(f"\n# note {number}\n")
        elif step == "budget":
            trials = rng.choice([300, 1000, 1234, 5000, 20_000])
        else:
            kill_a_long_run()
            assert not Path("o/results.csv").exists()
        words = f"trials={trials}", f"reuse={rng.choice(['same_code', 'same_code', 'replayed'])}"
        stored = run(*words)
        assert stored.table == run(*words, f"workspace=empty_{number}").table, step
        assert step != "comment" or stored.computed == 0


def test_a_new_subfolder_of_a_listed_one_counts(run):
    write({"link.py": scheme(HERE, "gain = sum(map(np.loadtxt, HERE.glob('*/g.txt')))"), "s1/g.txt": 1})
    run()
    assert run().computed == 0  # though the workspace has appeared beside it
    write({"s2/g.txt": 2})
    assert "*/g.txt has changed" in run().notices


def test_looking_for_an_optional_module_lists_nothing(run):
    head = "import importlib.util; importlib.util.find_spec('not_installed')"
    write({"link.py": scheme(head, "gain = np.loadtxt('g.txt')"), "g.txt": 1})
    run()
    write({"other.txt": 2})
    assert run().computed == 0


def test_what_another_program_writes_for_the_scheme_is_no_input(run):
    body = """
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["sh", "-c", f"echo {draws[0]} > o.txt"], cwd=folder)
        gain = np.loadtxt(f"{folder}/o.txt")"""
    write({"link.py": scheme("import subprocess, tempfile", body)})
    assert (run().computed, run().computed) == (1000, 0)


def test_a_module_chosen_by_a_parameter_costs_no_other_points_work(run):
    write(
        {
            "link.py": scheme("import importlib", "gain = self.model().G"),
            "m/a1.py": "G = 1",
            "m/a2.py": "G = 2",
        }
    )
    edit(
        "link.py",
        "    def metrics",
        "    def check(self): self.model()\n    def model(self): MODEL\n    def metrics",
    )
    edit("link.py", "MODEL", "return importlib.import_module(f'm.a{self.settings.size}')")
    run()
    assert run("grid.size=[1,2]").computed == 1000


def test_a_file_dated_in_the_future_is_not_taken_for_a_childs_output(run):
    write({"link.py": scheme("import os", "os.system('true')\ngain = np.loadtxt('g.txt')"), "g.txt": 3})
    os.utime("g.txt", (4e9, 4e9))
    assert "g.txt" in run().record["provenance"]["inputs"]


@pytest.mark.parametrize("function", ["importlib.import_module", "__import__"])
def test_a_loaded_module_that_is_imported_by_a_computed_name_counts(run, function):
    link = scheme("import importlib", f"gain = {function}('a').G")
    write({"link.py": link, "other.py": scheme("import a", "gain = 0", "other"), "a.py": "G = 3"})
    assert "a.py" in run("plugins=[other.py,link.py]").record["provenance"]["inputs"]


def test_a_shipped_schemes_key_does_not_depend_on_which_others_are_loaded(cli):
    words = ("grid=none", "trials=100", *INLINE, "output=o")
    cli("scheme=alamouti", *words)
    cli("-m", "scheme=vblast,alamouti", *words)
    assert read_run("o/1")["trials_computed"] == 0
