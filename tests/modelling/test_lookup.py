import copy
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import decomp


@pytest.fixture
def model():
    model = decomp.Model()
    model.integers(3, lower=[1, 2, 3], upper=9, cost=1, name="open")
    model.continuous(lower=0.5, cost=1, name="flow")
    return model


def test_values_come_in_the_shape_of_their_keys(model):
    result = decomp.solve(model, solver="scip")
    flow = model["flow"]
    assert result[{"a": ["open[1]", (flow, 2 * flow)], "b": {}}] == {"a": [2, (0.5, 1)], "b": {}}
    assert result[np.array([["open[0]"], ["flow"]])].tolist() == [[1], [0.5]]
    assert result[(name for name in ["flow"])] == [0.5]
    assert result[model[np.array(["open[0]", "open[2]"])].sum()] == 4


def test_copies_and_pickles_know_the_names(model):
    result = decomp.solve(model, solver="scip")
    for duplicate in (copy.copy, copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))):
        twin = duplicate(model)
        assert twin["flow"] is twin.variables[3] is twin[model["flow"]]
        assert duplicate(result)[["open[2]", twin["flow"]]] == [3, 0.5]


def test_a_model_with_many_costs_can_be_pickled(model):
    model.binaries(2000, cost=1)
    twin = pickle.loads(pickle.dumps(model))
    assert list(map(id, twin.objective.terms)) == list(map(id, twin.variables))


def test_the_manual_pages_programs_run(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "own_models.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in capsys.readouterr().out


def test_names_follow_a_model_that_changes(model):
    flow = model["flow"]
    grown = copy.copy(model)
    grown.variables = list(model.variables)
    late = grown.binary(name="late")
    assert grown["late"] is late
    with pytest.raises(KeyError, match="no variable is named 'late'"):
        model["late"]
    flow.name = "stream"
    assert model["stream"] is flow
    model.binary(name="stream")
    with pytest.raises(KeyError, match="several variables"):
        model["stream"]
    assert len(model.select("stream")) == 2


def test_select_is_flat_and_in_the_models_order(model):
    assert [var.index for var in model.select(["flow", {"k": ("open[?]", model["open[0]"])}])] == [0, 1, 2, 3]
    assert [var.name for var in model.select("*2]")] == ["open[2]"]
    assert model.select([]) == []


def test_wrong_keys_are_named(model):
    with pytest.raises(KeyError, match="did you mean 'flow'"):
        model["flows"]
    with pytest.raises(decomp.InputError, match=r"no variable is named 'shut\*'"):
        model.select("shut*")
    with pytest.raises(ValueError, match="another model"):
        model.select([decomp.Model().binary()])
    with pytest.raises(TypeError, match="the expression 2 flow"):
        model.select(2 * model["flow"])
    with pytest.raises(TypeError, match="got 0"):
        model[0]
    with pytest.raises(TypeError, match="not iterable"):
        list(model)
