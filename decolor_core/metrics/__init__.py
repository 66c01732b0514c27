"""How much of a colour image a gray one kept. Both are read as sRGB and compared in CIELAB."""

from .contrast import Scores, score
from .lost_edges import lost_contrast, mark_lost_contrast
from .separation import Separation, score_separation

__all__ = ["Scores", "Separation", "lost_contrast", "mark_lost_contrast", "score", "score_separation"]
