"""One input, a file or a pipe, and which format it holds."""

import sys
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from . import formats
from .problem import Problem

# Many of these are TIFF by content, but what a TIFF reader finds in them is a preview.
CAMERA_RAW = {
    *(".3fr", ".ari", ".arq", ".arw", ".bay", ".cap", ".cr2", ".cr3", ".crw", ".dcr", ".dcs", ".dng", ".drf"),
    *(".eip", ".erf", ".fff", ".gpr", ".iiq", ".k25", ".kdc", ".mdc", ".mef", ".mos", ".mrw", ".nef", ".nrw"),
    *(".orf", ".ori", ".pef", ".ptx", ".raf", ".raw", ".rw2", ".rwl", ".sr2", ".srf", ".srw", ".x3f"),
}
# Formats that are read but not written. Their signatures are so weak that other files match them.
PICTURES_BY_NAME_ONLY = {
    *(".blp", ".cur", ".dcx", ".dds", ".fit", ".fits", ".flc", ".fli", ".icns", ".ico", ".msp", ".pcd"),
    *(".pcx", ".psd", ".ras", ".rgb", ".rgba", ".sgi", ".xbm", ".xpm"),
}
UNREADABLE = CAMERA_RAW | {
    *(".afphoto", ".clip", ".kra", ".ora", ".pdn", ".procreate", ".psb", ".xcf"),  # editors' own
    *(".ai", ".cdr", ".djvu", ".emf", ".eps", ".pct", ".pict", ".ps", ".wmf"),  # drawings and documents
    *(".bpg", ".cin", ".czi", ".dcm", ".dpx", ".exr", ".ff", ".flif", ".hdp", ".hdr", ".iff", ".jb2", ".jls"),
    *(".jng", ".jxr", ".ktx", ".ktx2", ".lif", ".miff", ".mng", ".nd2", ".wbmp", ".wdp", ".xwd"),
}


@dataclass
class Source:
    path: Path | None  # None is standard input
    subfolder: Path = Path()  # below the folder that the user named
    found: bool = False  # in a folder or by a wildcard, and not named by the user
    optional: bool = False  # a document found among pictures: if it cannot be read, the batch does not fail
    _piped: bytes | None = None

    def __str__(self) -> str:
        return "standard input" if self.path is None else str(self.path)

    def open(self) -> BinaryIO:
        """A seekable stream. What comes through a pipe is kept, since it can be read only once."""
        if self._piped is None:
            if self.path is None:
                if sys.stdin is None or sys.stdin.isatty():
                    raise Problem("no picture is piped in")
                self._piped = sys.stdin.buffer.read()
            elif self.path.is_dir():
                raise Problem("a folder, not a picture")
            elif self.path.is_fifo():
                self._piped = self.path.read_bytes()
            else:
                return self.path.open("rb")
        return BytesIO(self._piped)

    def format(self) -> formats.Format:
        with self.open() as stream:
            if not (start := stream.read(formats.SIGNATURE_BYTES)):
                raise Problem("the file is empty")
            if kind := formats.by_content(start):
                return kind
            from .formats import other  # which loads Pillow

            if other.opens(stream):
                return formats.OTHER
        if self.path and (suffix := self.path.suffix.lower()) in UNREADABLE | PICTURES_BY_NAME_ONLY:
            what = "a camera raw file" if suffix in CAMERA_RAW else f"this kind of {suffix} file"
            raise Problem(f"{what} cannot be read; export it as TIFF or PNG first")
        raise Problem("not a picture, PDF or SVG file that Decolor can read")
