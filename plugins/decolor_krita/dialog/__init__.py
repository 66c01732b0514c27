"""The Qt view of the bridge's dialog model. Nothing here knows of Krita."""

from decolor_krita.dialog.output import LiveOffer
from decolor_krita.dialog.window import DecolorDialog

__all__ = ["DecolorDialog", "LiveOffer"]
