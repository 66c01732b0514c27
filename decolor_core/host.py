"""What Decolor's own plug-ins need of the core beyond its public interface.

Plug-ins import `decolor_core`, its `metrics` and `color`, and this module; import-linter forbids the rest.
Nothing here is public, and importing it needs no numpy.
"""

from ._shared import tiling
from ._shared.lazy import Progress
from ._shared.products import product
from .controls import pins
from .controls.hues import SWATCHES, hue_shares
from .controls.pins import Colour
from .convert import accepts_like, is_fixed, settings_like
from .documents.edges import lost_edges
from .documents.packed import PackedColour, is_gray, pack, unpack
from .documents.page_map import PageMap, fixed_map
from .documents.pages import FIT_SIDE, Page, fit_pages, main_colours
from .documents.paints import Paints
from .documents.series import PageDesign, Shape, Styler, Treatment
from .documents.translucency import with_opaque_paints
from .intake import CheckedImage, RangeWarning, is_pillow, take_in, take_in_encoded, to_linear, white_level
from .maps.colour_table import ColourTable
from .maps.icc import proof_profile
from .methods.auto.patterns.painting import INK, ink_on
from .output.dithering import dither_tables
from .output.hatching import REPEAT, Pattern
from .output.levels import Levels, Series, apply_gamma, erases_detail
from .steering import Steering
from .video import ShotTracker

__all__ = [
    "FIT_SIDE",
    "INK",
    "REPEAT",
    "SWATCHES",
    "CheckedImage",
    "Colour",
    "ColourTable",
    "Levels",
    "PackedColour",
    "Page",
    "PageDesign",
    "PageMap",
    "Paints",
    "Pattern",
    "Progress",
    "RangeWarning",
    "Series",
    "Shape",
    "ShotTracker",
    "Steering",
    "Styler",
    "Treatment",
    "accepts_like",
    "apply_gamma",
    "dither_tables",
    "erases_detail",
    "fit_pages",
    "fixed_map",
    "hue_shares",
    "ink_on",
    "is_fixed",
    "is_gray",
    "is_pillow",
    "lost_edges",
    "main_colours",
    "pack",
    "pins",
    "product",
    "proof_profile",
    "settings_like",
    "take_in",
    "take_in_encoded",
    "tiling",
    "to_linear",
    "unpack",
    "white_level",
    "with_opaque_paints",
]
