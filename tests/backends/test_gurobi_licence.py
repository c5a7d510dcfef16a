"""How many tokens a solve takes, and what it does when there are none. The token server is a mock."""

import time
from concurrent.futures import ThreadPoolExecutor

import gurobipy
import pytest

import decomp
from decomp import Verdict, backends
from decomp.backends import gurobi, gurobi_environments
from tests.toys import BUSY, Assignment, market_split

IN_USE = "Request denied: use limit (1) exceeded"


class Server:
    def __init__(self):
        self.tokens, self.started, self.refusals = 100, 0, []

    def environment(self, start=gurobipy.Env, **options):
        if self.refusals or self.started == self.tokens:
            raise gurobipy.GurobiError(gurobipy.GRB.Error.NO_LICENSE, self.refusals.pop() if self.refusals else IN_USE)
        self.started += 1
        return start(**options)


@pytest.fixture
def server(monkeypatch):
    server = Server()
    monkeypatch.setattr(gurobipy, "Env", server.environment)
    monkeypatch.setattr(gurobi_environments, "_environments", [])
    monkeypatch.setattr(backends, "_chosen", {"scip": "scip", "gurobi": "gurobi"})
    monkeypatch.setattr(gurobi, "FREE_LIMIT", 5)  # so the free licence passes for a full one
    return server


def benders(workers):
    """Each check solves an LP and a MIP, and is slow enough to go to the pool."""
    toy = Assignment(BUSY, jobs=5)

    def check(load, deadline):
        model = decomp.Model()
        model.add(model.integer(cost=1.5) >= toy.least_lateness(load.jobs))
        bound = decomp.Relaxation(model, "gurobi").solve().objective
        time.sleep(0.01)
        return Verdict.costs(decomp.solve(model, solver="gurobi", workers=1).objective, bound=bound)

    result = decomp.solve(toy.late_model(check), solver="auto", workers=workers)
    assert (result.solver, result.status, result.objective) == ("gurobi", "optimal", pytest.approx(toy.best(1.5)[0]))
    assert result.stats.checks > 5


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_a_worker_takes_one_token_at_most(server, workers):
    benders(workers)
    benders(workers)
    assert 1 <= server.started <= workers


def test_workers_share_the_only_token(server):
    server.tokens = 1
    benders(3)


def test_solves_on_a_users_own_threads_do_not_wait_for_each_other(server):
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: decomp.solve(market_split(), solver="gurobi", time_limit=1), range(2)))
    assert server.started == 2
    assert all(result.plan is not None for result in results)


@pytest.mark.parametrize("solver", ["auto", "gurobi"])
def test_a_busy_licence_is_waited_for(server, solver):
    server.refusals = [IN_USE, "All tokens currently in use"]
    result = decomp.solve(Assignment(BUSY).model(), solver=solver)
    assert (result.solver, result.status) == ("gurobi", "optimal")
    assert any("licence is busy" in note for note in result.notes)


@pytest.mark.parametrize("solver", ["auto", "gurobi"])
def test_a_licence_that_stays_busy_is_an_error_and_is_asked_again_later(server, solver):
    server.tokens = 0
    with pytest.raises(decomp.InputError, match=r"still busy.*use limit.*solver=scip"):
        decomp.solve(Assignment(BUSY).model(), solver=solver, time_limit=0.5)
    server.tokens = 1
    assert decomp.solve(Assignment(BUSY).model(), solver=solver).solver == "gurobi"


def test_auto_takes_scip_at_once_without_a_valid_licence(server):
    server.refusals = ["License expired 2020-01-01"]
    result = decomp.solve(Assignment(BUSY).model())
    assert (result.solver, result.notes) == ("scip", ())
