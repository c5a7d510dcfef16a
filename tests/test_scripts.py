"""Which venv the scripts keep, and which they make anew."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parent.parent / "scripts" / "environment.sh"


def ensure(venv, python):
    environment = os.environ | {"DECOMP_VENV": str(venv), "PYTHON": str(python)}
    command = ["bash", "-euc", 'source "$0"; ensure_venv', SCRIPT]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def old_python(path):
    """Runs its -c argument as Python 3.9 would."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "import sys; sys.version_info = (3, 9); $2"\n')
    path.chmod(0o755)
    return path


@pytest.fixture
def venv(tmp_path):
    folder = tmp_path / "my venv"
    old_python(folder / "bin" / "python")
    old_python(folder / "bin" / "pip")
    (folder / "pyvenv.cfg").touch()
    (folder / "installed").touch()
    return folder


def test_a_venv_of_the_wrong_python_is_replaced_and_a_right_one_kept(venv):
    done = ensure(venv, sys.executable)
    assert (done.returncode, "Replacing" in done.stderr, (venv / "installed").exists()) == (0, True, False)
    (venv / "installed").touch()
    assert (ensure(venv, sys.executable).stderr, (venv / "installed").exists()) == ("", True)


def test_nothing_is_removed_without_a_python_to_replace_it(venv, tmp_path):
    done = ensure(venv, old_python(tmp_path / "python3.9"))
    assert (done.returncode, "is not Python 3.11 to" in done.stderr, (venv / "installed").exists()) == (2, True, True)
