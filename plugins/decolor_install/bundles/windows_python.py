"""python.org's embeddable Python, the worker of GIMP on Windows, whose own Python cannot load numpy."""

import hashlib
import http.client
import os
import re
import struct
import urllib.request
import zipfile
import zlib
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from decolor_install.system.messages import InstallError, say

URL = "https://www.python.org/ftp/python/3.13.15/python-3.13.15-embed-amd64.zip"
SHA256 = "d1f04d990aee1253d8569e8e5104e30fa9f5fa830899f14843448872d936a2cf"
MOST_BYTES = 30_000_000
SILENCE_SECONDS = 30
OTHER_PROCESSORS = {0x014C: "32-bit Windows", 0xAA64: "Windows on ARM"}


class WindowsPython(NamedTuple):
    version: str  # "3.13"
    files: dict[str, bytes]


def download() -> WindowsPython:
    if os.environ.get("PIP_NO_INDEX", "").lower() in ("1", "true", "yes", "on"):
        raise InstallError("PIP_NO_INDEX is set, so nothing is downloaded.")
    say("Downloading Python for Windows...")
    try:
        with urllib.request.urlopen(URL, timeout=SILENCE_SECONDS) as response:
            content = response.read(MOST_BYTES)
    except (OSError, http.client.HTTPException) as error:
        raise InstallError(
            f"Its Python could not be downloaded ({getattr(error, 'reason', error)})."
        ) from None
    if hashlib.sha256(content).hexdigest() != SHA256:
        raise InstallError("The downloaded Python is not the expected file: its checksum differs.")
    return _unpack(content, URL)


def read(path: Path) -> WindowsPython:
    return _unpack(path.read_bytes(), str(path))


def _unpack(content: bytes, name: str) -> WindowsPython:
    def refusal(cause: str) -> InstallError:
        return InstallError(f"{name} {cause}. --windows-python takes a file such as {URL}")

    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            files = {member: archive.read(member) for member in archive.namelist() if member[-1:] != "/"}
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise refusal("is not a zip, or is damaged") from None
    if any(re.search(r"^[/\\]|:|(^|[/\\])\.\.", member) for member in files):
        raise refusal("holds a path that leads outside it")
    program = min(
        (member for member in files if PurePosixPath(member).name == "python.exe"), key=len, default=""
    )
    folder = program.removesuffix("python.exe")
    files = {member.removeprefix(folder): data for member, data in files.items() if member.startswith(folder)}
    minors = [int(match[1]) for member in files if (match := re.fullmatch(r"python3(\d+)\.dll", member))]
    if not program or not minors:
        raise refusal("holds no Python for Windows")
    if minors[0] < 10:
        raise refusal(f"holds Python 3.{minors[0]}, and Decolor needs 3.10 or newer")
    if other := OTHER_PROCESSORS.get(_processor(files["python.exe"])):
        raise refusal(f"is for {other}")
    if "LICENSE.txt" not in files:
        say(f"Warning: {name} lacks LICENSE.txt. Add it to the bundle before you pass that on.")
    return WindowsPython(f"3.{minors[0]}", files)


def _processor(program: bytes) -> int:
    """The Machine field of a PE file."""
    try:
        (header,) = struct.unpack_from("<I", program, 0x3C)
        return int(struct.unpack_from("<H", program, header + 4)[0])
    except struct.error:
        return 0
