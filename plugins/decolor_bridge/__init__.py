"""Code shared by the GIMP and Krita plug-ins: the client for the core, the layer rules and the dialog model.

An editor's Python may have no numpy, so only the `engine` subpackage imports it. That subpackage runs
inside the editor where it can, and in a worker process where it cannot. This package is internal to the
plug-ins, each of which carries its own copy.
"""

from decolor_bridge.client import Engine
from decolor_bridge.errors import BridgeError, Cancelled
from decolor_bridge.pixels import Pixels

__all__ = ["BridgeError", "Cancelled", "Engine", "Pixels"]
