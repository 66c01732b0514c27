"""Nothing is lost, and every failure is one line that names the file and the cause."""

import os
import random
import signal
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from cli.helper import ENVIRONMENT, TIMEOUT, after, as_bytes, decolor, files, load, save, scene
from cli.systems import full_disk, on_linux, on_posix
from decolor_cli.batch.saving import Saver
from decolor_files.problem import Problem

SUFFIXES = ["png", "jpg", "tif", "webp", "gif", "bmp", "avif", "ppm"]


def samples():
    """The bytes of a still and, where the format has them, of several frames."""
    images = [Image.fromarray(as_bytes(np.roll(scene(), 9 * shift, axis=1))) for shift in range(3)]
    for suffix in SUFFIXES:
        yield f"still.{suffix}", save(f"samples/still.{suffix}").read_bytes()
        if suffix not in ("jpg", "bmp", "ppm"):
            images[0].copy().save(
                f"samples/many.{suffix}", save_all=True, append_images=[each.copy() for each in images[1:]]
            )
            yield f"many.{suffix}", Path(f"samples/many.{suffix}").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file or directory"),
        (b"", "the file is empty"),
        (b"<html>Not found</html>", "not a picture, PDF or SVG file that Decolor can read"),
    ],
)
def test_no_picture(content, cause):
    if content is not None:
        Path("a.png").write_bytes(content)
    for words in (["convert"], ["compare"], ["fit", "-o", "map.json"], ["score", "a.png"]):
        assert decolor(*words, "a.png", status=1).lines == [f"error: a.png: {cause}"]
    assert files() == ([] if content is None else ["a.png"])


@pytest.mark.slow
def test_truncated_files_of_every_format():
    Path("in").mkdir()
    for name, data in samples():
        for percent in (2, 10, 37, 50, 71, 95):
            Path(f"in/{percent}-{name}").write_bytes(data[: max(24, len(data) * percent // 100)])
    *errors, summary = decolor("convert", "in", "-o", "out", status=1).lines
    assert summary == f"Converted 0 files; {len(files('in'))} failed."
    assert sorted(line.split(": ")[1] for line in errors) == [f"in/{name}" for name in files("in")]
    assert all("damaged or truncated" in line for line in errors), errors
    assert not Path("out").exists()


@pytest.mark.slow
def test_scrambled_files_give_a_picture_or_one_line():
    chance = random.Random(0)
    Path("in").mkdir()
    for name, data in samples():
        for number in range(12):
            changed = bytearray(data)
            for _ in range(3):
                changed[chance.randrange(12, min(len(data), 300 if number % 2 else 10**9))] = (
                    chance.randrange(256)
                )
            Path(f"in/{number}-{name}").write_bytes(changed)
    *lines, _ = decolor("convert", "in", "-o", "out", "--max-pixels", "1M", status=1).lines
    assert [line for line in lines if not line.startswith(("error: in/", "note: in/"))] == []
    assert sum(line.startswith("error") for line in lines) + len(files("out")) == len(files("in"))


@pytest.mark.slow
def test_a_raw_file_is_not_mistaken_for_its_preview():
    tifffile.imwrite("a.dng", as_bytes(scene()), extratags=[(50706, "B", 4, (1, 4, 0, 0), False)])
    assert "camera raw" in decolor("convert", "a.dng", status=1).lines[0]


@pytest.mark.slow
@on_posix
def test_an_existing_file_is_replaced_only_with_force():
    save("a.png")
    Path("old").write_text("precious")
    Path("old").chmod(0o600)
    Path("b.png").symlink_to("old")
    assert decolor("convert", "a.png", "-o", "b.png", status=1).lines == [
        "error: b.png: already exists; --force replaces it"
    ]
    assert Path("old").read_text() == "precious"
    decolor("convert", "a.png", "-o", "b.png", "--force")
    assert Path("b.png").is_symlink()
    assert load("old").shape == (48, 64)
    assert Path("old").stat().st_mode & 0o777 == 0o600


@pytest.mark.slow
def test_converting_in_place_takes_force():
    original = save("a.png").read_bytes()
    decolor("convert", "a.png", "-o", "a.png", status=1)
    assert Path("a.png").read_bytes() == original
    decolor("convert", "a.png", "-o", "a.png", "--force")
    assert load("a.png").ndim == 2


@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_appears_meanwhile_is_not_replaced(links, monkeypatch):
    def refuse(*_):
        raise PermissionError

    if not links:  # as on a memory card
        monkeypatch.setattr(os, "link", refuse)
    saver = Saver(force=False)
    saver.check(Path("a"))
    Path("a").write_text("precious")
    with pytest.raises(Problem, match="already exists"):
        saver.save(Path("a"), b"new")
    saver.save(Path("b"), b"new")
    assert [Path(name).read_text() for name in files()] == ["precious", "new"]


@on_linux
def test_two_names_of_one_file_are_written_once():
    saver = Saver(force=True)
    saver.save(Path("a"), b"first")
    os.link("a", "A")  # what a drive that ignores case shows
    with pytest.raises(Problem, match="another input"):
        saver.save(Path("A"), b"second")
    assert Path("A").read_bytes() == b"first"


@pytest.mark.slow
@on_linux
def test_unwritable_places():
    save("a.png")
    Path("locked").mkdir(0o555)
    # root may write anywhere, until it gives up that power
    ordinary = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    done = decolor("convert", "a.png", "-o", "locked", command=ordinary + after(""), status=1)
    assert done.lines == ["error: locked/a.png: cannot write: permission denied"]
    assert decolor("convert", "a.png", "-o", "a.png/b.png", status=1).lines == [
        "error: a.png/b.png: cannot write: not a directory"
    ]
    (line,) = decolor("convert", save("n" * 250 + ".png"), status=1).lines
    assert line.endswith("-gray.png: cannot write: file name too long")
    (line,) = decolor("convert", "a.png", "-o", "b.pdf", status=1).lines
    assert line.startswith("error: b.pdf: cannot write .pdf files; use one of .png")


@pytest.mark.slow
@on_linux
def test_a_full_disk_leaves_the_old_file():
    save("a.png")
    Path("b.bmp").write_text("precious")

    done = decolor("convert", "a.png", "-o", "b.bmp", "-f", status=1, **full_disk(1000))
    assert done.lines == ["error: b.bmp: cannot write: file too large"]
    assert (files(), Path("b.bmp").read_text()) == (["a.png", "b.bmp"], "precious")
    for words in (["convert", "a.png", "-o", "-"], ["methods"]):
        with Path("/dev/full").open("wb") as full:
            (line,) = decolor(*words, stdout=full, status=1).lines
        assert line.startswith("error: standard output: ")
        assert line.endswith("no space left on device")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@on_posix
def test_a_signal_while_writing_leaves_no_partial_picture(name):
    number = signal.Signals[name]
    for letter in "abc":
        save(f"in/{letter}.png")
    slow_disk = (
        "import os, signal, threading\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # a background job inherits "ignore"
        "os.fsync = lambda _: (print(flush=True), threading.Event().wait())"
    )
    words = [*after(slow_disk), "convert", "in", "-o", "out"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
        process.stdout.readline()
        assert files("out")
        process.send_signal(number)
        said = process.communicate(timeout=TIMEOUT)[1].decode()
    assert process.returncode == -number
    if number == signal.SIGKILL:
        assert all(name.startswith(".decolor-") for name in files("out"))
    else:
        assert files("out") == []
        assert said.strip().startswith("Stopped.")


@pytest.mark.slow
@on_linux
def test_the_pixel_limit_is_enforced_from_the_header():
    def patched(name, at, layout, *values):
        data = bytearray(save(name).read_bytes())
        start = at(data) if callable(at) else at
        struct.pack_into(layout, data, start, *values)
        if name == "a.png":
            struct.pack_into(">I", data, 29, zlib.crc32(data[12:29]))
        Path(name).write_bytes(data)

    patched("a.png", 16, ">II", 60_000, 60_000)
    patched("a.jpg", lambda data: data.index(b"\xff\xc0") + 5, ">HH", 60_000, 60_000)
    patched("a.gif", 6, "<HH", 60_000, 60_000)
    patched("a.bmp", 18, "<II", 60_000, 60_000)
    Path("a.ppm").write_bytes(b"P6 60000 60000 255\n")
    Path("a.pfm").write_bytes(b"PF 60000 60000 -1\n")
    Path("a.webp").write_bytes(
        b"RIFF\x16\0\0\0WEBPVP8X\n\0\0\0" + bytes(4) + (59_999).to_bytes(3, "little") * 2
    )
    with tifffile.TiffFile(save("a.tif"), mode="r+b") as file:
        for name in ("ImageWidth", "ImageLength"):
            file.pages[0].tags[name].overwrite(60_000)
    watched = after(
        "import atexit, pathlib as p; atexit.register(lambda: print(p.Path('/proc/self/status').read_text()))"
    )
    done = decolor("convert", ".", command=watched, status=1)
    cause = "3,600,000,000 pixels exceed the limit of 1,000,000,000; --max-pixels raises it"
    assert sorted(done.lines[:-1]) == [f"error: {name}: {cause}" for name in files()]
    assert int(done.stdout.split(b"VmHWM:")[1].split()[0]) < 1_000_000  # kB


@pytest.mark.slow
def test_the_limits_count_every_frame_and_can_be_raised():
    many = [f"samples/{name}" for name, _ in samples() if name.startswith("many")]
    for flag, enough in (("--max-frames", 3), ("--max-pixels", 3 * 48 * 64)):
        done = decolor("convert", *many, "-o", "none", flag, enough - 1, status=1)
        assert [line.endswith(f"{flag} raises it") for line in done.lines[:-1]] == [True] * len(many)
        decolor("convert", *many, "-o", "out", flag, enough, "--force")


@pytest.mark.slow
def test_a_panorama_beyond_pillows_own_limit():
    Image.new("L", (20_000, 9_000), 90).save("a.jpg")
    assert decolor("convert", "a.jpg", "-m", "luminance").lines == ["Wrote a-gray.jpg"]
