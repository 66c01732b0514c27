"""Builds and reads Krita documents for the tests."""

import re
import uuid
import zipfile

import numpy as np

from decolor_core import decolorize

SRGB = "sRGB-elle-V2-srgbtrc.icc"
LINEAR = "sRGB-elle-V2-g10.icc"
SRGB_8 = ("RGBA", "U8", SRGB)
DTYPES = {"U8": np.uint8, "U16": np.uint16, "F16": np.float16, "F32": np.float32}
WIDTH, HEIGHT = 96, 72
CANVAS = (0, 0, WIDTH, HEIGHT)
SETTLE = """
from PyQt5 import QtCore
loop = QtCore.QEventLoop()
has_shapes = document.rootNode().findChildNodes("", True, True, "vectorlayer")
for _ in range(2 if has_shapes else 0):  # one timer starts the drawing, and another shows it
    QtCore.QTimer.singleShot(150, loop.quit)
    loop.exec()
    document.waitForDone()
document.waitForDone()  # a refresh can overtake a queued change, such as a mask's transform
document.refreshProjection()
document.waitForDone()
"""
KEYFRAME = '<keyframe time="{}" frame="{}"><offset type="point" x="0" y="0"/></keyframe>'


def picture(width=WIDTH, height=HEIGHT, seed=0):
    """Opaque uint8 RGBA: shaded patches, muted enough to be printed."""
    random = np.random.default_rng(seed)
    grid = height // 12 + 1, width // 12 + 1
    # Mostly along one hue: with no main axis, rounding alone would sway the adaptive methods.
    patches = random.uniform(-1, 1, (*grid, 1)) * [36, -16, -10] + random.integers(-10, 10, (*grid, 3))
    y, x = np.mgrid[:height, :width]
    shading = 95 + 60 * x / width + 20 * y / height
    rgb = patches[y // 12, x // 12] + shading[..., None] + random.integers(-2, 3, (height, width, 3))
    return np.dstack([rgb, np.full((height, width), 255)]).astype(np.uint8)


def with_alpha(image):
    """Fades from opaque to almost clear."""
    image = image.copy()
    image[..., 3] = np.linspace(255, 20, image.shape[1])
    return image


def space_of(holder):
    return holder.colorModel(), holder.colorDepth(), holder.colorProfile()


def _swap(pixels):
    """Integer RGBA is stored with blue first."""
    return pixels[..., [2, 1, 0, 3]] if pixels.dtype.kind == "u" else pixels


def write(node, pixels, left=0, top=0):
    node.setPixelData(_swap(pixels).tobytes(), left, top, pixels.shape[1], pixels.shape[0])


def read(node, area=CANVAS, method="pixelData", *more):
    """The stored samples, with red first if they are RGBA."""
    data = getattr(node, method)(*area, *more)
    pixels = np.frombuffer(data, DTYPES[node.colorDepth()]).reshape(area[3], area[2], -1)
    return _swap(pixels) if node.colorModel() == "RGBA" else pixels


def canvas(document, area=CANVAS):
    document.waitForDone()
    return read(document, area)


def assert_shows_gray_of(document, image, method="luminance", tolerance=1):
    shown = canvas(document).astype(int)
    assert np.abs(shown[..., 3] - image[..., 3]).max() <= 1
    errors = np.abs(shown[..., :3] - decolorize(image, method)[..., None]) * (image[..., 3:] / 255)
    assert errors.max() <= tolerance
    assert np.ptp(shown[image[..., 3] > 0][:, :3], axis=1).max() <= 1


def names(parent):
    return [node.name() for node in parent.childNodes()]


def state(node):
    """All that a conversion could disturb in a node and below it."""
    bounds = node.bounds().getRect()
    pixels = node.pixelData(*bounds) if node.type() != "grouplayer" else None
    facts = node.uniqueId().toString(), node.name(), node.opacity(), node.blendingMode(), node.visible()
    return facts, space_of(node), bounds, pixels, [state(child) for child in node.childNodes()]


class Studio:
    """One Krita. `tidy` closes the documents made through it."""

    def __init__(self, remote):
        self.remote = remote
        self.krita = remote.module("krita").Krita.instance()
        self._documents = []

    def convert_layer(self, *arguments, **keywords):
        return self.remote.module("decolor_krita").convert_layer(*arguments, **keywords)

    def convert_image(self, *arguments, **keywords):
        return self.remote.module("decolor_krita").convert_image(*arguments, **keywords)

    def settle(self, document):
        """Krita draws shapes from a timer, and a mask that a script has filled not at all."""
        self.remote.execute(SETTLE, document=document)

    def document(self, space=SRGB_8, size=(WIDTH, HEIGHT)):
        """A document without layers."""
        document = self._keep(self.krita.createDocument(*size, "test", *space, 72.0))
        assert space_of(document) == space
        for node in document.topLevelNodes():
            node.remove()
        return document

    def open(self, path):
        return self._keep(self.krita.openDocument(str(path)))

    def reopen(self, document, edit=str):
        """Save it, let `edit` change the text of its main file, and open that."""
        saved, edited = (self.remote.home.tmp / f"{name}.kra" for name in ("saved", uuid.uuid4()))
        assert document.saveAs(str(saved))
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
            for name in source.namelist():
                data = source.read(name)
                target.writestr(name, edit(data.decode()) if name == "maindoc.xml" else data)
        self.tidy()
        return self.open(edited)

    def _keep(self, document):
        document.setBatchmode(True)
        document.waitForDone()
        self._documents.append(document)
        return document

    def layer(self, document, pixels=None, name="Photo", *, parent=None, above=None, at=(0, 0)):
        node = document.createNode(name, "paintlayer")
        if pixels is not None:
            write(node, pixels, *at)
        (parent or document.rootNode()).addChildNode(node, above)
        return node

    def photo(self, pixels=None):
        """A new 8-bit sRGB document, and its one layer."""
        pixels = picture() if pixels is None else pixels
        document = self.document(size=pixels.shape[1::-1])
        return document, self.layer(document, pixels)

    def group(self, document, name="Group"):
        group = document.createGroupLayer(name)
        document.rootNode().addChildNode(group, None)
        return group

    def selection(self, mask, left=0, top=0):
        selection = self.remote.execute("import krita; result = krita.Selection()")
        selection.setPixelData(mask.astype(np.uint8).tobytes(), left, top, mask.shape[1], mask.shape[0])
        return selection

    def visible(self, node, area=CANVAS):
        """What Krita makes of a layer as sRGB RGBA, on a scale of 0 to 255."""
        scratch = self.document(space_of(node), area[2:])
        copy = self.layer(scratch)
        copy.setPixelData(node.pixelData(*area), *area)
        if node.colorModel() != "RGBA" and node.colorDepth() == "F32":  # Krita's direct route is wrong
            copy.setColorSpace("LABA", "U16", "Lab identity built-in")
        copy.setColorSpace("RGBA", "F32", SRGB)
        return read(copy, area) * 255

    def animation(self, keyframes):
        """A document with one animated layer, from {time: image}. The same image twice is a cloned keyframe.

        Scripts cannot add keyframes, so this saves the images as layers and rewrites the file.
        """
        images = {id(image): image for image in keyframes.values()}
        still, path = self.document(), self.remote.home.tmp / "animation.kra"
        for key, image in images.items():
            self.layer(still, image, str(key))
        assert still.saveAs(str(path))
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        text = files["maindoc.xml"].decode()
        layers = re.findall(r"<layer [^>]*/>", text)
        stored = {
            int(re.search(r' name="(\d+)"', tag)[1]): re.search(r'filename="(\w+)"', tag)[1] for tag in layers
        }
        for tag in layers[:-1]:
            text = text.replace(tag, "")
        animated = re.sub(r' name="\d+"', ' name="Walk" keyframes="walk.xml"', layers[-1])
        files["maindoc.xml"] = text.replace(layers[-1], animated)
        folder = next(name for name in files if "/layers/" in name).rpartition("/")[0]
        tags = [KEYFRAME.format(time, stored[id(image)]) for time, image in keyframes.items()]
        files[f"{folder}/walk.xml"] = (
            f'<keyframes><channel name="content">{"".join(tags)}</channel></keyframes>'
        )
        with zipfile.ZipFile(path, "w") as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        document = self.open(path)
        return document, document.topLevelNodes()[0]

    def tidy(self):
        while self._documents:
            document = self._documents.pop()
            document.waitForDone()
            document.setModified(False)
            document.close()
