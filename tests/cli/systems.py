"""For tests that need more than every system has."""

import os
import sys

import pytest

on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="uses Linux's devices, file names or attributes"
)
on_posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX links, permissions, limits or signals")
as_root = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0, reason="gives a file away, as root"
)


def full_disk(room):
    """Options for `decolor` under which no file can grow past `room` bytes."""
    import resource

    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        "env": {"PYTHONDONTWRITEBYTECODE": "1"},
    }
