"""Which files are read, and where their grays go."""

import os
import subprocess
import threading
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest

from cli.helper import COMMAND, ENVIRONMENT, TIMEOUT, as_bytes, decolor, files, load, save, scene
from cli.systems import on_linux, on_posix
from decolor_cli.limits import InputLimits, MemoryGate
from decolor_core import decolorize, fit


def on_a_terminal(*words):
    """What a terminal shows, and the status."""
    ours, theirs = os.openpty()
    environment = {**ENVIRONMENT, "TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        [*COMMAND, *words], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
        os.close(ours)
        return shown.decode(), process.wait(TIMEOUT)


@pytest.mark.slow
def test_the_default_output_sits_beside_the_input():
    save("trip/a.png")
    done = decolor("convert", "trip/a.png")
    assert (done.lines, done.stdout) == (["Wrote trip/a-gray.png"], b"")
    assert np.array_equal(load("trip/a-gray.png"), decolorize(as_bytes(scene())))


@pytest.mark.slow
@on_posix
def test_folders_are_searched_deeply_only_on_request():
    for name in ("a.png", "sub/a.png", "sub/deep/b.jpg", ".cache/c.png", "._a.png", "raw.nef"):
        save(f"in/{name}", format="TIFF" if name == "raw.nef" else None)
    Path("in/sub/loop").symlink_to("..")
    decolor("convert", "in", "-o", "flat")
    assert files("flat") == ["a.png"]
    for _ in range(2):  # the second time, the output folder is inside the input
        decolor("convert", "in", "-r", "-o", "in/gray", "--force")
        assert files("in/gray") == ["a.png", "sub/a.png", "sub/deep/b.jpg"]


@pytest.mark.slow
@on_posix
def test_wildcards_are_expanded_where_the_shell_does_not():
    for name in (
        "[2020] trip/a.png",
        "[2020] trip/b.png",
        "[2020] trip/c.jpg",
        "really*.png",
        "really not.png",
    ):
        save(name)
    decolor("convert", "[2020] trip/*.png", "really*.png", "-o", "out")
    assert files("out") == ["a.png", "b.png", "really*.png"]
    assert decolor("convert", "*.gif", status=1).lines == ["error: *.gif: no picture matches"]


@pytest.mark.slow
def test_one_input_and_an_output_without_an_extension_is_a_folder():
    decolor("convert", save("a.png"), "-o", "out")
    assert files("out") == ["a.png"]


@pytest.mark.slow
@on_posix
def test_a_batch_carries_on_past_bad_files():
    for name in "acf":
        save(f"{name}.png")
    Path("b.png").write_bytes(Path("a.png").read_bytes()[:200])
    Path("d.png").touch()
    Path("e.png").symlink_to("nowhere")
    for flags in ([], ["--shared", "--force"]):
        done = decolor("convert", ".", "-o", "out", *flags, status=1)
        assert sorted(line.split(":")[1] for line in done.lines[:-1]) == [" b.png", " d.png", " e.png"]
        assert done.lines[-1] == "Converted 3 files; 3 failed."
        assert files("out") == ["a.png", "c.png", "f.png"]


@pytest.mark.slow
def test_running_again_does_not_convert_earlier_outputs():
    for name in ("a.png", "b.jpg", "wolf-gray.png"):
        save(name)
    decolor("convert", ".")
    first = files()
    assert "wolf-gray-gray.png" in first
    for inputs in (["."], first):
        done = decolor("convert", *inputs, "--force")
        assert done.lines == ["Converted 3 files; passed over 3 earlier outputs."]
        assert files() == first


@pytest.mark.slow
@on_posix
def test_an_output_folder_that_holds_the_inputs_does_not_replace_them():
    original = save("in/a.png").read_bytes()
    Path("alias").symlink_to("in")
    decolor("convert", "in", "-o", "alias", "--force")
    assert files("in") == ["a-gray.png", "a.png"]
    assert Path("in/a.png").read_bytes() == original


@pytest.mark.slow
def test_two_inputs_never_write_one_output():
    save("x/a.png", np.zeros((4, 4, 3)))
    save("y/a.png", np.ones((4, 4, 3)))
    done = decolor("convert", "x", "y", "./x/../x/a.png", "-o", "out", "--force", status=1)
    assert done.lines == [
        "error: y/a.png: its output out/a.png is already that of x/a.png",
        "Converted 1 file; 1 failed.",
    ]
    assert load("out/a.png").max() == 0


@pytest.mark.slow
def test_an_output_never_replaces_another_input():
    save("x/a.png")
    original = save("out/a.png").read_bytes()
    done = decolor("convert", "x/a.png", "out/a.png", "-o", "out", "--force", status=1)
    assert (
        done.lines[0]
        == "error: x/a.png: its output out/a.png is also an input; write elsewhere with -o FOLDER"
    )
    assert Path("out/a.png").read_bytes() == original


@pytest.mark.slow
@on_linux
def test_names_that_differ_only_in_case():
    save("x/a.png")
    save("y/A.png")
    decolor("convert", "x", "y", "-o", "out")
    assert files("out") == ["A.png", "a.png"]


@pytest.mark.slow
@on_linux
def test_odd_names_stay_text():
    names = [
        "Zoë 砂.png",
        "[red]a[bold].png",
        "-x.png",
        "two\nlines\x1b[2J.png",
        os.fsdecode(b"\xe9.png"),
        "%d{0}.png",
    ]
    for name in names:
        save(f"in/{name}")
    decolor("convert", "in", "-o", "out", env={"PYTHONIOENCODING": "ascii"})
    assert files("out") == sorted(names)
    done = decolor("convert", "in", "-o", "out", status=1)
    assert len(done.lines) == len(names) + 1
    assert "error: out/two\\nlines\\x1b[2J.png: already exists; --force replaces it" in done.lines
    shown, status = on_a_terminal("convert", "in", "-o", "out")
    assert status == 1
    assert "Converting" in shown
    assert "out/[red]a[bold].png: already exists" in shown
    assert "\x1b[2J" not in shown


@pytest.mark.slow
@on_posix
def test_pipes():
    data = save("a.png").read_bytes()
    done = decolor("convert", "-", input=data)
    assert np.array_equal(load(BytesIO(done.stdout)), decolorize(as_bytes(scene())))
    assert done.lines == []
    assert decolor("convert", "a.png", "-o", "-", "--format", "tiff").stdout[:4] == b"II*\0"
    assert (
        decolor(
            "convert", "/dev/stdin", "-o", "/dev/stdout", "--format", "png", "--shared", input=data
        ).stdout
        == done.stdout
    )
    assert decolor("convert", "-", input=b"", status=1).lines == ["error: standard input: the file is empty"]


@pytest.mark.slow
@pytest.mark.parametrize("words", [["convert", "a.png", "-o", "-"], ["methods"], ["score", "a.png", "g.png"]])
@on_posix
def test_a_closed_pipe_ends_the_command_quietly(words):
    save("a.png")
    save("g.png", scene()[..., 0])
    reading, writing = os.pipe()
    os.close(reading)
    assert decolor(*words, stdout=writing, status=1).lines == []
    os.close(writing)


@pytest.mark.slow
@on_posix
def test_a_terminal_is_neither_read_nor_written_as_a_picture():
    save("a.png")
    shown, status = on_a_terminal("convert", "a.png", "-o", "-")
    assert (status, "a terminal cannot show a picture" in shown, "PNG" in shown) == (1, True, False)
    shown, status = on_a_terminal("convert", "-", "-o", "b.png")
    assert (status, "no picture is piped in" in shown) == (1, True)


@pytest.mark.slow
def test_shared_gives_a_colour_one_gray_in_every_figure():
    figures = np.zeros((3, 16, 32, 3), np.uint8)
    figures[:, :, :16] = 220, 30, 30
    for index, colour in enumerate([(0, 130, 0), (60, 60, 255), (250, 240, 90)]):
        figures[index, :, 16:] = colour
        save(f"in/{index}.png", figures[index] / 255)
    decolor("convert", "in", "-m", "grundland", "-o", "apart")
    decolor("convert", "in", "-m", "grundland", "-o", "shared", "--shared")
    assert len({load(f"apart/{index}.png")[0, 0] for index in range(3)}) > 1
    gray_map = fit(list(figures), "grundland")
    for index, figure in enumerate(figures):
        assert np.array_equal(load(f"shared/{index}.png"), gray_map.apply(figure))


@pytest.mark.slow
def test_the_number_of_jobs_does_not_change_the_bytes():
    for index, suffix in enumerate(["png", "jpg", "tif", "webp", "gif", "avif"]):
        save(f"in/{index}.{suffix}", scene(40 + index))
    decolor("convert", "in", "-o", "one", "-j", 1)
    decolor("convert", "in", "-o", "six", "-j", 6)
    for name in files("in"):
        assert Path("one", name).read_bytes() == Path("six", name).read_bytes()


def test_files_share_memory_only_while_they_fit():
    gate, admitted = MemoryGate(InputLimits(), room=100), threading.Event()

    def large():
        with gate.turn() as admit:
            admit(500, 1)
            admitted.set()

    with gate.turn() as first, gate.turn() as second:
        first(60, 1)
        second(40, 1)
        thread = threading.Thread(target=large)
        thread.start()
        assert not admitted.wait(0.2)
    assert admitted.wait(TIMEOUT)
    thread.join()


@pytest.mark.slow
@pytest.mark.parametrize("words", [["convert"], ["fit"]])
@on_linux
def test_dev_stdout_is_standard_output_even_when_that_is_a_file(words):
    words = [*words, save("a.png"), "-m", "luma", "-o"]
    with Path("out").open("wb") as out:
        decolor(*words, "/dev/stdout", stdout=out)
    assert Path("out").read_bytes() == decolor(*words, "-").stdout
