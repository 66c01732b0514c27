"""Works real GIMP by keyboard and mouse, on a virtual screen of a small laptop's size."""

import contextlib
import json
import time

import numpy as np

from gimp.pictures import open_picture
from gimp.remote import Gimp
from support.editors import installed_home, wait_for

SCREEN = (1366, 768)
# Help must never start a real browser. This one leaves a copy of the page in the home folder.
BROWSER = """[Desktop Entry]
Type=Application
Name=Browser
MimeType=text/html;
Exec=sh -c 'cp "$0" "$HOME/opened"' %f
"""
TITLE = "^Decolor$"


class User:
    def __init__(self, desktop, gimp):
        self.desktop, self.gimp = desktop, gimp

    def press(self, *keys):
        self.desktop.xdotool("key", "--delay", "80", *keys)

    def press_in_image(self, *keys):
        self.desktop.window("[0-9]x[0-9].*GIMP$")
        self.press(*keys)

    def open_dialog(self):
        self.desktop.xdotool("mousemove", 0, 0)
        self.press_in_image("alt+r", "c")  # Filters > Decolor...
        self.window = self.desktop.window(TITLE)

    def open_on(self, source):
        open_picture(self.gimp, source)
        self.gimp.show("picture")
        self.open_dialog()

    def settings_of(self, name):
        code = f"result = bytes(item({name!r}).get_parasite('decolor-recipe').get_data())"
        return json.loads(self.gimp.execute(code))["parameters"]

    def answer(self, key, text=""):
        """Wait for a window above the dialog, type in it, and close it with a key."""

        def has_focus():
            return self.desktop.xdotool("getactivewindow", check=False) in (self.window, "")

        wait_for(lambda: not has_focus(), "a question", timeout=60)
        above = self.desktop.xdotool("getactivewindow")
        for part in (text[:1], text[1:]):  # a file chooser loses keys while it opens its field
            self.desktop.xdotool("sleep", 1, "type", part)
        self.desktop.xdotool("sleep", 0.5, "key", key)
        wait_for(
            lambda: self.desktop.xdotool("getactivewindow", check=False) not in (above, ""), "its end", 60
        )

    def type_in_first_slider(self, number, confirm=True):
        self.press("alt+e", "Tab", "Tab", "ctrl+a")  # from the presets
        self.desktop.xdotool("type", number + ("\t" if confirm else ""))

    def close_dialog(self, key="alt+o"):
        self.press(key)
        self.wait_for_plug_in()

    def wait_for_plug_in(self):
        wait_for(lambda: not self.gimp.plug_in_processes(), "the plug-in and its worker to end")

    def look(self):
        return self.desktop.screenshot(window=self.window)

    def settled(self, seconds=3):
        """The dialog, once it has stopped changing."""
        picture = None
        while picture != (picture := self.look()):
            time.sleep(seconds)
        return picture

    def find(self, row, what):
        """Wait until a row of pixels is in the dialog, and return its place on the screen.

        It may be a level off, since `auto` rounds differently in GIMP's build of numpy.
        """
        wanted = (row if row.ndim == 2 else np.stack([row] * 3, axis=1)).astype(np.int16)

        def place():
            picture = np.asarray(self.look(), np.int16)
            rows, columns = np.nonzero(np.abs(picture[:, : 1 - len(wanted)] - wanted[0]).max(axis=2) <= 1)
            for step, pixel in enumerate(wanted):
                matches = np.abs(picture[rows, columns + step] - pixel).max(axis=1) <= 1
                rows, columns = rows[matches], columns[matches]
            return len(rows) and (int(rows[0]), int(columns[0]))

        y, x = wait_for(place, what, timeout=60)
        left, top, _, _ = self.desktop.geometry(self.window)
        return left + x, top + y

    def click(self, x, y, button=1, times=1):
        self.desktop.xdotool("mousemove", x, y, "click", "--repeat", times, "--delay", 40, button)

    def drag(self, x, y, across, down, button=1):
        steps = ("mousedown", button, "mousemove", x + across, y + down, "mouseup", button)
        self.desktop.xdotool("mousemove", x, y, *steps)

    def undo_to(self, snapshot):
        self.press_in_image("ctrl+z")
        wait_for(lambda: self.gimp.snapshot() == snapshot, "one undo to restore the image", timeout=60)


@contextlib.contextmanager
def at_the_screen(hide_numpy=False, scale=1):
    with (
        installed_home("gimp", hide_numpy=hide_numpy) as home,
        home.desktop((SCREEN[0] * scale, SCREEN[1] * scale)) as desktop,
    ):
        applications = home.path / ".local/share/applications"
        applications.mkdir(parents=True, exist_ok=True)
        (applications / "browser.desktop").write_text(BROWSER)
        (home.path / ".config/mimeapps.list").write_text(
            "[Default Applications]\ntext/html=browser.desktop\n"
        )
        desktop.env["GDK_SCALE"] = scale
        with Gimp(home, desktop) as gimp:
            assert gimp.has_numpy() != hide_numpy
            yield User(desktop, gimp)
            assert "Traceback" not in gimp.process.log.read_text()
