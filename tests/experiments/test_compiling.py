"""A sweep compiles before its clocks start."""

import json
import os
import subprocess
import sys

import pytest

from tests.subproblems.test_compiled import SOURCE

METHOD = """
def solve(instance, run):
    import kernel

    kernel.warm_up()
    run.prove(float("inf"))
"""


@pytest.fixture
def own(lab):
    """Configs that give a built-in problem a method with a compiled loop."""
    folder = lab.home / "conf"
    files = {
        "kernel.py": SOURCE,
        "compiled_method.py": METHOD,
        "warm_up/dispatch.yaml": "_target_: kernel.warm_up",
        "method/dispatch/mine.yaml": "# @package _global_\nmethod: mine\n"
        "algorithm: {_target_: compiled_method.solve, _partial_: true}",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def notes_of_a_sweep(lab, own, examples, **variables):
    words = ["sweep", examples / "dispatch", "--config-dir", own, "method=mine", "solver=scip", f"out={lab.out}"]
    done = subprocess.run([sys.executable, "-m", "decomp", *words], env=os.environ | variables, capture_output=True)
    assert done.returncode == 0, done.stderr
    return [json.loads(content)["notes"] for content in lab.files().values()]


def test_no_run_compiles(lab, own, examples):
    assert notes_of_a_sweep(lab, own, examples, NUMBA_CACHE_DIR=str(lab.home / "cache")) == [[]]
    assert list((lab.home / "cache").rglob("*.nbc"))
    assert not (lab.out / "numba").exists()


def test_without_a_cache_the_sweeps_folder_gets_one(lab, own, examples):
    (own / "__pycache__").touch()
    nowhere = str(own / "kernel.py" / "cache")
    assert notes_of_a_sweep(lab, own, examples, NUMBA_CACHE_DIR=nowhere, XDG_CACHE_HOME=nowhere) == [[]]
    assert list((lab.out / "numba").rglob("*.nbc"))
