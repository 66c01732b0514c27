"""Decolor for Krita: Filter > Adjust > Decolor, and `convert_layer` and `convert_image` for scripts."""

import sys
from importlib.util import find_spec
from pathlib import Path

_VENDOR = Path(__file__).resolve().with_name("vendor")
if _VENDOR.is_dir() and str(_VENDOR) not in sys.path:
    sys.path.insert(0, str(_VENDOR))

# Outside Krita only the dialog, which needs nothing but Qt, can be imported.
if find_spec("PyKrita"):
    from decolor_krita.extension import register
    from decolor_krita.scripting import convert_image, convert_layer

    register()

__all__ = ["convert_image", "convert_layer"]
