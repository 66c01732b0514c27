"""Small PDF files built for tests, and independent looks at the results."""

import io
import shutil
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Name
from PIL import Image, ImageColor

from decolor_core.color import srgb_to_linear
from decolor_files.documents.document import Limits
from decolor_files.documents.pdf.document import PdfDocument
from decolor_files.documents.recipe import Recipe

from .needs import missing

SIDE = 120  # of a page, in points and in rendered pixels
_COLOUR_NAMES = {
    *("/DeviceRGB", "/DeviceCMYK", "/CalRGB", "/CalGray", "/Lab", "/ICCBased", "/Separation", "/DeviceN"),
    *("/RGB", "/CMYK"),
}


class Builder:
    """Objects are written in PDF's own syntax; keyword arguments add entries that are objects already."""

    def __init__(self):
        self.pdf = pikepdf.new()
        self.font = self.object("<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica-Bold >>")

    def object(self, text, **entries):
        value = pikepdf.Object.parse(text.encode("latin-1"))
        for key, item in entries.items():
            value["/" + key] = item
        return self.pdf.make_indirect(value)

    def stream(self, data, text="", **entries):
        data = data.encode("latin-1") if isinstance(data, str) else data
        return self.pdf.make_stream(data, dict(self.object(f"<< {text} >>", **entries).items()))

    def form(self, content, text="", **resources):
        head = f"/Type /XObject /Subtype /Form /BBox [0 0 {SIDE} {SIDE}] {text}"
        return self.stream(content, head, Resources=self.resources(**resources))

    def image(self, data, width, height, text="", **entries):
        head = f"/Type /XObject /Subtype /Image /BitsPerComponent 8 /Width {width} /Height {height}"
        image = self.stream(data, head, **entries)
        for key, value in self.object(f"<< {text} >>").items():
            image[key] = value
        return image

    def resources(self, **categories):
        given = {"Font": {"F": self.font}} | categories
        return Dictionary(**{category: Dictionary(**named) for category, named in given.items()})

    def page(self, *contents, **resources):
        page = self.pdf.add_blank_page(page_size=(SIDE, SIDE))
        page.Contents = Array(
            [self.stream(item) if isinstance(item, str | bytes) else item for item in contents]
        )
        page.Resources = self.resources(**resources)
        return page

    def save(self, **options):
        saved = io.BytesIO()
        self.pdf.save(saved, **options)
        return saved.getvalue()


def fill(colour):
    return " ".join(f"{level / 255:.4f}" for level in ImageColor.getrgb(colour)) + " rg "


def bars(colours):
    """Content with touching bars across the middle of the page."""
    width = SIDE / len(colours)
    return "".join(
        f"{fill(colour)}{n * width:.2f} 20 {width:.2f} 70 re f " for n, colour in enumerate(colours)
    )


def bar_levels(page, count):
    return [int(page[SIDE // 2, int((n + 0.5) * SIDE / count), 0]) for n in range(count)]


def chart(*pages):
    """A file with a page of bars for each list of colours."""
    builder = Builder()
    for colours in pages:
        builder.page(bars(colours))
    return builder.save()


def convert(source, method="auto", limits=None, password=None, progress=None, **recipe):
    """The gray file and its notes."""
    out = io.BytesIO()
    with closing(PdfDocument(source, limits or Limits(), password)) as document:
        notes = document.convert(Recipe(method, **recipe), out, progress)
    return out.getvalue(), notes


def render(data, scale=1, password=None):
    with closing(pypdfium2.PdfDocument(data, password)) as document:
        document.init_forms()
        return [np.array(page.render(scale).to_pil().convert("RGB")) for page in document]


VIEWERS = {
    "poppler": lambda page: ["pdftoppm", "-r", "72", "-f", page, "-l", page, "-singlefile"],
    "MuPDF": lambda page: ["mutool", "draw", "-q", "-F", "ppm", "-o", "-"],
}


def viewed(data, viewer, page=0):
    """A page as poppler or MuPDF draws it. The product uses neither."""
    command = VIEWERS[viewer](number := str(page + 1))
    if not shutil.which(command[0]):
        missing(viewer)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "file.pdf")).write_bytes(data)
        done = subprocess.run([*command, path, *[number] * (viewer == "MuPDF")], capture_output=True)
    return np.array(Image.open(io.BytesIO(done.stdout)).convert("RGB")).astype(int)


def contrast(one, other):
    """The WCAG ratio of two 8-bit grays."""
    darker, lighter = sorted(srgb_to_linear(np.array([one, other]) / 255) + 0.05)
    return lighter / darker


def ghostscript(path, *options):
    if not shutil.which("gs"):
        missing("Ghostscript")
    command = ["gs", "-q", "-o", "-", *options, path]
    return subprocess.run(command, check=True, capture_output=True).stdout


def ghostscript_pages(path):
    data = ghostscript(path, "-sDEVICE=ppmraw", "-r72", "-sstdout=%stderr", "-dPrinted=false")
    return [np.array(Image.open(io.BytesIO(b"P6\n#" + page))) for page in data.split(b"P6\n#")[1:]]


def coloured_ink(path):
    """The cyan, magenta and yellow that each page takes."""
    lines = ghostscript(path, "-sDEVICE=inkcov", "-r36").decode().splitlines()
    return [sum(map(float, line.split()[:3])) for line in lines if line.endswith("CMYK OK")]


def colour_spaces(data):
    """Every name of a space other than DeviceGray, and every colour operator, anywhere in the file."""
    found = set()

    def search(value):
        if isinstance(value, Name):
            found.update({str(value)} & _COLOUR_NAMES)
        elif isinstance(value, Array | Dictionary | pikepdf.Stream):
            for item in value if isinstance(value, Array) else dict(value.items()).values():
                if not getattr(item, "is_indirect", False):
                    search(item)

    with pikepdf.open(io.BytesIO(data)) as pdf:
        drawn = list(pdf.pages)
        for item in pdf.objects:
            search(item)
            if isinstance(item, pikepdf.Stream) and "/BBox" in item:
                drawn.append(item)
            elif isinstance(item, Dictionary):
                drawn += dict(item.get("/CharProcs", {}).items()).values()
        for stream in drawn:
            for step in pikepdf.parse_content_stream(stream, "rg RG k K BI ID EI"):
                if isinstance(step, pikepdf.ContentStreamInlineImage):
                    search(step.iimage.obj)
                else:
                    found.add(str(step.operator))
    return found
