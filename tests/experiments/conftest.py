import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

OWN_CONFIGS = ("--config-dir", str(Path(__file__).parent / "lab"))


class Lab:
    """Instances of the problem in lab/, and sweeps over them."""

    def __init__(self, home, cli):
        self.home, self.cli, self.started = home, cli, []
        self.instances, self.out = home / "in #1, ü=${x}", home / "it's out #2, ü=${x} $(touch hacked)"
        self.instances.mkdir()

    def add(self, **acts):
        for name, act in acts.items():
            (self.instances / f"{name}.json").write_text(json.dumps({"problem": "stunt", "name": name, "act": act}))

    def words(self, *options):
        return ["sweep", str(self.instances), *OWN_CONFIGS, "solver=scip", f"out={self.out}", *options]

    def sweep(self, *options):
        return self.cli(*self.words("launcher.width=1", *options))

    def start(self, *options, **popen):
        popen = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": self.home, "text": True} | popen
        command = [sys.executable, "-m", "decomp", *self.words(*options)]
        self.started.append(subprocess.Popen(command, start_new_session=True, **popen))
        return self.started[-1]

    def release(self):
        (self.home / "go").touch()

    def starts(self):
        log = self.home / "starts"
        return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []

    def solved(self):
        return sorted(start["name"] for start in self.starts())

    def files(self):
        return {path.name: path.read_bytes() for path in self.out.glob("runs/*.json")}

    def records(self):
        return {record["instance"]: record for record in map(json.loads, self.files().values())}

    def start_of(self, name):
        return self.until(lambda: next((start for start in self.starts() if start["name"] == name), None))

    @staticmethod
    def until(condition):
        end = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < end, "it never happened"
            time.sleep(0.05)
        return value


@pytest.fixture
def lab(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    lab = Lab(tmp_path, cli)
    yield lab
    lab.release()
    for process in lab.started:
        if process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
