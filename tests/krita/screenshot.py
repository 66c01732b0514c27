"""Takes the manual's picture of the dialog in real Krita, on a screen of 1366 × 768.

.venv/bin/python tests/krita/screenshot.py [SAMPLE [OUTPUT]]
"""

import sys
from pathlib import Path

import numpy as np

CHECKOUT = Path(__file__).absolute().parents[2]
sys.path[:1] = [str(CHECKOUT / folder) for folder in ("tests", "plugins", ".")]

from krita.window import Window  # noqa: E402

from docs.samples import SAMPLES  # noqa: E402
from support.editors import installed_home  # noqa: E402


def main(sample="sunset", output=CHECKOUT / "docs/images/krita.png"):
    with installed_home("krita") as home, Window.start(home) as window:
        document, layer = window.photo(np.asarray(SAMPLES[sample]().convert("RGBA")))
        layer.setName(sample.title())
        window.show(document)
        dialog = window.open_dialog()
        dialog.until(lambda: window.is_drafted(dialog), "the preview")
        window.screenshot(home.tmp / "screen.png")
        Path(output).write_bytes((home.tmp / "screen.png").read_bytes())


if __name__ == "__main__":
    main(*sys.argv[1:])
