"""Asks what is to become of results that the user has painted on."""

from decolor_bridge import Cancelled, wording
from decolor_bridge.layers import messages
from decolor_gimp.dialog.toolkit import GimpUi, Gtk

KEEP, REPLACE = 1, 2


def may_replace(names: list[str]) -> bool:
    """Ask whether to replace retouched results (True) or keep them. Raises Cancelled on Cancel."""
    box = Gtk.MessageDialog(message_type=Gtk.MessageType.QUESTION, text=messages.retouched(names))
    box.set_title(f"{wording.TITLE}: {messages.RETOUCHED_TITLE}")
    box.add_button("_Cancel", Gtk.ResponseType.CANCEL)
    box.add_button(f"_{messages.REPLACE_RETOUCHED}", REPLACE)
    box.add_button(f"_{messages.KEEP_RETOUCHED}", KEEP).grab_focus()
    box.set_default_response(KEEP)
    GimpUi.window_set_transient(box)
    answer = box.run()
    box.destroy()
    while Gtk.events_pending():  # takes the window off the screen before the long work begins
        Gtk.main_iteration()
    if answer not in (KEEP, REPLACE):
        raise Cancelled
    return bool(answer == REPLACE)
