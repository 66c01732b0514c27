"""Colour to gray that keeps the differences ordinary desaturation erases.

The names exported here, and those of `decolor_core.metrics`, are the public interface. Importing the
package and reading `METHODS` works without numpy.
"""

from .convert import decolorize, fit
from .declaration import Method, Parameter
from .fusion import fuse
from .graymap import GrayMap
from .methods import DEFAULT_METHOD, METHODS

__version__ = "0.3.0"
__all__ = ["DEFAULT_METHOD", "METHODS", "GrayMap", "Method", "Parameter", "decolorize", "fit", "fuse"]
