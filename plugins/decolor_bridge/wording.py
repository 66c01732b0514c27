"""The words of both dialogs. All of it is plain text, never markup."""

from decolor_core import METHODS, Parameter

TITLE = "Decolor"
SUMMARY = "Convert to gray, keeping the differences that desaturation erases"
METHOD = "Method"
RESET = "Reset"
HELP = "Help"
PRESET = "Preset"
CUSTOM = "Custom"
SAVE = "Save"
SAVE_PRESET = "Save these settings as a preset"
DELETE_PRESET = "Delete this preset"
PRESET_NAME = "Name of the preset"
DELETE = "Delete"
INCLUDE_GRAYS = "Include these grays"
INCLUDE_GRAYS_HELP = "Other pictures then give these colours the same grays, as the pages of a comic should."
GRAYS = "Grays"
GRAYS_HELP = "Give other pictures the same grays, or save these."
KEEP_LAST = "Keep those of the last conversion"
LOAD_MAP = "Load a gray map…"
SAVE_MAP = "Save as a gray map…"
SAVE_PROFILE = "Save as an ICC profile…"
SOFT_PROOF = "Use for soft proofing"
FIT_AGAIN = "Fit again"
FIT_AGAIN_HELP = "Forget the earlier grays, and choose the best ones for this picture as it is now."
FILE_KINDS = {".json": "Gray maps", ".icc": "ICC profiles"}
FILE_STEM = "grays"
THIS_RESULT = "this result"
LAST_CONVERSION = "the last conversion"
UNKNOWN_METHOD = "it was made with a method or a setting that this Decolor does not have"
NO_MAP = "This method looks at neighbouring pixels, so it has no gray map."
RESET_HELP = "Double-click to reset."
SCOPE = "Convert"
SCOPE_CHOICES = (("layers", "Selected layers"), ("whole", "Whole picture"))
WHOLE_NAME = "Whole picture (gray)"
WHOLE_NOTE = "The visible layers together, on a new top layer."
EACH_ALONE = "This method looks at neighbouring pixels, so it converts each layer alone."
ADD_PATTERNS = "Add patterns, for print"
PALETTE = "Colours and their grays"
PALETTE_HELP = "The lightness of this colour's gray, from 0 to 100. Change it to pin it."
PIN = "Keep this gray, and fit the other colours around it."
UNPIN = "Pinned. Click to let Decolor choose again."
NO_PIN = "This colour cannot be pinned beside the others."
GRAYS_STAY = "Grays stay as they are."
NEW_LAYER = "Put the result on a new layer"
LOST_CONTRAST = "Show lost contrast"
LOST_CONTRAST_HELP = "Highlight the colour edges that vanish in the gray"
COMPARE = "Compare with"
COMPARE_CHOICES = (("original", "Original"), ("desaturated", "Plain desaturation"), ("off", "Nothing"))
FIT = "Fit"
ACTUAL_SIZE = "100%"
NO_CONTROLS = "This method has no settings."
PROGRESS = "Converting to gray"
WORKING = "Preparing the preview…"
REFINING = "Approximate preview, refining…"
NO_LAYER = "Select a layer to convert."
LONGEST_NAME = 40  # characters


def control_label(parameter: Parameter) -> str:
    return f"{parameter.label} ({parameter.unit})" if parameter.unit else parameter.label


def hint(can_steer: bool, can_pan: bool) -> str:
    if can_steer:
        return "Drag a colour up or down" + (". Shift-drag to pan" if can_pan else " to lighten or darken it")
    return "Drag to pan" if can_pan else "Scroll to zoom"


def pinned(colour: str, lightness: float) -> str:
    return f"{colour} is pinned at {lightness:.0f}"


def quoted(name: str) -> str:
    """A preset's or file's name, shortened so that it cannot stretch the dialog."""
    return f"“{name}”" if len(name) <= LONGEST_NAME else f"“{name[: LONGEST_NAME - 1]}…”"


def the_preset(name: str) -> str:
    return f"the preset {quoted(name)}"


def confirm_deletion(name: str) -> str:
    return f"Delete {the_preset(name)}? This cannot be undone."


def keeps_grays(origin: str) -> str:
    return f"Keeps the grays of {origin}."


def unusable_grays(origin: str, cause: object) -> str:
    return f"The grays of {origin} cannot be used: {cause}."


def unavailable(scope: str, problem: str) -> str:
    return f"“{dict(SCOPE_CHOICES)[scope]}” cannot be chosen. {problem}"


def one_map(count: int) -> str:
    return f"The {count} layers get the same gray for the same colour."


def no_browser(page: str) -> str:
    return f"No web browser was found. The manual is the file {page}."


def no_such_method(name: object) -> str:
    return f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}."


def not_a_layer(name: str) -> str:
    return f"“{name}” is a mask or a channel, which has no colour. To convert a layer, select it first."
