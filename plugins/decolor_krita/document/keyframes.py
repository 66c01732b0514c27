"""Reads and writes all keyframes of an animated layer.

Krita's `bounds` and `setPixelData` act on the current frame only. Changing that frame would be an undo step
in the user's document, so both are used in a scratch copy.
"""

import contextlib
from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import Any

from decolor_krita.document import tree
from decolor_krita.document.scratch import scratch_copy


def times(document: Any, node: Any) -> list[int]:
    """The frames at which a paint layer has keyframes; none if its pixels are not animated."""
    if node.type() != "paintlayer" or not node.animated():
        return []
    last = max(document.currentTime(), document.animationLength(), document.fullClipRangeEndTime())
    return [time for time in range(last + 1) if node.hasKeyframeAtTime(time)]


def bounds(document: Any, node: Any) -> Any:
    """A rectangle around the pixels of every keyframe."""
    with _stage(document) as (scratch, go_to):
        twin, found = tree.by_id(scratch)[tree.identity(node)], [node.bounds()]
        for time in times(document, node):
            go_to(time)
            found.append(twin.bounds())
        return reduce(or_, found)


@contextlib.contextmanager
def editing(document: Any, detached: Any) -> Iterator[Callable[[int], None]]:
    """Gives `go_to(time)`, after which `detached.setPixelData` writes to that keyframe."""
    with _stage(document) as (scratch, go_to):
        was_visible = detached.visible()
        detached.setVisible(False)
        scratch.rootNode().addChildNode(detached, None)
        try:
            yield go_to
        finally:
            go_to(document.currentTime())
            tree.by_id(scratch)[tree.identity(detached)].remove()
            scratch.waitForDone()
            detached.setVisible(was_visible)


@contextlib.contextmanager
def _stage(document: Any) -> Iterator[tuple[Any, Callable[[int], None]]]:
    with scratch_copy(document) as scratch:
        for layer in scratch.topLevelNodes():
            layer.setVisible(False)  # else each change of frame draws them all

        def go_to(time: int) -> None:
            scratch.setCurrentTime(time)
            scratch.waitForDone()
            if scratch.currentTime() != time:
                raise RuntimeError(f"Krita did not go to frame {time}")

        yield scratch, go_to
