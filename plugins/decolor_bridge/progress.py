"""Progress callbacks. They take the fraction done, and cancel the work by raising."""

from decolor_core.host import Progress, tiling

__all__ = ["Progress", "portion"]

portion = tiling.portion
