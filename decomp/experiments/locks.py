"""Keeps the sweeps that share a folder from doing the same thing twice.

A lock is one byte of one file, and ends with its process. On Unix it is a POSIX record lock, the kind that NFS and
Lustre honour between nodes. Libraries lock whole files, which would take a file for each run.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def attempt(root: Path, name: str) -> Iterator[bool]:
    """Hold the lock of a hexadecimal name, if it is free. A file system without locks grants them all.

    A process must hold one at a time, since closing the file gives up all its locks.
    """
    byte = int(name[:12], 16)
    with (root / ".lock").open("ab", buffering=0) as file:
        granted = _set(file.fileno(), byte, locked=True)
        try:
            yield granted
        finally:
            if granted:
                _set(file.fileno(), byte, locked=False)


def _set(file: int, byte: int, *, locked: bool) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(file, byte % (2**31 - 1), os.SEEK_SET)  # two runs that share a byte take turns
            msvcrt.locking(file, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN, 1, byte)
    except (OSError, ImportError) as error:
        return getattr(error, "errno", None) not in (errno.EACCES, errno.EAGAIN)
    return True
