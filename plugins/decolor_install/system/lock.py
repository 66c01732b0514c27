"""Lets one installer at a time change a user's files."""

import contextlib
import errno
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from decolor_install.system.machine import Machine
from decolor_install.system.messages import say

POLL_SECONDS = 0.2


@contextlib.contextmanager
def only_installer(machine: Machine) -> Iterator[None]:
    """Hold the installer's lock, waiting if need be. The system releases the lock of a killed process."""
    # Not in Decolor's own folder, which the holder may make or remove.
    path = (machine.home if os.access(machine.home, os.W_OK) else machine.data) / ".decolor-install.lock"
    file = _try_to_lock(path)
    if not file:
        say("Another Decolor installer is running. Waiting for it to finish; Ctrl+C gives up...")
    while not file:
        time.sleep(POLL_SECONDS)
        file = _try_to_lock(path)
    with file:
        try:
            yield
        finally:
            if sys.platform == "win32":  # Windows cannot delete an open file, ours or a new holder's
                file.close()
            with contextlib.suppress(OSError):
                path.unlink()


def _try_to_lock(path: Path) -> BinaryIO | None:
    file = path.open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The last holder may have removed the file since it was opened.
        if os.path.samestat(os.fstat(file.fileno()), path.stat()):
            return file
    except OSError as error:
        if error.errno in (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP):
            return file  # some network drives have no locks, and must still be usable
    file.close()
    return None
