import math

import pytest

from decomp import InputError
from tests.sheets import WORKBOOKS, Sheet, Shown

ORDERS = "Store No,Store,weight\n,Warehouse,\n007,Alt,500\n008,Berg,600\n"
BOTH_WAYS = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("matrix", "mirrored"),
    [
        (",Warehouse,007,008\nWarehouse,0,1,2\n007,1,0,3\n008,2,3,0\n", False),
        (",depot,7,8\ndepot,0,1 km,2 km\n7,1 km,0,3 km\n8,2 km,3 km,0\n", False),
        (",,depot,Alt,Berg\n,depot,0,1,2\n,Alt,1,0,3\n,Berg,2,3,0\n", False),
        (",depot,Alt,Berg\ndepot,0\nAlt,1,0\nBerg,2,3,0\n", True),
        (",Berg,depot,Alt\nBerg,,2,3\ndepot,,,1\nAlt\n", True),
        (",depot,Alt,Berg\ndepot,0,0,0\nAlt,1,0,0\nBerg,2,3,0\n", True),
        (",depot,Alt,Berg\ndepot,-,1,2\nAlt,-,-,3\nBerg,-,-,-\n", True),
        (",depot,Alt\nAlt,1\nBerg,2,3\n", True),
        (",Alt,Berg\ndepot,1,2\nAlt,,3\n", True),
        ("depot,Alt,Berg\ndepot,0,1,2\nAlt,1,0,3\nBerg,2,3,0\n", False),
        ("From ID,From name,To ID,To name,km\nA,depot,B,Alt,1\nA,depot,C,Berg,2\nB,Alt,C,Berg,3\n", True),
        ("De;À;Distance;Durée\ndepot;Alt;1;9\ndepot;Berg;2;9\nAlt;Berg;3;9\n", True),
        ("from,to,distance\ndepot,Alt,1\nBerg,depot,2\nAlt,Berg,3\nAlt,other,9\n", True),
        ("Nach;Von;min;km\nAlt;depot;9;1\nBerg;depot;9;2\nBerg;Alt;9;3\n", True),
        ("depot,Alt,1\ndepot,Berg,2\nAlt,Berg,3\nAlt,depot,1\nBerg,depot,2\nBerg,Alt,3\n", False),
    ],
)
def test_each_layout_gives_the_same_distances(sheet, matrix, mirrored):
    case = sheet(ORDERS, matrix=matrix)
    assert (case.instance.distances.tolist(), "one direction only" in case.notes) == (BOTH_WAYS, mirrored)


def test_places_without_an_order_count_toward_the_triangle(sheet):
    case = sheet("customer,weight\ndepot,\nAlt,500\n", matrix=",depot,Alt,Berg\ndepot,0,0,0\nAlt,1,0,0\nBerg,2,3,0\n")
    assert case.instance.distances.tolist() == [[0, 1], [1, 0]]


def test_only_the_distances_tell_their_decimal_mark(sheet):
    case = sheet(ORDERS, matrix="from;to;km;hours\ndepot;Alt;950;9.5\ndepot;Berg;1.200;12.5\nAlt;Berg;700;7.5\n")
    assert case.instance.distances[0, 2] == 1200 and "1.200 is read as 1200" in case.notes


def test_a_misspelt_name_that_loses_a_road_is_noted(sheet):
    case = sheet(ORDERS, matrix="from,to,km\ndepot,Alt,1\ndepot,Berg,2\nAlt,Bergg,3\n")
    assert "the orders have no 'Bergg'" in case.notes


@pytest.mark.parametrize("entry", ["", "null", "inf", "2147483647", "1e30", "-"])
def test_a_missing_road(sheet, entry):
    square = f",depot,Alt,Berg\ndepot,0,1,{entry}\nAlt,1,0,3\nBerg,2,3,0\n"
    rows = f"to,from,km\nAlt,depot,1\nBerg,depot,{entry}\ndepot,Alt,1\nBerg,Alt,3\ndepot,Berg,2\nAlt,Berg,3\n"
    for case in (sheet(ORDERS, matrix=square), sheet(ORDERS, matrix=rows)):
        assert case.instance.distances.tolist() == [[0, 1, math.inf], *BOTH_WAYS[1:]]
        assert "no road from 'Warehouse' to '008'" in case.notes


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbooks_matrix_is_read_whole(sheet, kind):
    names = ["depot", Shown(7, "000", "007"), 8]
    rows = [[None, *names], *([name, *row] for name, row in zip(names, BOTH_WAYS, strict=True))]
    case = sheet(ORDERS, kind, matrix={"minutes": rows[:2], "km": Sheet(rows, hidden=[3])})
    assert case.instance.distances.tolist() == BOTH_WAYS and "'km' and 'minutes' both fit" in case.notes


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (",depot,Alt,Berg\ndepot,0,1,\nAlt,1,0,\nBerg,2,3,0\n", "no road leads from the depot to '008'"),
        (",depot,Alt,Berg\ndepot,0,1,2\nAlt,,0,\nBerg,2,3,0\n", "no road leads from '007' back to the depot"),
        (",depot,Alt,Berg\ndepot,0,1 km,900 m\n" + "Alt,1,0,3\nBerg,2,3,0\n", "line 2, column '008'.*'m'.*'km'"),
        (",depot,Alt,Berg\ndepot,0,1,-1\nAlt,1,0,3\nBerg,2,3,0\n", "line 2, column '008'.*negative"),
        ("from,to,time,toll\ndepot,Alt,1,0\n", "the column 'distance' is missing"),
        ("from,to,distance,unit\ndepot,Alt,1,km\ndepot,Berg,900,m\n", "several units"),
        ("from,to,km\ndepot,Alt,1\n", "no row has a road from or to '008'"),
        ("from,to,km\ndepot,Alt,1\ndepot,Berg,2\ndepot,Alt,4\n", "line 4.*a second, different distance"),
    ],
)
def test_a_wrong_matrix_names_its_cause(sheet, matrix, message):
    with pytest.raises(InputError, match=rf"km\.csv.*{message}"):
        sheet(ORDERS, matrix=matrix)
