import pytest

import decomp
from tests.toys import BUSY, Assignment

END_OF_A_TREE = {"scip": "SCIP Status", "gurobi": "Explored"}


def test_the_log_is_printed_on_request_only(solver, capfd):
    decomp.solve(Assignment(BUSY).model(), solver=solver, solver_log=True)
    assert capfd.readouterr().out.count(END_OF_A_TREE[solver]) == 1
    decomp.solve(Assignment(BUSY).model(), solver=solver)
    assert capfd.readouterr().out == ""


def test_a_file_gets_every_tree_of_one_solve(solver, tmp_path, capfd):
    path, toy = tmp_path / "new folder" / "größe.log", Assignment(BUSY)
    decomp.solve(toy.model(), solver=solver, search="iterative", solver_log=path)
    assert path.read_text().count(END_OF_A_TREE[solver]) > 1
    model = toy.master()
    blocks = [model.variables[:6], model.variables[6:12], model.variables[12:]]
    decomp.solve(lambda run: decomp.relax_and_fix(model, run, blocks), solver=solver, solver_log=str(path))
    assert path.read_text().count(END_OF_A_TREE[solver]) == 3
    assert capfd.readouterr().out == ""


def test_a_log_that_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(decomp.InputError, match="cannot be written"):
        decomp.solve(decomp.Model(), solver="scip", solver_log=tmp_path)
    with pytest.raises(decomp.InputError, match="log must be"):
        decomp.solve(decomp.Model(), solver="scip", solver_log=3)
