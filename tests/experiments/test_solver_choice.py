import json
import os
from pathlib import Path

import pytest

import decomp
from decomp.errors import InputError
from decomp.experiments import solver_choice


@pytest.fixture
def sweep(lab, monkeypatch):
    """Sweeps with `solver=auto`, on a machine whose licence gives the named solver, or is busy."""

    def run(licence, *options):
        def licensed():
            if licence == "busy":
                raise InputError("the licence is busy")
            return licence

        monkeypatch.setattr(solver_choice, "_licensed", licensed)
        return lab.cli(*(word for word in lab.words("launcher.width=1", *options) if word != "solver=scip"))

    return run


def solvers(lab):
    return {start["name"]: {start["solver"], *start["checkers"]} for start in lab.starts()}


def test_the_first_decision_holds_for_every_run_and_checker_and_changes_no_name(lab, sweep):
    lab.add(a="solve")
    name = sweep("busy", "--cfg").out[:20]
    assert (sweep("busy").code, lab.files()) == (2, {})
    assert "solver=auto is gurobi" in sweep("gurobi").err
    assert list(lab.files()) == [f"{name}.json"]
    next(lab.out.glob("runs/*")).unlink()
    lab.add(b="solve")
    assert sweep("scip").code == 0
    assert solvers(lab) == {"a": {"gurobi"}, "b": {"gurobi"}}


def test_a_folder_without_a_decision_goes_on_with_the_solver_of_its_finished_runs(lab, sweep):
    lab.add(a="solve")
    sweep("gurobi")
    (lab.out / "solver.json").unlink()
    assert (sweep("busy").code, (lab.out / "solver.json").exists()) == (0, False)  # there is nothing to run
    lab.sweep("seed=1,2")  # on SCIP by name, which says nothing about `auto`
    lab.add(b="solve")
    assert sweep("busy", "seed=3").code == 0
    assert (solvers(lab)["b"], lab.solved()) == ({"gurobi"}, ["a"] * 4 + ["b"])


def test_a_busy_licence_ends_the_sweep_before_any_run(lab, monkeypatch):
    fake = "from decomp import backends, errors\ndef busy(_): raise errors.InputError('busy')\nbackends.choose = busy"
    (lab.home / "sitecustomize.py").write_text(fake)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(lab.home), str(Path(decomp.__file__).parent.parent)]))
    lab.add(a="solve")
    done = lab.cli(*lab.words("solver=auto"))
    assert (done.code, done.err, list(lab.out.rglob("*.json"))) == (2, "decomp: busy\n", [])


def test_of_two_decisions_the_first_is_kept(tmp_path):
    assert [solver_choice._keep(tmp_path / "solver.json", solver) for solver in ("scip", "gurobi")] == ["scip"] * 2


@pytest.mark.parametrize("content", ["", "[]", json.dumps({"solver": "auto"})])
def test_a_damaged_decision_is_refused(lab, sweep, content):
    lab.add(a="solve")
    lab.out.mkdir()
    (lab.out / "solver.json").write_text(content)
    done = sweep("scip")
    assert (done.code, "solver.json: names none" in done.err) == (2, True)
