from itertools import combinations
from pathlib import Path

import matplotlib
import pytest
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import decomp
from decomp.problems.route_map import route_colour


def test_a_large_map_has_every_name_and_route_number_and_none_hides_another(stores):
    sheet, plan = stores(100, 3)
    figure = decomp.load(sheet).plot(plan)
    texts, renderer = figure.axes[0].texts, FigureCanvasAgg(figure).get_renderer()
    expected = {"depot", *(f"Store {n}" for n in range(100)), *map(str, range(1, 35))}
    assert {text.get_text() for text in texts} == expected
    assert not any(a.overlaps(b) for a, b in combinations([text.get_window_extent(renderer) for text in texts], 2))
    assert len({route_colour(index) for index in range(40)}) == 40


def test_each_route_stands_on_its_own_trucks_floor(day):
    floors = decomp.load(day.files[0]).plot(day.files[1]).axes[1]
    assert [shapes.get_paths()[1].get_extents().width for shapes in floors.collections] == pytest.approx([1, 0.6, 0.6])
    assert [text.get_text()[:5] for text in floors.texts if "distance" in text.get_text()] == [
        "Route",
        "=van:",
        "=van:",
    ]


@pytest.fixture
def named(tmp_path, monkeypatch):
    """An order sheet with one name, on a machine that has only the fonts that come with matplotlib."""
    own = [f for f in font_manager.fontManager.ttflist if Path(f.fname).is_relative_to(matplotlib.get_data_path())]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", list)

    def write(name):
        (tmp_path / "o.csv").write_text(f"customer,x,y,weight,pallets\ndepot,0,0,,\n{name},3,4,900,4\n", "utf-8")
        return tmp_path / "o.csv"

    return write


@pytest.mark.filterwarnings("error:Glyph", "error:no font")
def test_a_letter_that_the_font_lacks_comes_from_another(named):
    case = decomp.load(named("Shop \N{CIRCLED LATIN CAPITAL LETTER A}"))
    figure = case.plot(case.solve(method="savings", workers=1))
    FigureCanvasAgg(figure).draw()
    assert all(len(text.get_fontfamily()) == 2 for text in figure.findobj(Text) if "Shop" in text.get_text())


def test_letters_that_no_font_has_get_a_note(named, cli, tmp_path):
    done = cli("solve", sheet := named("北京"), "method=savings", f"plot={tmp_path / 'p.png'}", f"out={tmp_path / 'r'}")
    assert (done.code, done.err.count("no font on this machine has 京 北")) == (0, 1)
    with pytest.warns(UserWarning, match="no font") as warned:
        decomp.load(sheet).plot(tmp_path / "r")
    assert warned[0].filename == __file__
