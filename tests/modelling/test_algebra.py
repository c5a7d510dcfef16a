import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import decomp


@given(st.lists(st.tuples(st.sampled_from("+-r*d"), st.integers(0, 2), st.integers(-4, 4)), max_size=30))
def test_expressions_compute_as_numbers_do(steps):
    model = decomp.Model()
    variables, values = [model.integer() for _ in range(3)], [2, -3, 5]

    def compute(symbols, result):
        history = []
        for operation, index, number in steps:
            term = number * symbols[index] + 1
            options = {"+": result + term, "-": result - term, "r": term - result, "*": result * number}
            result = options.get(operation, result + result)
            history.append(result)
        return history

    point = decomp.Point(values)
    assert [point[expr] for expr in compute(variables, decomp.Expr())] == pytest.approx(compute(values, 0))


def test_sum_copies_no_long_operand():
    model = decomp.Model()
    variables = [model.binary() for _ in range(3000)]
    tracemalloc.start()
    partial_sums = [decomp.Expr()]
    for var in variables:
        partial_sums.append(partial_sums[-1] + var)
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert size < 1000 * len(variables)
    assert (len(partial_sums[-1].terms), len(partial_sums[10].terms)) == (3000, 10)


def test_rows_read_as_algebra():
    model = decomp.Model()
    a, b = model.binary(name="a"), model.binary(name="b")
    assert repr(np.float64(2) * a + a + 1 <= b / 2) == "3 a - 0.5 b <= -1"


def test_mistakes_are_caught_where_they_are_made():
    model = decomp.Model()
    a = model.integer(upper=5)
    with pytest.raises(TypeError, match="two rows"):
        model.add(0 <= a <= 1)
    with pytest.raises(TypeError, match="not linear"):
        a * a
    with pytest.raises(TypeError, match="empty sum"):
        model.add(sum([]) <= 1)
    with pytest.raises(ValueError, match="not finite"):
        model.add(a <= math.nan)
    with pytest.raises(ValueError, match="thresholds=True"):
        a.at_least(2)


@pytest.mark.parametrize(("lower", "upper"), [(0, 1), (2, 3), (-1, 3), (2, 2)])
def test_thresholds_follow_the_count(lower, upper):
    model = decomp.Model()
    count = model.integer(lower=lower, upper=upper, thresholds=True)
    for value in range(lower, upper + 1):
        point = decomp.Point.of(model.variables, {count: value})
        assert not any(point.violates(row) for row in model.rows)
        assert [point[count.at_least(k)] for k in range(-3, 6)] == [value >= k for k in range(-3, 6)]
