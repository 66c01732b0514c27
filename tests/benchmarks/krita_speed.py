"""Times the Krita plug-in on a 24 MP layer, beside Krita's own work in the same run.

.venv/bin/python tests/benchmarks/krita_speed.py [--deep] [PHOTOGRAPH]

"Ours" is `convert_layer` on a document without a view, so with no canvas to draw. "Redraw" is one redraw of
the canvas, which any filter causes. OK is timed after a look at the preview, during which the dialog has
converted already. It also measures how far a live layer is from the true gray.
"""

import argparse
import statistics
import sys
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).absolute().parent.parent))

from krita.documents import DTYPES, LINEAR, SRGB, canvas
from krita.window import Window

from decolor_bridge.stored.settings import Settings
from decolor_core import decolorize
from support.editors import installed_home
from support.needs import SHARED

SIZE = (6000, 4000)
LAYERS = {"8-bit": ("U8", SRGB), "linear 16-bit": ("U16", LINEAR), "linear float": ("F32", LINEAR)}
LIVE_CHOICES = {"default": {}, "with sliders": {"blues": -30, "cyans": -20, "yellows": 15}}

# These run in Krita.
TIME = """
from time import perf_counter
import decolor_krita
document.waitForDone()
start = perf_counter()
exec(statement)
document.waitForDone()
result = perf_counter() - start
"""
CONVERT = "decolor_krita.convert_layer(document, document.topLevelNodes()[0], new_layer=True).remove()"
OPEN = (
    "def run(): action.trigger(); clock.append(perf_counter())\nclock = []; QtCore.QTimer.singleShot(0, run)"
)
MOVE_SLIDER = """
frame, start = window.model.frame, perf_counter()
slider.setValue(round(slider.minimum() + (slider.maximum() - slider.minimum()) * position))
while window.model.frame is frame and perf_counter() < start + 60:
    QtCore.QThread.msleep(1)
window._refresh()
window.repaint()
result = perf_counter() - start
"""


def ready_dialog(window, settings):
    window.krita.writeSetting("decolor", "settings", settings.to_json())
    window.remote.execute(OPEN, action=window.action("decolor_krita"))
    dialog = window.dialog()
    dialog.until(lambda: window.is_drafted(dialog), "the draft")
    return dialog


def time_ok(window, document, new_layer):
    dialog = ready_dialog(window, Settings(new_layer=new_layer))
    window.remote.execute("clock.append(perf_counter()); button.click()", button=dialog.button("OK"))
    window.until_done()
    start, end = window.remote.execute("result = clock")
    window.step(document, "edit_undo")
    return end - start


def time_sliders(window):
    for label, name, live in (
        ("strength", "strength", False),
        ("blues", "blues", False),
        ("live", "blues", True),
    ):
        dialog = ready_dialog(window, Settings(scope="whole" if live else "", live=live))
        widgets = {"window": dialog.window, "slider": dialog.one("QSlider", name)}
        times = [window.remote.execute(MOVE_SLIDER, position=to, **widgets) for to in (0.2, 0.65, 0.9) * 4]
        window.cancel(dialog)
        yield f"{label} {1000 * statistics.median(times):.0f}"


def time_layer(window, image, depth, profile):
    levels = np.linspace(0, 1, 256) ** (2.2 if profile == LINEAR else 1)
    white = {"U8": 255, "U16": 65535}.get(depth, 1)
    document = window.document(("RGBA", depth, profile), SIZE)
    window.layer(document, (levels * white).astype(DTYPES[depth])[image])
    ours = window.remote.execute(TIME, document=document, statement=CONVERT)
    window.show(document)
    redraw = window.remote.execute(TIME, document=document, statement="document.refreshProjection()")
    return ours, redraw, time_ok(window, document, True), time_ok(window, document, False)


def live_errors(window, depth, values):
    """The mean error of Krita's canvas for each photograph, in 8-bit levels."""
    for path in sorted((SHARED / "data/photos").glob("*.png")):
        with Image.open(path) as photograph:
            image = np.asarray(photograph.convert("RGBA"))
        document, _ = window.photo(image)
        document.setColorSpace("RGBA", depth, SRGB)
        window.show(document)
        window.accept(ready_dialog(window, Settings(values=values, scope="whole", live=True)))
        assert document.topLevelNodes()[1].type() == "grouplayer"
        shown = canvas(document, (0, 0, *image.shape[1::-1]))[..., 0] / (257 if depth == "U16" else 1)
        window.tidy()
        yield np.abs(shown - decolorize(image, **values)).mean()


def main(path, deep):
    with Image.open(path) as photograph:
        image = np.asarray(photograph.convert("RGBA").resize(SIZE, Image.Resampling.BICUBIC))
    for hidden in (False, True):
        print(f"\nauto, 24 MP, {'worker' if hidden else 'in-process'}")
        with installed_home("krita", hide_numpy=hidden) as home, Window.start(home) as window:
            for label, space in list(LAYERS.items())[: None if deep and not hidden else 1]:
                ours, redraw, added, replaced = time_layer(window, image, *space)
                print(f"  {label}: ours {ours:.2f} s, redraw {redraw:.2f} s")
                for how, took in (("new layer", added), ("in place", replaced)):
                    print(f"    OK, {how}: {took:.2f} s, {took / redraw:.1f} redraws")
                if label == "8-bit":
                    print("    slider to painted preview, ms:", ", ".join(time_sliders(window)))
                window.tidy()
            for depth in ("U8", "U16") if deep and not hidden else ():
                for label, values in LIVE_CHOICES.items():
                    errors = list(live_errors(window, depth, values))
                    print(
                        f"  live layer, {depth}, {label}: mean {np.mean(errors):.1f}, worst {max(errors):.1f}"
                    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", nargs="?", default=SHARED / "data/photos/23.png", metavar="PHOTOGRAPH")
    parser.add_argument("--deep", action="store_true", help="deep layers and live layers too: 4 minutes more")
    main(**vars(parser.parse_args()))
