"""What the layer rules tell the user. All of it is plain text, never markup."""

from collections.abc import Iterable

NOTHING_VISIBLE = "No layer of this picture is visible."
OUTSIDE_CANVAS = "The selection lies outside the canvas."
REMAKES_ALL = "Makes these results again from their sources."
ADDS_SELECTION = "The selection is added to the part that is gray already."
ABOVE_STAY = "Layers above it stay as they are."
AS_IT_STANDS = "OK converts it as it stands."
RETOUCHED_TITLE = "keep your changes?"
KEEP_RETOUCHED = "Keep it and add a layer"
REPLACE_RETOUCHED = "Replace it"


def remakes(result_name: str, source_name: str) -> str:
    """The note that a result will be made again. An empty `source_name` means the whole picture."""
    source = f"“{source_name}”" if source_name else "the layers below it"
    return f"Makes “{result_name}” again from {source}."


def remakes_joint(count: int) -> str:
    return f"Makes all {count} results again that were converted together."


def source_gone(result_name: str, source_name: str) -> str:
    if not source_name:
        return f"“{result_name}” was made from the layers below it, and none of them is left or visible."
    return f"“{result_name}” was made from the layer “{source_name}”, which is gone."


def holds_layer(result_name: str, name: str) -> str:
    return f"Move “{name}” out of “{result_name}” first, or it would be lost."


def retouched(names: Iterable[str]) -> str:
    return f"{_listed(names)} may have been painted on since it was made. Replacing it would lose that work."


def kept_retouched(names: Iterable[str]) -> str:
    return f"{_listed(names)} may have been painted on, so it is kept, hidden, under the new result."


def new_layer_name(name: str) -> str:
    return f"{name} (gray)"


def locked(name: str) -> str:
    return f"The layer “{name}” is locked, or lies in a locked group. Unlock it first."


def empty(name: str) -> str:
    return f"The layer “{name}” is empty."


def already_gray(name: str) -> str:
    return f"The layer “{name}” is already gray."


def selection_misses(name: str) -> str:
    return f"The selection does not touch the layer “{name}”."


def _listed(names: Iterable[str]) -> str:
    return " or ".join(f"“{name}”" for name in names)
