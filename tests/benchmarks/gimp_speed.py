"""Times the GIMP plug-in on a 24 MP layer, beside GIMP's own pixel read and write in the same run.

.venv/bin/python tests/benchmarks/gimp_speed.py [PHOTOGRAPH] [--deep]
"""

import argparse
import statistics
import sys
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).absolute().parent.parent))

from decolor_core import DEFAULT_METHOD
from gimp.pictures import open_picture, stored
from gimp.remote import Gimp
from gimp.user import at_the_screen
from support.editors import installed_home
from support.needs import SHARED

SIZE = (6000, 4000)
LAYERS = {
    "8-bit": ("U8_NON_LINEAR", np.uint8, "R'G'B'A u8"),
    "16-bit": ("U16_NON_LINEAR", np.uint16, "R'G'B'A u16"),
    "linear float": ("FLOAT_LINEAR", np.float32, "R'G'B'A float"),
}

# These scripts run in GIMP's Python, on the installed plug-in's own modules.
IMPORTS = """
import statistics, sys, time
sys.path.insert(0, Gimp.directory() + "/plug-ins/decolor/vendor")
from decolor_bridge import Engine
from decolor_bridge.dialog.output import Output, Scope
from decolor_bridge.stored.settings import Settings
from decolor_bridge.scene import Scene
from decolor_gimp.conversion import convert
from decolor_gimp.document.stack import GimpStack
from decolor_bridge.layers.rules import plan_run
plan = plan_run(GimpStack(image, [item("picture")]), whole=False)
pixels = plan.stack.read(plan, lambda fraction: None)
"""

# All that the plug-in does after OK, once a preview has been shown.
OK_TO_DONE = """
with Engine() as engine:
    engine.render(pixels, Settings().method, {}, Scene((0, 0, pixels.width, pixels.height), (680, 454)))
    start = time.perf_counter()
    convert(engine, plan, Settings(), pixels)
result = time.perf_counter() - start
"""

# In the real dialog: from a slider's new value until GTK has painted the new frame.
DIALOG = """
SLIDERS = ("auto strength", "auto blues", "grundland enhancement", "retinex saturation", "sharpen amount")
from decolor_gimp.dialog.toolkit import GimpUi, Gtk
from decolor_gimp.dialog.window import Window
GimpUi.init("decolor")
result, painted, settings = {}, [None], Settings()

def wait_until(condition):
    while not condition():
        Gtk.main_iteration()

with Engine() as engine:
    window = Window(engine, Output(settings, Scope(lambda: pixels), None), settings, image)
    model, controls, preview = window._model, window._parts[1], window._parts[4]
    window._dialog.show()
    window._dialog.get_frame_clock().connect("after-paint", lambda clock: painted.append(preview._frame))
    wait_until(lambda: painted[-1] and painted[-1].exact)
    for method, name in [pair.split() for pair in SLIDERS]:
        window._act(model.set_method, method)
        pause = time.perf_counter() + 3  # for the thumbnails
        while time.perf_counter() < pause:
            Gtk.main_iteration_do(False) if Gtk.events_pending() else time.sleep(0.01)
        (low, high), times = next(c.slider for c in model.controls() if c.parameter.name == name), []
        for step in range(1, 16):
            frame, start = painted[-1], time.perf_counter()
            controls._rows[name][1](low + (high - low) * (step * 0.37 % 1))
            wait_until(lambda: painted[-1] is not frame)
            times.append(time.perf_counter() - start)
            time.sleep(0.03)
        result[f"{method} {name}, {frame.width} × {frame.height}"] = statistics.median(times)
    window._dialog.destroy()
    model.close()
"""


def time_layer(gimp, samples, precision, babl_format):
    """Seconds for GIMP's own read and write, for OK to done, and for a script's call with its start-up."""
    open_picture(gimp, samples, precision)
    own = gimp.time_read_and_write("picture", babl_format)
    open_picture(gimp, samples, precision)
    after_ok = gimp.execute(IMPORTS + OK_TO_DONE)
    open_picture(gimp, samples, precision)
    return own, after_ok, gimp.time_decolor("picture")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photograph", nargs="?", default=SHARED / "data/photos/23.png")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--deep", action="store_true", help="also time 16-bit and float layers")
    options = parser.parse_args()
    with Image.open(options.photograph) as photograph:
        unit = np.asarray(photograph.convert("RGBA").resize(SIZE)) / np.float32(255)
    for hidden in (False, True):
        print(f"{DEFAULT_METHOD}, 24 MP, {'worker' if hidden else 'in-process'}, medians of {options.rounds}")
        with installed_home("gimp", hide_numpy=hidden) as home, Gimp(home) as gimp:
            for label, (precision, dtype, babl_format) in list(LAYERS.items())[: None if options.deep else 1]:
                samples = stored(unit, dtype)
                rounds = [time_layer(gimp, samples, precision, babl_format) for _ in range(options.rounds)]
                own, after_ok, scripted = map(statistics.median, zip(*rounds, strict=True))
                print(
                    f"  {label}: read and write {own:.2f} s; OK to done {after_ok / own:.2f}×;"
                    f" from a script {scripted / own:.2f}×"
                )
        with at_the_screen(hide_numpy=hidden) as user:
            open_picture(user.gimp, stored(unit))
            for name, seconds in user.gimp.execute(IMPORTS + DIALOG).items():
                print(f"  slider to painted preview, {name}: {1000 * seconds:.0f} ms")


if __name__ == "__main__":
    main()
