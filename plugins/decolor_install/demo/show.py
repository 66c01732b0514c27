"""--demo: converts a picture with the installed command, and writes a before-and-after picture."""

import itertools
import os
import shutil
import tempfile
from pathlib import Path

from decolor_install.parts.environment import Environment
from decolor_install.system.messages import InstallError, last_lines, say
from decolor_install.system.processes import Command, run

SAMPLE = Path(__file__).with_name("sunset.jpg")


def show_demo(environment: Environment, image: Path | None) -> None:
    colour = image or SAMPLE
    with tempfile.TemporaryDirectory() as scratch:
        plain, decolor, sheet = (Path(scratch, f"{name}.png") for name in ("plain", "decolor", "sheet"))
        steps: list[Command] = [
            [*environment.command, "convert", colour, "-o", plain, "-m", "luminance"],
            [*environment.command, "convert", colour, "-o", decolor],
            [
                environment.python,
                "-I",
                "-m",
                "decolor_install.demo.before_after",
                colour,
                plain,
                decolor,
                sheet,
            ],
        ]
        if not all(run(step, timeout=None).succeeded for step in steps):
            # Fall back to `decolor compare`, which reads more formats than Pillow and explains its failures.
            outcome = run([*environment.command, "compare", colour, "-o", sheet, "--force"], timeout=None)
            if not outcome.succeeded:
                raise InstallError(
                    f"Decolor is installed, but the demo failed:\n{last_lines(outcome.output)}"
                )
        output = _unused_name()
        shutil.copyfile(sheet, output)
    say(f"\nOpen {output} to see the colour picture beside its plain gray and Decolor's.")


def _unused_name() -> Path:
    folder = Path.cwd() if os.access(Path.cwd(), os.W_OK) else Path.home()
    names = (f"decolor-demo{f'-{number}' if number > 1 else ''}.png" for number in itertools.count(1))
    return next(folder / name for name in names if not os.path.lexists(folder / name))
