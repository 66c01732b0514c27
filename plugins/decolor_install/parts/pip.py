"""Downloads with pip, and explains its failures."""

import os
import platform
import re
import tempfile
import zipfile
from io import BytesIO
from pathlib import Path

from decolor_install.system.messages import InstallError, last_lines
from decolor_install.system.processes import Command, run
from decolor_install.system.transaction import File

CAUSES = (
    ("No space left|Disk quota|not enough space", "The disk is full."),
    (
        "CERTIFICATE_VERIFY_FAILED|SSLError",
        "The package index's certificate was not accepted. "
        "Behind a company proxy, set PIP_CERT to its certificate.",
    ),
    (
        "NewConnectionError|ProxyError|TimeoutError|ConnectionReset|NameResolution|connection broken",
        "The package index cannot be reached. Check the network connection, and run install.py again.",
    ),
    (
        "No matching distribution|ResolutionImpossible",
        "pip found no ready-made package. Check the network connection; "
        "if this Python is very new, try an older one.",
    ),
)


def pip(python: Path, arguments: Command, what: str) -> None:
    # The user's index and proxy settings count, but not those that send packages elsewhere.
    elsewhere = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT")
    variables = {name: value for name, value in os.environ.items() if name not in elsewhere}
    variables |= {"PIP_USER": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1", "PIP_NO_INPUT": "1"}
    command = [python, "-I", "-X", "utf8", "-m", "pip", *arguments, "--only-binary=:all:"]
    outcome = run(command, timeout=None, variables=variables)
    if not outcome.succeeded:
        raise InstallError(f"Could not get {what}. {explain(outcome.output)}")


def explain(output: str) -> str:
    cause = next((text for pattern, text in CAUSES if re.search(pattern, output)), "")
    return f"{cause}\npip said:\n{last_lines(output, 2)}"


def download_numpy(python: Path, version: str) -> bytes:
    """A numpy wheel for another Python version on this kind of machine."""
    arguments = ["download", "--no-deps", "--python-version", version, "numpy>=1.24"]
    if platform.system() == "Linux":  # a sandbox has its own C library, so the host's says nothing
        for tag in ("manylinux_2_28", "manylinux_2_27", "manylinux2014"):
            arguments += ["--platform", f"{tag}_{platform.machine()}"]
    with tempfile.TemporaryDirectory() as scratch:
        pip(python, [*arguments, "--dest", scratch], f"numpy for the editor's Python {version}")
        return next(Path(scratch).glob("*.whl")).read_bytes()


def unpacked_numpy(wheel: bytes, version: str, vendor: Path) -> dict[Path, File]:
    """The wheel's files, where the bridge looks for them."""
    folder = vendor / "wheels" / f"cp{version.replace('.', '')}"
    with zipfile.ZipFile(BytesIO(wheel)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and "/tests/" not in name]
        return {folder / name: File(archive.read(name)) for name in names}
