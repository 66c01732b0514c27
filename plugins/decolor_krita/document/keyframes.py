"""Finds out which keyframes of an animated layer a conversion changed."""

from typing import Any

from decolor_krita.document.tree import Area


def report(document: Any, before: Any, after: Any, area: Area) -> str:
    """A sentence for the user. Krita writes to the keyframe on show, and so to any clones of it."""
    now = document.currentTime()
    last = max(now, document.animationLength(), document.fullClipRangeEndTime())
    keyframes = [time for time in range(last + 1) if before.hasKeyframeAtTime(time)]
    shown = max((time for time in keyframes if time <= now), default=now)
    changed = [time for time in keyframes if time == shown or _has_changed(before, after, area, time, shown)]
    which = "the keyframe at frame" if len(changed) == 1 else "the linked keyframes at frames"
    text = f"“{before.name()}” is animated. Converted {which} {', '.join(map(str, changed))}"
    others = len(keyframes) - len(changed)
    if not others:
        return f"{text}."
    return f"{text}; the other {'keyframe is' if others == 1 else f'{others} keyframes are'} unchanged."


def _has_changed(before: Any, after: Any, area: Area, time: int, shown: int) -> bool:
    left, top, width, height = area
    row = (left, top + height // 2, width, 1)
    if before.pixelDataAtTime(*row, time) != before.pixelDataAtTime(*row, shown):
        return False  # no clone, and no need to read it whole
    return bool(before.pixelDataAtTime(*area, time) != after.pixelDataAtTime(*area, time))
