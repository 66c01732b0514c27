"""Arrays into and out of the bridge."""

import contextlib

import numpy as np

from decolor_bridge import Pixels
from decolor_bridge.dialog.model import DialogModel
from decolor_bridge.stored.settings import Settings
from decolor_core import DEFAULT_METHOD
from gimp.pictures import colours, stored
from support.editors import wait_for

SAMPLES = {"uint8": "u8", "uint16": "u16", "float16": "f16", "float32": "f32", "float64": "f64"}
SOURCE = stored(colours(300, 400))


def as_pixels(array, channels=None, **options):
    height, width, count = array.shape
    return Pixels(
        array.tobytes(), width, height, channels or "RGBA"[:count], SAMPLES[array.dtype.name], **options
    )


def convert(engine, pixels, method=DEFAULT_METHOD, progress=None, fit_on=None, **parameters):
    result = bytearray()

    def write(top, rows, data):
        row_bytes = len(pixels.data) // pixels.height
        assert (type(data), top % 64, len(result), len(data)) == (bytes, 0, top * row_bytes, rows * row_bytes)
        result.extend(data)

    engine.convert(pixels, method, parameters, write, progress, fit_on)
    dtype = next(name for name, sample in SAMPLES.items() if sample == pixels.sample)
    return np.frombuffer(result, dtype).reshape(pixels.height, pixels.width, -1)


@contextlib.contextmanager
def open_model(engine, source=SOURCE, notify=lambda: None, presets=None, **settings):
    model = DialogModel(
        engine, as_pixels(source), Settings(compare="off", **settings), notify, presets=presets
    )
    with contextlib.closing(model):
        model.resize(400, 300)
        yield model


def wait_to_show(model, gray):
    wait_for(lambda: model.frame and (shown(model.frame)[..., 0] == gray).all(), "the preview", timeout=60)


def shown(frame):
    return np.frombuffer(frame.rgb, np.uint8).reshape(frame.height, frame.width, 3)
