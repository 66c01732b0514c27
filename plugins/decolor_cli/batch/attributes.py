"""Copying a replaced file's owner, permissions and extended attributes to the new one."""

import ctypes
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

_ACCESS_LIST = "system.posix_acl_access"
_TIED_TO_CONTENT = {"security.ima", "security.evm", "security.capability"}  # signatures, and rights to run
_COPYFILE_ACL_AND_XATTR = 0b101


def copy(old: Path, new: Path) -> list[str]:
    """Give `new` the attributes of `old`. Returns a note for each that could not be copied."""
    was, notes = old.stat(), []
    if not _copy_extended(old, new):
        notes.append("not every extended attribute of the replaced file could be kept")
    if sys.platform != "win32":
        for owner in (was.st_uid, -1):  # only root may give a file away, but a member may set its group
            with suppress(OSError):
                os.chown(new, owner, was.st_gid)
                break
        if (new.stat().st_uid, new.stat().st_gid) != (was.st_uid, was.st_gid):
            notes.append("the owner or group of the replaced file could not be kept")
    with suppress(OSError):  # a memory card has no permissions
        new.chmod(stat.S_IMODE(was.st_mode))
    return notes


def replace(old: Path, new: Path) -> None:
    """Move `new` over `old`. Windows carries over access lists and streams in this step, if it can."""
    if sys.platform == "win32":
        aside = new.with_suffix(".old")  # without it, a failure halfway would lose the old file
        if ctypes.windll.kernel32.ReplaceFileW(str(old), str(new), str(aside), 0, None, None):
            with suppress(OSError):
                aside.unlink()
            return
        if aside.exists():
            aside.replace(old)
    new.replace(old)


def _copy_extended(old: Path, new: Path) -> bool:
    kept = True
    if sys.platform == "darwin":
        kept = not ctypes.CDLL(None).copyfile(bytes(old), bytes(new), None, _COPYFILE_ACL_AND_XATTR)
    elif sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(new, _ACCESS_LIST)  # the folder's default may admit more than the old file did
        with suppress(OSError):  # the drive may have none
            for name in sorted(set(os.listxattr(old)) - _TIED_TO_CONTENT, reverse=True):  # user.* first
                try:
                    os.setxattr(new, name, os.getxattr(old, name))
                except OSError:
                    kept = False
    return kept
