"""On PYTHONPATH, takes from every Python process what Windows lacks, and the packages that only Slurm needs."""

import asyncio  # noqa: F401 (on Windows, it takes other parts than here)
import multiprocessing.popen_fork
import os
import signal
import socket
import subprocess  # noqa: F401 (it looks for fcntl as it is imported)
import sys
from types import SimpleNamespace

multiprocessing.popen_fork.signal = SimpleNamespace(**vars(signal))  # Windows has its own way to kill a process

MODULES = "fcntl resource pwd grp termios pty tty multiprocessing.forkserver multiprocessing.popen_forkserver submitit"
NAMES = {
    os: "fork forkpty killpg setpgid getpgid setsid sysconf getuid geteuid getgid sched_getaffinity getloadavg mkfifo",
    signal: "SIGHUP SIGKILL SIGALRM SIGUSR1 SIGUSR2 SIGSTOP SIGCONT SIGQUIT SIGPIPE SIGCHLD alarm pthread_sigmask",
    socket: "AF_UNIX",
}

sys.modules.update(dict.fromkeys(MODULES.split()))
for module, names in NAMES.items():
    for name in names.split():
        vars(module).pop(name, None)
