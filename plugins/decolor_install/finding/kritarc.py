"""Reads and edits Krita's settings as bytes, so that all else in them stays as it is."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

SECTION = b"[python]"
KEY = b"enable_decolor_krita"
ESCAPES = {b"s": b" ", b"t": b"\t", b"n": b"\n", b"r": b"\r", b"\\": b"\\"}


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""


def fault(path: Path) -> str:
    """Why the file cannot be edited, or "" if it can."""
    return (
        f"{path} is not UTF-8 text, so Krita cannot read it: first move it away"
        if b"\0" in read(path)
        else ""
    )


def is_enabled(settings: bytes) -> bool:
    values = [value for _, section, key, value in _lines(settings) if (section, key) == (SECTION, KEY)]
    return bool(values) and values[-1].lower() in (b"true", b"on", b"yes", b"1")


def enable(settings: bytes) -> bytes:
    if is_enabled(settings):
        return settings
    newline = b"\r\n" if b"\r\n" in settings else b"\n"
    entry = KEY + b"=true"
    lines = list(_lines(settings))
    if any((section, key) == (SECTION, KEY) for _, section, key, _ in lines):
        return b"".join(
            entry + line[len(line.rstrip(b"\r\n")) :] if (section, key) == (SECTION, KEY) else line
            for line, section, key, _ in lines
        )
    position = 0
    for line, section, _, _ in lines:
        position += len(line)
        if section == SECTION and line.endswith(b"\n"):
            return settings[:position] + entry + newline + settings[position:]
    unfinished = settings and not settings.endswith(b"\n")
    return settings + (newline if unfinished else b"") + SECTION + newline + entry + newline


def disable(settings: bytes, appended: bytes) -> bytes:
    """Take the entry out. `appended` is what `enable` added at the end, if it did."""
    if appended and settings.endswith(appended):
        return settings.removesuffix(appended)
    return b"".join(line for line, section, key, _ in _lines(settings) if (section, key) != (SECTION, KEY))


def resource_folder(settings: bytes, variables: Mapping[str, str]) -> Path | None:
    """Where the user has moved the resource folder to, if anywhere."""
    folder = ""
    for _, section, key, value in _lines(settings):
        if not section and key in (b"ResourceDirectory", b"ResourceDirectory[$e]"):
            folder = re.sub(rb"\\(x[0-9a-fA-F]{2}|.)", _unescape, value).decode(errors="replace")
            if key.endswith(b"[$e]"):
                folder = re.sub(
                    r"\$\{(\w+)\}|\$(\w+)", lambda name: variables.get(name[1] or name[2], ""), folder
                )
    return Path(folder) if folder else None


def _unescape(escape: re.Match[bytes]) -> bytes:
    return bytes([int(escape[1][1:], 16)]) if len(escape[1]) == 3 else ESCAPES.get(escape[1], escape[0])


def _lines(settings: bytes) -> Iterator[tuple[bytes, bytes, bytes, bytes]]:
    """Each line, with its section, key and value."""
    section = b""
    for line in re.findall(rb"[^\n]*\n|[^\n]+", settings):
        if line.lstrip().startswith(b"["):
            section = line.strip()
        key, _, value = line.partition(b"=")
        yield line, section, key.strip(), value.strip()
