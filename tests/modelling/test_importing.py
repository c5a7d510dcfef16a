import copy
import math
import pickle

import gurobipy as gp
import pulp
import pyomo.environ as pyo
import pyscipopt as scip
import pytest
from pyomo import gdp

import decomp

INF = math.inf
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # PuLP's, about its next version


def stated(model):
    """The whole model as text."""
    return {
        "objective": f"{'max' if model.maximize else 'min'} {model.objective}",
        "variables": [(var.name, var.lower, var.upper, var.integral) for var in model.variables],
        "rows": [f"{row.name}: {row}" for row in model.rows],
        "indicators": [f"{i.row.name}: {i.binary} = {i.value} -> {i.row}" for i in model.indicators],
    }


@pytest.fixture
def grb():
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:
        yield model


@pytest.fixture
def sc():
    model = scip.Model()
    model.hideOutput()
    return model


def test_gurobipy_with_pending_changes(grb, solver):
    x = grb.addMVar((1, 2), lb=-INF, ub=0.3 / 0.1, vtype="I", name="x")
    y = grb.addVars(["a"], vtype="B", ub=5, name="y")
    z = grb.addVar(name="z")
    gone = grb.addVar()
    grb.addConstr(x.sum() + 2 * y["a"] <= 6, "cap").Lazy = 1
    grb.addConstr(z >= -1e30)
    grb.addGenConstrIndicator(z, False, x[0, 0].item() + 1 == 2, name="off")
    grb.setObjective(2 * x[0, 0] + x[0, 1] + 3 * y["a"] - z + 7, gp.GRB.MAXIMIZE)
    grb.remove(gone)
    model = decomp.import_model(grb)
    assert stated(model) == {
        "objective": "max 2 x[0,0] + x[0,1] + 3 y[a] - z + 7",
        "variables": [("x[0,0]", -INF, 3, True), ("x[0,1]", -INF, 3, True), ("y[a]", 0, 1, True), ("z", 0, 1, True)],
        "rows": ["cap: x[0,0] + x[0,1] + 2 y[a] <= 6"],
        "indicators": ["off: z = 0 -> x[0,0] == 1"],
    }
    result = decomp.solve(model, solver=solver)
    grb.optimize()
    assert result.objective == grb.ObjVal == 16
    assert (result[x].tolist(), result[x[0, 1]], result[y], result[z]) == ([[3, 1]], 1, {"a": 1}, 1)
    assert result[model[x].sum()] == 4
    assert [var.name for var in model.select([z, x[:, 1]])] == ["x[0,1]", "z"]
    decomp.import_model(grb)
    assert grb.ObjVal == 16


def test_the_users_variables_serve_copies_and_callbacks_but_not_pickles(grb):
    x = grb.addVars(2, vtype="B", obj=-1, name="x")
    model = decomp.import_model(grb)
    twin = copy.deepcopy(model)
    twin.lazy(lambda point: twin[x[0]] <= 0 if point[x][0] else None)
    result = decomp.solve(twin, solver="scip")
    assert result[x] == copy.deepcopy(result)[x] == {0: 0, 1: 1}
    assert pickle.loads(pickle.dumps(result))["x[1]"] == 1
    with pytest.raises(decomp.InputError, match="only names"):
        pickle.loads(pickle.dumps(model))[x]
    for stranger in (grb.copy().getVars()[0], x[0] + 1):
        with pytest.raises(decomp.InputError, match="not among the variables"):
            result[stranger]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, x, y: m.setObjective(x * y), "quadratic objective"),
        (lambda m, x, y: m.addConstr(x * y <= 1, "area"), "quadratic constraint 'area'"),
        (lambda m, x, y: m.addSOS(1, [x, y]), "SOS"),
        (lambda m, x, y: m.addGenConstrAbs(x, y, "size"), "'size' of type ABS"),
        (lambda m, x, y: m.addGenConstrPWL(x, y, [0, 1], [0, 1]), "type PWL"),
        (lambda m, x, y: m.addGenConstrNL(x, gp.nlfunc.exp(y)), "type NL"),
        (lambda m, x, y: m.setPWLObj(x, [0, 1, 2], [0, 1, 4]), "piecewise-linear objective"),
        (lambda m, x, y: m.addVar(1, 2, vtype="S", name="lot"), "semi-continuous variable 'lot'"),
        (lambda m, x, y: m.addVar(1, 2, vtype="N"), "semi-integer"),
        (lambda m, x, y: m.setObjectiveN(x + y, 1), "several objectives"),
        (lambda m, x, y: m.setAttr("NumScenarios", 2), "several scenarios"),
        (lambda m, x, y: m.addVar(lb=INF, name="far"), "'far' has a number that is not finite"),
    ],
)
def test_gurobipy_refusals(grb, change, message):
    change(grb, grb.addVar(), grb.addVar())
    with pytest.raises(decomp.InputError, match=message):
        decomp.import_model(grb)


def test_a_gurobipy_callback_is_missed_aloud(grb):
    grb.Params.LazyConstraints = 1
    with pytest.warns(UserWarning, match="no callback is imported"):
        assert not decomp.import_model(grb).variables


def test_pyscipopt_before_and_after_its_solve(sc, solver):
    z = sc.addVar("z", lb=None, ub=9)
    x = sc.addMatrixVar((1, 2), vtype="I", name="x", ub=4)
    b, c = sc.addVar("b", "B"), sc.addVar("c", "B")
    sc.addCons(1 <= (x[0, 0] + 2 * x[0, 1] <= 7), "range")  # noqa: SIM300
    sc.addConsKnapsack([b, c], [2, 3], 4, name="sack")
    sc.addConsIndicator(z <= 2, b, activeone=False, name="off")
    sc.addConsIndicator(x[0, 1] >= 2, b, name="on")
    sc.setObjective(z + x[0, 0] + 3 * c + 5, "maximize")
    before = stated(decomp.import_model(sc))
    assert before == {
        "objective": "max z + x_0_0 + 3 c + 5",
        "variables": [
            ("z", -INF, 9, False),
            *((f"x_0_{j}", 0, 4, True) for j in (0, 1)),
            *((n, 0, 1, True) for n in "bc"),
        ],
        "rows": ["range: x_0_0 + 2 x_0_1 >= 1", "range: x_0_0 + 2 x_0_1 <= 7", "sack: 2 b + 3 c <= 4"],
        "indicators": ["off: b = 0 -> z <= 2", "on: b = 1 -> - x_0_1 <= -2"],
    }
    sc.optimize()
    model = decomp.import_model(sc)
    result = decomp.solve(model, solver=solver)
    assert stated(model) == before
    assert result.objective == pytest.approx(sc.getObjVal()) == 17
    assert (result[x].tolist(), result[{"b": b}], sc.getNVars(False)) == ([[3, 2]], {"b": 1}, 7)


def test_pyscipopt_with_equal_names_and_a_slack_that_costs(sc):
    x, y, b = sc.addVar("v", lb=3), sc.addVar("v", lb=1), sc.addVar("b", "B", obj=9)
    slack = sc.getSlackVarIndicator(sc.addConsIndicator(x + 2 * y <= 1, b))
    sc.setObjective(x + y + slack)
    result = decomp.solve(decomp.import_model(sc), solver="scip")
    assert (result.objective, result[[x, y]]) == (8, [3, 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, x, y: m.addCons(x * y <= 1, "area"), "nonlinear constraint 'area'"),
        (lambda m, x, y: m.addConsSOS1([x, y]), "SOS1 constraint"),
        (lambda m, x, y: m.addConsAnd([x], y), "the and constraint"),
        (lambda m, x, y: m.addConsDisjunction([x <= 0, y <= 0]), "disjunction"),
        (lambda m, x, y: m.includeConshdlr(scip.Conshdlr(), "tours", "", needscons=False), "handler 'tours'"),
        (lambda m, x, y: m.includePricer(scip.Pricer(), "paths", ""), "pricer 'paths'"),
        (lambda m, x, y: m.addConsIndicator(x <= 0, y, activeone=False), "'twin_neg' negates"),
        (lambda m, x, y: m.freeProb(), "no problem"),
    ],
)
def test_pyscipopt_refusals(sc, change, message):
    change(sc, sc.addVar("twin", "B"), sc.addVar("twin", "B"))
    with pytest.raises(decomp.InputError, match=message):
        decomp.import_model(sc)


def test_pyomo_with_its_active_parts_and_present_values(solver):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(initialize=1, mutable=True)
    m.x = pyo.Var(["a", "b"], [1], domain=pyo.NonNegativeIntegers, bounds=(-3, 2 * m.p))
    m.f = pyo.Var(domain=pyo.Binary)
    m.off = pyo.Block()
    m.off.y = pyo.Var()
    m.off.unused = pyo.Var()
    m.off.square = pyo.Constraint(expr=m.off.y**2 <= 1)
    m.sum = pyo.Expression(expr=m.x["a", 1] + m.p * m.f * m.x["b", 1])
    m.range = pyo.Constraint(expr=(2, m.sum + m.f, 9))
    m.link = pyo.Constraint([0, 1], rule=lambda m, k: m.off.y + k == m.x["a", 1])
    m.old = pyo.Objective(expr=m.f)
    m.new = pyo.Objective(expr=m.off.y + 3 * m.x["b", 1] + 4 * m.f, sense=pyo.maximize)
    for part in (m.off, m.old, m.link[0]):
        part.deactivate()
    m.f.fix(1)
    m.p = 2
    model = decomp.import_model(m)
    assert stated(model) == {
        "objective": "max 3 x[b,1] + off.y + 4",
        "variables": [("x[a,1]", 0, 4, True), ("x[b,1]", 0, 4, True), ("f", 1, 1, True), ("off.y", -INF, INF, False)],
        "rows": ["range: x[a,1] + 2 x[b,1] >= 1", "range: x[a,1] + 2 x[b,1] <= 8", "link[1]: - x[a,1] + off.y == -1"],
        "indicators": [],
    }
    result = decomp.solve(model, solver=solver)
    assert (result[m.x], result[m.f], result[m.x[:, 1]]) == ({("a", 1): 0, ("b", 1): 4}, 1, [0, 4])
    assert model.select([m.f, m.x["a", 1]]) == [model.variables[0], model.variables[2]]
    with pytest.raises(decomp.InputError, match="not among the variables"):
        result[m.off.unused]


def choice(m):
    return gdp.Disjunction(expr=[[m.x[0] >= 2], [m.x[1] >= 1]])


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1), "nonlinear constraint 'it'"),
        (lambda m: pyo.Constraint(expr=abs(m.x[0]) <= 1), "nonlinear constraint 'it'"),
        (lambda m: pyo.Constraint(expr=(m.x[0], m.x[1], 3)), "constraint 'it' cannot be read"),
        (lambda m: pyo.Objective(expr=m.x[1]), "several active objectives"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "SOSConstraint 'it'"),
        (lambda m: pyo.LogicalConstraint(expr=m.truth), "LogicalConstraint 'it'"),
        (lambda m: pyo.Var(domain=pyo.RangeSet(0, 6, 2)), "variable 'it' with the domain"),
        (lambda m: m.x[0].fix(), "fixed, but has no value"),
        (lambda m: m.x[0].fix(7, skip_validation=True), "outside its bounds"),
        (choice, "Disjunction 'it'"),
    ],
)
def test_pyomo_refusals(component, message):
    m = pyo.ConcreteModel()
    m.x, m.truth = pyo.Var([0, 1], bounds=(0, 5)), pyo.BooleanVar()
    m.cost = pyo.Objective(expr=m.x[0])
    m.it = component(m)
    with pytest.raises(decomp.InputError, match=message):
        decomp.import_model(m)


def test_a_pyomo_disjunction_is_taken_once_it_is_transformed():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=(0, 5))
    m.cost, m.either = pyo.Objective(expr=m.x[0] + 3 * m.x[1]), choice(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert decomp.solve(decomp.import_model(m), solver="scip")[m.x] == {0: 2, 1: 0}


def test_pulp_with_unused_variables(solver):
    problem = pulp.LpProblem("p", pulp.LpMaximize)
    x = pulp.LpVariable.dicts("x", ([0], [0, 1]), cat="Binary")
    free, count = pulp.LpVariable("free"), pulp.LpVariable("count", None, 4.5, "Integer")
    problem += 2 * x[0][1] + free + 1
    problem += free + 1 <= count, "cap"
    problem += count + 3 * x[0][1] == 4
    model = decomp.import_model(problem)
    assert stated(model) == {
        "objective": "max free + 2 x_0_1 + 1",
        "variables": [("count", -INF, 4, True), ("free", -INF, INF, False), ("x_0_1", 0, 1, True)],
        "rows": ["cap: - count + free <= -1", "_C1: count + 3 x_0_1 == 4"],
        "indicators": [],
    }
    result = decomp.solve(model, solver=solver)
    assert (result[x], result[count], len(model.select(x))) == ({0: {0: None, 1: 0}}, 4, 1)
    for stranger in ([x[0][0]], free + count):
        with pytest.raises(decomp.InputError, match="not among the variables"):
            result[stranger]
    count.cat = "binary"
    with pytest.raises(decomp.InputError, match="unknown category 'binary'"):
        decomp.import_model(problem)
    problem.sos1[0] = {free: 1, count: 2}
    with pytest.raises(decomp.InputError, match="SOS"):
        decomp.import_model(problem)


def test_bounds_that_leave_no_value_make_the_model_infeasible(solver):
    problem = pulp.LpProblem()
    problem += pulp.LpVariable("n", 0.2, 0.8, "Integer") <= 5
    assert decomp.solve(decomp.import_model(problem), solver=solver).status == "infeasible"


@pytest.mark.parametrize(
    ("source", "message"),
    [(pyo.AbstractModel(), "create_instance"), (decomp.Model(), "expected a gurobipy"), ("none.mps", "none.mps")],
)
def test_other_sources_are_refused(source, message):
    with pytest.raises(decomp.InputError, match=message):
        decomp.import_model(source)


def test_names_that_gurobipy_cannot_read_back_are_imported(grb):
    opened = grb.addVars(["São Paulo", "Oslo"], vtype="B", name="open")
    grb.addConstrs((opened[town] <= 1 for town in ["São Paulo"]), "für")
    model = decomp.import_model(grb)
    assert model["open[São Paulo]"] is model[opened["São Paulo"]]
    assert model.rows[0].name == "für[São Paulo]"


def test_the_algebra_of_the_source_is_refused_with_advice_but_its_variables_give_a_start(sc):
    x = sc.addVar("x", vtype="B")
    model = decomp.import_model(sc)
    for mistake in (
        lambda: model.add(x <= 1),
        lambda: model[x] + x,
        lambda: model[x] <= x,
        lambda: setattr(model, "objective", 2 * x),
        lambda: model.add_indicator(x, model[x] <= 1),
    ):
        with pytest.raises(TypeError, match=r"pyscipopt .* model\[x\] in place of"):
            mistake()
    mine = pyo.ConcreteModel()
    mine.x, mine.y = pyo.Var(), pyo.Var()
    model = decomp.import_model(mine)
    model.start(pyo.ComponentMap([(mine.y, 2)]))
    model.start({"x": 1})
    assert [[(var.index, value) for var, value in start.items()] for start in model.starts] == [[(1, 2)], [(0, 1)]]


@pytest.mark.parametrize("call", [decomp.solve, decomp.benders, decomp.Relaxation, decomp.irreducible_infeasible_set])
def test_a_model_that_was_not_imported_gets_that_advice(call):
    for source in (gp.Model(), "depots.lp"):
        with pytest.raises(TypeError, match="import_model"):
            call(source)


def test_a_cut_in_the_sources_variables_gets_advice():
    source = gp.Model()
    take = source.addVar(vtype="B", obj=-1)
    lazy, checked = decomp.import_model(source), decomp.import_model(source)
    lazy.lazy(lambda point: take <= 0)
    checked.on_incumbent(split=lambda p: [0], check=lambda *_: decomp.Verdict.infeasible(), cut=decomp.no_good([take]))
    for model in (lazy, checked):
        with pytest.raises(TypeError, match=r"with model\[x\] in place"):
            decomp.solve(model, solver="scip")


def test_a_readers_note_is_a_warning(tmp_path):
    (file := tmp_path / "hyphen.lp").write_text("Minimize\n a-b\nSubject To\n a + b <= 1\nEnd\n")
    with pytest.warns(UserWarning, match="a-b"):
        decomp.import_model(file)
