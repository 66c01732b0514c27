"""Makes the page of the dialogs' Help button from dialog.md. Run: .venv/bin/python docs/help_page.py"""

import re
from pathlib import Path

from markdown_it import MarkdownIt

SOURCE = Path(__file__).with_name("dialog.md")
PAGE = SOURCE.parent.parent / "plugins/decolor_bridge/help.html"
HEAD = """<!DOCTYPE html>
<!-- Made from docs/dialog.md by docs/help_page.py. -->
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Decolor</title>
<style>
:root { color-scheme: light dark; }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 46rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; }
th, td { border-bottom: 1px solid #8886; padding: 6px 14px 6px 0; text-align: left; vertical-align: top; }
td:first-child { width: 30%; }
</style>
"""


def help_page() -> str:
    # The other pages are not installed with a plug-in, so links to them become plain text.
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", SOURCE.read_text(encoding="utf-8"))
    body = MarkdownIt("js-default").render(text)
    return HEAD + re.sub(r"(</t[dh]>|<tr>)\n", r"\1", body)


if __name__ == "__main__":
    PAGE.write_text(help_page(), encoding="utf-8")
