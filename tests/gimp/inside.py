"""Runs in GIMP's Python, with or without numpy, and serves remote.py. It knows the plug-in by name only."""

import importlib.util
import pickle
import time
import traceback
from pathlib import Path

import gi

gi.require_versions({"Babl": "0.1", "Gegl": "0.4", "Gimp": "3.0"})
from gi.repository import Babl, Gegl, Gimp, Gio  # noqa: E402

PROCEDURE = "python-fu-decolor"
state = {}


def has_numpy():
    return importlib.util.find_spec("numpy") is not None


def new_image(width, height, precision="U8_NON_LINEAR"):
    if "display" in state:
        state.pop("display").delete()  # and with it the image
    elif "image" in state:
        state["image"].delete()
    rgb = Gimp.ImageBaseType.RGB
    state["image"] = Gimp.Image.new_with_precision(width, height, rgb, getattr(Gimp.Precision, precision))


def add_layer(name, data, shape, offset=(0, 0), parent=None):
    """`data` is in the layer's own format, so that GIMP converts nothing."""
    height, width, channels = shape
    kind = Gimp.ImageType.RGBA_IMAGE if channels == 4 else Gimp.ImageType.RGB_IMAGE
    layer = Gimp.Layer.new(state["image"], name, width, height, kind, 100, Gimp.LayerMode.NORMAL)
    state["image"].insert_layer(layer, parent and item(parent), 0)
    layer.set_offsets(*offset)
    _write(layer, data)


def add_group(name, parent=None):
    state["image"].insert_layer(Gimp.GroupLayer.new(state["image"], name), parent and item(parent), 0)


def add_text(text, colour, offset):
    layer = Gimp.TextLayer.new(state["image"], text, Gimp.context_get_font(), 30, Gimp.Unit.pixel())
    state["image"].insert_layer(layer, None, 0)
    layer.set_color(Gegl.Color.new(colour))
    layer.set_offsets(*offset)


def add_mask(name, data):
    mask = item(name).create_mask(Gimp.AddMaskType.WHITE)
    item(name).add_mask(mask)
    _write(mask, data)


def add_filter(name, operation, **properties):
    effect = Gimp.DrawableFilter.new(item(name), operation, operation)
    for key, value in properties.items():
        effect.get_config().set_property(key, Gegl.Color.new(value) if key == "color" else value)
    effect.update()
    item(name).append_filter(effect)


def style(name, mode="NORMAL", opacity=100):
    item(name).set_mode(getattr(Gimp.LayerMode, mode))
    item(name).set_opacity(opacity)


def paint(name, data):
    _write(item(name), data)


def canvas():
    """What the user sees: sRGB floats with alpha, and their shape."""
    layer = Gimp.Layer.new_from_visible(state["image"], state["image"], "")
    seen = _read(layer, "R'G'B'A float"), (layer.get_height(), layer.get_width(), 4)
    layer.delete()
    return seen


def save_and_reopen():
    file = Gio.File.new_for_path(str(Path.home() / "saved.xcf"))
    assert Gimp.file_save(Gimp.RunMode.NONINTERACTIVE, state["image"], file)
    state["image"].delete()
    state["image"] = Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, file)


def select(area, feather=0):
    state["image"].select_rectangle(Gimp.ChannelOps.REPLACE, *area)
    if feather:
        Gimp.Selection.feather(state["image"], feather)
    return _read(state["image"].get_selection(), "Y float")


def item(name):
    return state["image"].get_layer_by_name(name)


def execute(code):
    """Run statements that see `image`, `item` and GIMP's libraries, and return their `result`."""
    names = {"Gimp": Gimp, "Gegl": Gegl, "item": item, "image": state.get("image"), "state": state}
    exec(code, names)
    return names.get("result")


def show(*selected):
    """Open a window on the image, with an empty undo history."""
    image = state["image"]
    image.set_selected_layers([item(name) for name in selected])
    image.undo_disable()
    image.undo_enable()
    image.clean_all()
    state["display"] = Gimp.Display.new(image)
    Gimp.displays_flush()


def decolor(*layers, run_mode="NONINTERACTIVE", **arguments):
    """Call the procedure, and return its error message or None. A layer is a name, or `mask of NAME`."""
    procedure = Gimp.get_pdb().lookup_procedure(PROCEDURE)
    config = procedure.create_config()
    config.set_property("run-mode", getattr(Gimp.RunMode, run_mode))
    config.set_property("image", state["image"])
    drawables = [item(name) or item(name.removeprefix("mask of ")).get_mask() for name in layers]
    config.set_core_object_array("drawables", drawables)
    for name, value in arguments.items():
        config.set_property(name.replace("_", "-"), value)
    result = procedure.run(config)
    if result.index(0) == Gimp.PDBStatusType.SUCCESS:
        return None
    return result.index(1) if result.length() > 1 else result.index(0).value_nick


def describe():
    procedure = Gimp.get_pdb().lookup_procedure(PROCEDURE)
    arguments = {spec.name: spec.get_default_value() for spec in procedure.get_arguments()[3:]}
    return {"menus": procedure.get_menu_paths(), "arguments": arguments}


def snapshot():
    """Every layer by name, from the top down."""
    return {layer.get_name(): _describe_layer(layer) for layer in _walk(state["image"].get_layers())}


def time_decolor(name, **arguments):
    start = time.perf_counter()
    error = decolor(name, **arguments)
    assert error is None, error
    return time.perf_counter() - start


def time_read_and_write(name, babl_format):
    """The least that any plug-in does: fetch the pixels, and put them back with undo."""
    layer = item(name)
    start = time.perf_counter()
    data = _read(layer, babl_format)
    shadow = layer.get_shadow_buffer()
    shadow.set(_whole(layer), babl_format, data)
    shadow.flush()
    layer.merge_shadow(True)
    layer.update(0, 0, layer.get_width(), layer.get_height())
    seconds = time.perf_counter() - start
    layer.free_shadow()
    return seconds


def _walk(layers):
    for layer in layers:
        yield layer
        if layer.is_group():
            yield from _walk(layer.get_children())


def _describe_layer(layer):
    # GIMP ends a plug-in that reads a group whose filters reach beyond its bounds.
    is_readable = not (layer.is_group() and any(member.get_filters() for member in _walk([layer])))
    return {
        "data": is_readable and _read(layer),
        "shape": (layer.get_height(), layer.get_width(), 4 if layer.has_alpha() else 3),
        "offset": tuple(layer.get_offsets()[1:]),
        "kind": "group" if layer.is_group() else "text" if layer.is_text_layer() else "pixels",
        "parent": layer.get_parent() and layer.get_parent().get_name(),
        "visible": layer.get_visible(),
        "opacity": layer.get_opacity(),
        "mode": int(layer.get_mode()),
        "compositing": int(layer.get_composite_mode()),
        "filters": [effect.get_operation_name() for effect in layer.get_filters()],
        "mask": layer.get_mask() and _read(layer.get_mask()),
    }


def _whole(drawable):
    return Gegl.Rectangle.new(0, 0, drawable.get_width(), drawable.get_height())


def _read(drawable, babl_format=None):
    return drawable.get_buffer().get(_whole(drawable), 1.0, babl_format, Gegl.AbyssPolicy.NONE)


def _write(drawable, data):
    buffer = drawable.get_buffer()
    buffer.set(_whole(drawable), Babl.get_name(drawable.get_format()), data)
    buffer.flush()
    drawable.update(0, 0, drawable.get_width(), drawable.get_height())


def serve(folder):
    Gegl.init(None)
    with (folder / "requests").open("rb", 0) as requests, (folder / "replies").open("wb", 0) as replies:
        while requests.read(1):
            name, arguments, options = pickle.loads((folder / "request").read_bytes())
            try:
                reply = pickle.dumps((globals()[name](*arguments, **options), None))
            except Exception:
                reply = pickle.dumps((None, traceback.format_exc()))
            (folder / "reply").write_bytes(reply)
            replies.write(b"!")


if __name__ == "__main__":
    serve(Path.home())
