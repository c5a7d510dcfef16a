import re
import runpy
from pathlib import Path

import decomp

ROOT = Path(__file__).parent.parent


def program(page):
    return re.search(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_readmes_program_runs(capsys):
    exec(program("README.md"), {})
    assert re.search(r"status +optimal\nobjective +11\n", capsys.readouterr().out)


def test_the_python_pages_program_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    exec(program("docs/python.md"), {})
    assert (tmp_path / "plan.png").exists()
    assert (tmp_path / "plan.json").exists()


def test_the_order_sheet_pages_tables_give_its_summary(cli, tmp_path):
    page = (ROOT / "docs" / "order_sheets.md").read_text(encoding="utf-8")
    tables = [re.sub(r"(?m)^\|-.*\n|^\|", "", table) for table in re.findall(r"(?m)(?:^\|.*\n)+", page)]
    orders, _, *matrices, windows, _, fleet, _, _ = tables
    (tmp_path / "orders.csv").write_text(orders)
    assert re.search(r"```\n(orders .*?)```", page, re.DOTALL)[1] in cli("solve", tmp_path / "orders.csv").out
    assert len(matrices) == 2
    for matrix in matrices:
        (tmp_path / "km.csv").write_text(matrix)
        assert "objective  205\n" in cli("solve", tmp_path / "orders.csv", f"distances={tmp_path / 'km.csv'}").out
    (tmp_path / "orders.csv").write_text(windows)
    (tmp_path / "trucks.csv").write_text(fleet)
    day = decomp.load(tmp_path / "orders.csv", fleet=tmp_path / "trucks.csv").instance
    assert ([kind.count for kind in day.fleet], day.timing.latest.tolist()) == ([None, 1], [1080, 720, 630])


def test_the_api_reference_is_current_and_each_public_name_has_a_docstring():
    script = runpy.run_path(str(ROOT / "scripts" / "api_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["reference"](), "run scripts/api_reference.py"


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name} links to {target}"
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8")) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, f"{page.name} links to {target}#{anchor}"


def test_the_engine_pages_program_maximises_profits():
    names = {"decomp": decomp}
    exec(program("docs/engine.md"), names)
    assert names["model"].maximize


def test_the_benders_pages_program_runs():
    names = {}
    exec(program("docs/benders.md"), names)
    assert "block_lp" in names["result"].stats.checkers
