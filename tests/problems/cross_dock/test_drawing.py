from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from decomp.problems.cross_dock.drawing import LATE, PUNCTUAL, draw
from decomp.problems.cross_dock.instance import Instance
from tests.small_docks import network, solve


def test_late_trucks_are_marked_and_names_stay_text(tmp_path):
    data = network([(0, [9]), (0, [9]), (30, [9])], [{"capacity": 10, "loading_time": 0}], deadline=20)
    data["name"] = data["docks"][0]["id"] = r"$\nonsense{$ <b>"
    figure = Figure()
    draw(Instance.model_validate(data), solve(data, "auto").plan, figure)
    figure.savefig(tmp_path / "plan.svg")
    (axes,) = figure.axes
    assert [to_hex(arc.get_edgecolor()) for arc in axes.patches] == [PUNCTUAL, PUNCTUAL, LATE]
    assert {text.get_text() for text in axes.texts} == {"o", "d +20", data["name"]}
