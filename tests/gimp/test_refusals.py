"""Whatever goes wrong in real GIMP is named, and leaves the image as it was."""

import json
import os
import signal

import numpy as np
import pytest

from gimp.pictures import add, assert_refused, colours, open_picture, stored
from support.editors import wait_for

pytestmark = pytest.mark.editor

SOURCE = stored(colours())
REFUSALS = {
    "locked": ("item('picture').set_lock_content(True)", "picture", "“picture” is locked"),
    "in a locked group": ("item('folder').set_lock_content(True)", "picture", "locked group"),
    "gray": ("image.convert_grayscale()", "picture", "already gray"),
    "mask": ("", "mask of picture", "is a mask or a channel"),
    "missed": ("image.select_rectangle(2, 0, 0, 9, 9)", "picture", "does not touch the layer “picture”"),
    "empty group": ("", "nothing", "“nothing” is empty"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_one_bad_layer_stops_all(gimp, case):
    setup, layer, message = REFUSALS[case]
    gimp.new_image(120, 100)
    add(gimp, "fine", SOURCE)
    gimp.add_group("nothing")
    gimp.add_group("folder")
    add(gimp, "picture", SOURCE, offset=(20, 20), parent="folder")
    gimp.add_mask("picture", bytes(70 * 90))
    gimp.execute(setup)
    assert_refused(gimp, message, "fine", layer)


def test_a_fault_of_decolors_own_goes_to_a_log(gimp):
    module = gimp.home.gimp_plugins / "decolor/vendor/decolor_bridge/engine/buffers.py"
    original, log = module.read_text(), gimp.home.gimp_plugins.parent / "decolor.log"
    module.write_text(f"{original}\n_fill = lambda *arguments: int('bug')\n")
    try:
        open_picture(gimp, SOURCE)
        assert_refused(gimp, f"The details are in {log}", "picture")
    finally:
        module.write_text(original)
    for expected in ("GIMP 3.", "numpy ", "buffers.py", "ValueError: invalid literal"):
        assert expected in log.read_text()


def test_bad_arguments(gimp):
    open_picture(gimp, SOURCE)
    assert_refused(gimp, "Select a layer")
    assert_refused(gimp, "no method 'lumen'. Choose one of: ", "picture", method="lumen")
    assert_refused(gimp, "standard must be one of", "picture", method="luma", standard="2020")
    assert_refused(gimp, "is on a gray", "picture", pins="#808080=20")


@pytest.mark.parametrize("new_layer", [False, True])
def test_failure_on_the_second_layer_spares_the_first(gimp, new_layer):
    damaged = colours().astype(np.float32)
    open_picture(gimp, damaged, "FLOAT_NON_LINEAR")
    damaged[-1, -1] = np.nan
    add(gimp, "damaged", damaged)
    assert_refused(gimp, "NaN", "picture", "damaged", new_layer=new_layer, method="luma")


def test_missing_worker_says_what_to_run(gimp):
    record = gimp.home.gimp_plugins / "decolor/vendor/runtime.json"
    original = record.read_bytes()
    record.write_text(json.dumps({"version": 1, "python": str(gimp.home.path / "deleted/python")}))
    try:
        open_picture(gimp, SOURCE)
        if gimp.has_numpy():
            assert gimp.decolor("picture") is None
        else:
            assert_refused(gimp, "python3 install.py", "picture")
    finally:
        record.write_bytes(original)


def test_cancel_leaves_no_change_and_no_process(gimp):
    """GIMP's Cancel button kills the plug-in. Here that happens once the first layer's result is ready."""
    open_picture(gimp, SOURCE)
    add(gimp, "large", stored(colours(1500, 2000)))
    before = gimp.snapshot()
    gimp.send("decolor", "picture", "large", method="retinex", iterations=64)

    def seconds_of_work():
        fields = [open_stat(pid) for pid in gimp.plug_in_processes()]
        return sum(int(stat[11]) for stat in fields) / os.sysconf("SC_CLK_TCK")

    def open_stat(pid):
        with open(f"/proc/{pid}/stat") as stat:  # noqa: PTH123
            return stat.read().rpartition(")")[2].split()

    wait_for(lambda: seconds_of_work() > 1.5, "the conversion to be under way")
    (plug_in,) = (pid for pid, line in gimp.plug_in_processes().items() if "decolor.py" in line)
    os.kill(plug_in, signal.SIGKILL)
    assert gimp.receive() is not None
    wait_for(lambda: not gimp.plug_in_processes(), "the worker to end", timeout=30)
    assert gimp.snapshot() == before


def test_a_conversion_leaves_no_process_and_no_file(gimp):
    open_picture(gimp, SOURCE)
    files = set(gimp.home.tmp.rglob("*"))
    assert gimp.decolor("picture") is None
    wait_for(lambda: not gimp.plug_in_processes(), "the plug-in to end", timeout=30)
    assert set(gimp.home.tmp.rglob("*")) == files
