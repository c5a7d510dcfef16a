"""The sheets, matrices and VRPLIB files among the public cases with known readings."""

import csv
import re

import pytest

CORRECTED = {"matrix.xlsx": "6"}  # listed with 7, the length of one route. Two direct trips take 2 + 4


def test_each_file_has_its_right_optimum_or_its_note(data, solved, monkeypatch):
    monkeypatch.chdir(data / "faults")
    with open("expected.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if not row["file"].endswith((".py", ".json"))]
    assert rows
    for row in rows:
        result = solved(row["file"], *row["options"].split())
        if right := CORRECTED.get(row["file"], row["right"]):
            assert (result["status"], result["objective"]) == ("optimal", pytest.approx(float(right))), row["file"]
        else:
            assert re.search(row["or_names"], "\n".join(result["notes"])), row["file"]
