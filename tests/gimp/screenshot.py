"""Takes the manual's picture of the dialog in real GIMP, on a screen of 1366 × 768.

.venv/bin/python tests/gimp/screenshot.py [SAMPLE [OUTPUT]]
"""

import sys
from pathlib import Path

import numpy as np

CHECKOUT = Path(__file__).absolute().parents[2]
sys.path[:1] = [str(CHECKOUT / folder) for folder in ("tests", "plugins", ".")]

from docs.samples import SAMPLES  # noqa: E402
from gimp.pictures import open_picture  # noqa: E402
from gimp.user import at_the_screen  # noqa: E402


def main(sample="sunset", output=CHECKOUT / "docs/images/gimp.png"):
    with at_the_screen() as user:
        open_picture(user.gimp, np.asarray(SAMPLES[sample]().convert("RGB")))
        user.gimp.show("picture")
        user.open_dialog()
        user.settled().save(output, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
