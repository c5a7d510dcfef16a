import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from joblib import cpu_count

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="follows processes through /proc")


def status(pid):
    """A process's state and parent."""
    with suppress(FileNotFoundError, ProcessLookupError):
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
        return state, int(parent)
    return "Z", 0


def test_ctrl_c_keeps_the_best_plan_and_leaves_the_run_unfinished(lab):
    lab.add(a="solve", b="wait", c="solve")
    screen, terminal = os.openpty()
    sweep = lab.start("launcher.width=1", stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"})
    lab.start_of("b")
    shown = b""
    while b"1 of 3 done, 1 proven, 0 failed" not in shown:
        shown += os.read(screen, 4096)
    os.killpg(sweep.pid, signal.SIGINT)
    assert "2 unfinished" in sweep.communicate()[0]
    os.close(screen)
    os.close(terminal)
    kept = lab.records()["b"]
    assert (sweep.returncode, kept["interrupted"], kept["plan"], kept["bound"]) == (1, True, {"cost": 20}, 5)
    lab.release()
    assert lab.sweep().code == 0
    assert (lab.solved(), lab.records()["b"]["status"]) == (["a", "b", "b", "c"], "optimal")


@pytest.mark.skipif(cpu_count() < 2, reason="needs two cores")
def test_kill_9_of_a_worker_and_then_of_the_sweep_loses_no_finished_result(lab):
    lab.add(a="solve", b="wait", c="solve", d="solve")
    sweep = lab.start("launcher.width=2")
    first = lab.start_of("b")["pid"]
    lab.until(lambda: len(lab.files()) >= 3 and {"a", "c", "d"} <= lab.records().keys())
    finished = {name: content for name, content in lab.files().items() if b'"optimal"' in content}
    worker = status(status(first)[1])[1]
    assert status(worker)[1] == sweep.pid
    os.kill(worker, signal.SIGKILL)
    lab.until(lambda: lab.solved().count("b") == 2)  # the sweep goes on by itself
    os.killpg(sweep.pid, signal.SIGKILL)
    sweep.communicate()
    lab.until(lambda: all(status(start["pid"])[0] == "Z" for start in lab.starts()))
    lab.release()
    assert lab.sweep().code == 0
    assert finished.items() < lab.files().items()
    assert lab.solved() == ["a", "b", "b", "b", "c", "d"]


@pytest.mark.parametrize("width", [1, 2])
def test_workers_save_their_plans_and_end_when_the_sweep_alone_is_killed(lab, width):
    if cpu_count() < width:
        pytest.skip("needs two cores")
    lab.add(a="wait", b="solve")
    sweep = lab.start(f"launcher.width={width}")
    lab.start_of("a")
    sweep.kill()
    sweep.communicate(timeout=100)  # returns once no process has the pipes open
    assert lab.until(lambda: lab.records().get("a"))["plan"] == {"cost": 20}


@pytest.mark.parametrize("width", [1, 2])
def test_a_closed_terminal_stops_a_sweep_in_good_order(lab, width):
    if cpu_count() < width:
        pytest.skip("needs two cores")
    lab.add(a="wait", b="wait", c="solve")
    screen, terminal = os.openpty()
    sweep = lab.start(f"launcher.width={width}", stdout=terminal, stderr=terminal)
    lab.until(lambda: len(lab.starts()) == width)
    os.close(screen)
    os.close(terminal)
    os.killpg(sweep.pid, signal.SIGHUP)
    assert sweep.wait() == 1
    assert [(record["interrupted"], record["plan"]) for record in lab.records().values()] == [
        (True, {"cost": 20})
    ] * width


def test_a_sweep_under_nohup_goes_on(lab):
    lab.add(a="wait", b="solve")
    sweep = lab.start("launcher.width=1", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    os.kill(lab.start_of("a")["pid"], signal.SIGHUP)
    os.killpg(sweep.pid, signal.SIGHUP)
    lab.release()
    assert sweep.communicate()[0].startswith("2 of 2 done, 2 proven")


def test_a_closed_pipe_loses_no_run_and_no_exit_code(lab):
    lab.add(a="solve", b="raise", c="solve")
    reader, writer = os.pipe()
    os.close(reader)
    sweep = lab.start("launcher.width=1", stdout=writer, stderr=subprocess.STDOUT)
    os.close(writer)
    assert (sweep.wait(), sorted(lab.records())) == (1, ["a", "b", "c"])


def test_two_sweeps_of_one_folder_solve_nothing_twice(lab):
    lab.add(a="wait", b="solve")
    first = lab.start("launcher.width=1")
    lab.start_of("a")
    second = lab.start("launcher.width=1")
    lab.start_of("b")
    lab.release()
    assert [sweep.communicate()[0][:11] for sweep in (first, second)] == ["2 of 2 done"] * 2
    assert lab.solved() == ["a", "b"]
