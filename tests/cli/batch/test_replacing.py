"""--in-place, --keep-times, --skip-existing, and what a batch passes over."""

import os
import struct
from pathlib import Path

import numpy as np
import pytest

from cli.helper import after, as_bytes, decolor, files, load, save, scene
from cli.systems import as_root, on_linux, on_posix
from decolor_cli.batch.saving import Saver
from decolor_core import decolorize

LONG_AGO = 1_000_000_000_123_456_700


@pytest.mark.slow
@on_posix
def test_in_place_replaces_each_file_once():
    for name in ("a.png", "a-gray.png", "sub/b.tif"):
        save(f"in/{name}")
    Path("in/link.png").symlink_to("a.png")
    Path("in/broken.png").write_bytes(damaged := Path("in/a.png").read_bytes()[:200])
    icon = save("in/c.ico").read_bytes()
    before = files()
    done = decolor("convert", "in", "-r", "--in-place", status=1)
    assert done.lines[0] == "error: in/c.ico: its format is read but not written, so it cannot be replaced"
    assert done.lines[-1] == "Converted 3 files; 2 failed."
    assert (files(), Path("in/link.png").is_symlink()) == (before, True)
    assert (Path("in/broken.png").read_bytes(), Path("in/c.ico").read_bytes()) == (damaged, icon)
    for name in ("a.png", "a-gray.png", "sub/b.tif"):
        assert np.array_equal(load(f"in/{name}"), decolorize(as_bytes(scene())))


@pytest.mark.parametrize("words", [["--in-place"], ["-o", "a.png", "--force"]])
@as_root
def test_a_replaced_file_keeps_its_owner_permissions_and_attributes(words):
    path = save("a.png")
    os.chown(path, 1234, 5678)
    os.setxattr(path, "user.xdg.tags", b"holiday")
    path.chmod(0o640)
    os.utime(path, ns=(LONG_AGO, LONG_AGO))
    assert decolor("convert", path, *words).lines == ["Wrote a.png"]
    now = path.stat()
    assert (now.st_uid, now.st_gid, now.st_mode & 0o7777) == (1234, 5678, 0o640)
    assert os.getxattr(path, "user.xdg.tags") == b"holiday"
    assert now.st_mtime_ns > LONG_AGO


@as_root
def test_an_owner_that_cannot_be_kept_gets_a_note():
    os.chown(save("a.png"), 1234, 0)
    ordinary = ["setpriv", "--bounding-set=-chown", *after("")]
    assert decolor("convert", "a.png", "--in-place", command=ordinary).notes == [
        "note: a.png: the owner or group of the replaced file could not be kept"
    ]


@on_linux
def test_a_private_file_is_never_open_to_others():
    Path("a").touch(0o600)
    entries = [(1, 7, -1), (2, 7, 1234), (4, 5, -1), (0x10, 7, -1), (0x20, 5, -1)]  # user 1234 may do all
    access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    os.setxattr(".", "system.posix_acl_default", access)
    with Saver(force=True).writing(Path("a"), None, []):
        assert [Path(name).stat().st_mode & 0o777 for name in files()] == [0o600, 0o600]
    assert (Path("a").stat().st_mode & 0o777, os.listxattr("a")) == (0o600, [])


@pytest.mark.slow
def test_keep_times():
    os.utime(save("a.png"), ns=(LONG_AGO, LONG_AGO))
    decolor("convert", "a.png", "--keep-times")
    decolor("convert", "a.png", "--keep-times", "--in-place")
    assert [(Path(name).stat().st_mtime_ns, load(name).ndim) for name in files()] == [(LONG_AGO, 2)] * 2


@pytest.mark.slow
def test_a_resumed_batch_matches_a_whole_one():
    for index in range(3):
        save(f"in/{index}.png", np.roll(scene() ** (1 + index), index, axis=2))
    words = ["convert", "in", "-o", "out", "--shared", "-m", "grundland", "--skip-existing"]
    decolor(*words)
    whole = Path("out/2.png").read_bytes()
    Path("out/2.png").unlink()
    Path("out/0.png").write_text("precious")
    assert decolor(*words).lines == ["Converted 1 file; skipped 2 done before."]
    assert (Path("out/0.png").read_text(), Path("out/2.png").read_bytes()) == ("precious", whole)


@pytest.mark.slow
def test_resuming_in_place_does_not_compress_a_gray_again():
    decolor("convert", save("a.jpg"), save("b.webp"), "--in-place")
    before = [Path(name).stat().st_ino for name in files()]
    save("c.jpg")
    assert decolor("convert", ".", "--in-place", "--skip-existing").lines == [
        "Converted 1 file; skipped 2 done before."
    ]
    assert [Path(name).stat().st_ino for name in files()[:2]] == before
    assert load("c.jpg").ndim == 2


@pytest.mark.slow
def test_unreadable_pictures_in_a_folder_are_named():
    save("in/a.png")
    for name in ("b.CR2", "c.xcf", "notes.txt"):
        Path("in", name).write_text("something")
    for words in (["convert", "in", "-o", "out", "-q"], ["fit", "in", "-o", "map.json", "-q"]):
        assert decolor(*words).lines == [
            "note: passed over in/b.CR2, in/c.xcf: Decolor cannot read this kind of picture"
        ]
