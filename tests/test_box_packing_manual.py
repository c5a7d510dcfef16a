import re
from pathlib import Path

import pytest


@pytest.mark.parametrize("problem", ["timed_loading", "load_or_wait"])
def test_the_manuals_checker_plugs_in(solved, examples, tmp_path, problem):
    page = (Path(__file__).parent.parent / "docs" / "box_packing.md").read_text()
    (folder := tmp_path / "mine" / "checkers" / problem).mkdir(parents=True)
    (tmp_path / "mine" / "packers.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    (folder / "row.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    options = examples / problem / "small.txt", f"problem={problem}"
    result = solved(*options, "checkers=row", "--config-dir", tmp_path / "mine")
    assert result["stats"]["checkers"]["one_row"]["calls"] > 0
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(solved(*options)["objective"]))
