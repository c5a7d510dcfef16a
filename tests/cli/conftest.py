import pytest


@pytest.fixture
def small(examples):
    return examples / "pallet_routing" / "small.json"


@pytest.fixture
def hard(cli, tmp_path):
    options = ["customers=60", "pallets=400", "classes=P1", "demands=variable", "count=1"]
    cli("generate", "pallet_routing", *options, f"out={tmp_path / 'hard'}")
    return next((tmp_path / "hard").iterdir())
