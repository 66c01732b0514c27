"""Builds the zip for Krita's Tools > Scripts > Import Python Plugin from File."""

import importlib.util
import sys
import tempfile
import zipfile
from io import BytesIO
from pathlib import Path

from decolor_install.finding.krita import USUAL_PYTHONS
from decolor_install.finding.targets import Target
from decolor_install.parts import payload
from decolor_install.parts.environment import Environment
from decolor_install.parts.pip import download_numpy, unpacked_numpy
from decolor_install.system.messages import say
from decolor_install.system.transaction import File, Transaction


def build_krita_zip(path: Path) -> None:
    """It carries numpy for the official Kritas of this operating system, and so needs no install."""
    target = Target("Krita", "Krita", Path())
    files = payload.plugin(target, python=None)
    with tempfile.TemporaryDirectory() as scratch:
        python = Path(sys.executable)
        if not importlib.util.find_spec("pip"):
            environment = Environment.new(Path(scratch))
            environment.create()
            python = environment.python
        for version in USUAL_PYTHONS:
            say(f"Downloading numpy for Python {version}...")
            files |= unpacked_numpy(download_numpy(python, version), version, target.vendor)

    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("decolor_krita/", b"")  # Krita finds the package by this entry
        for name, file in files.items():
            archive.writestr("/".join(name.parts[1:]), file.content)  # without pykrita/ or actions/
    with Transaction() as transaction:
        transaction.stage({path: File(content.getvalue())})
        transaction.switch()
    say(f"Wrote {path}")
    say("In Krita, click Tools > Scripts > Import Python Plugin from File, and start Krita anew.")
