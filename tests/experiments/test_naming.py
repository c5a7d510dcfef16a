from types import SimpleNamespace

from decomp.experiments.naming import config_digest
from decomp.experiments.records import digest


def test_added_keys_count_only_at_other_values():
    problem = SimpleNamespace(added_keys={"rules.windows": False, "fleet.count": None})
    old = {"rules": {"split": True}, "empty": {}}
    new = {"rules": {"split": True, "windows": False}, "empty": {}, "fleet": {"count": None}, "start": None}
    assert config_digest(new, problem) == config_digest(old, problem) == digest(old)
    assert config_digest(new | {"fleet": {"count": 3}}, problem) == digest(old | {"fleet": {"count": 3}})
