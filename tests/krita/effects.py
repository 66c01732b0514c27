"""Masks, styles and documents that mix them, as people build them."""

import numpy as np

from .documents import CANVAS, HEIGHT, WIDTH, picture, with_alpha

STYLE = """<asl><node type="Descriptor" name="" classId="null">
<node type="UnitFloat" key="Scl " unit="#Prc" value="100"/>
<node type="Boolean" key="masterFXSwitch" value="1"/>
<node type="Descriptor" key="DrSh" name="" classId="DrSh">
 <node type="Boolean" key="enab" value="1"/>
 <node type="Enum" key="Md  " typeId="BlnM" value="Nrml"/>
 <node type="Descriptor" key="Clr " name="" classId="RGBC">
  <node type="Double" key="Rd  " value="{}"/>
  <node type="Double" key="Grn " value="{}"/>
  <node type="Double" key="Bl  " value="{}"/>
 </node>
 <node type="UnitFloat" key="Opct" unit="#Prc" value="50"/>
 <node type="UnitFloat" key="Dstn" unit="#Pxl" value="9"/>
 <node type="UnitFloat" key="blur" unit="#Pxl" value="3"/>
</node></node></asl>"""
TRANSFORM = """<transform_params><main id="tooltransformparams"/><data mode="0"><free_transform>
<transformedCenter type="pointf" x="50" y="38"/><originalCenter type="pointf" x="30" y="25"/>
<rotationCenterOffset type="pointf" x="0" y="0"/><transformAroundRotationCenter type="value" value="0"/>
<aX type="value" value="0"/><aY type="value" value="0"/><aZ type="value" value="0"/>
<cameraPos type="vector3d" x="0" y="0" z="1024"/>
<scaleX type="value" value="1"/><scaleY type="value" value="1"/>
<shearX type="value" value="0"/><shearY type="value" value="0"/><keepAspectRatio type="value" value="0"/>
<flattenedPerspectiveTransform type="transform"
 m11="1" m12="0" m13="0" m21="0" m22="1" m23="0" m31="0" m32="0" m33="1"/>
<filterId type="value" value="Bilinear"/>
</free_transform></data></transform_params>"""
SQUARES = """<svg xmlns="http://www.w3.org/2000/svg" width="96pt" height="72pt" viewBox="0 0 96 72">
<rect x="8" y="8" width="40" height="40" fill="#d04030"/>
<rect x="48" y="8" width="40" height="40" fill="#208a40"/>
<circle cx="48" cy="58" r="9" fill="#3040d0"/>
</svg>"""


def _everything(studio):
    return studio.selection(np.full((HEIGHT, WIDTH), 255))


def black_shadow(studio, document, node):
    node.setLayerStyleFromAsl(STYLE.format(0, 0, 0))


def red_shadow(studio, document, node):
    node.setLayerStyleFromAsl(STYLE.format(220, 0, 0))


def tint(studio, document, node):
    colorize = studio.krita.filter("hsvadjustment")
    settings = colorize.configuration()
    for name, value in (("colorize", True), ("h", 30), ("s", 60)):
        settings.setProperty(name, value)
    colorize.setConfiguration(settings)
    node.addChildNode(document.createFilterMask("Sepia", colorize, _everything(studio)), None)


def fade(studio, document, node):
    mask = document.createTransparencyMask("Fade")
    node.addChildNode(mask, None)
    mask.setPixelData(with_alpha(picture())[..., 3].tobytes(), *CANVAS)


def move(studio, document, node):
    """By whole pixels: Krita draws a scaled layer roughly at first, and again from a timer."""
    mask = document.createTransformMask("Move")
    node.addChildNode(mask, None)
    assert mask.fromXML(TRANSFORM)


def half_opacity(studio, document, node):
    node.setOpacity(128)


def multiply(studio, document, node):
    node.setBlendingMode("multiply")


def paint(studio, document, seed=0):
    return studio.layer(document, picture(40, 30, seed), f"Paint {seed}", at=(10 + 3 * seed, 10))


def wash(studio, document, seed=0):
    return studio.layer(document, with_alpha(picture(110, 40, seed)), f"Wash {seed}", at=(-6, 4 * seed))


def group(studio, document, seed=0):
    node = studio.group(document, f"Group {seed}")
    studio.layer(document, picture(40, 30, seed), parent=node, at=(10, 10))
    multiply(studio, document, studio.layer(document, picture(20, 20, seed + 1), parent=node, at=(30, 20)))
    return node


def shapes(studio, document, seed=0):
    node = document.createVectorLayer(f"Shapes {seed}")
    document.rootNode().addChildNode(node, None)
    node.addShapesFromSvg(SQUARES)
    return node


def mixed_document(studio, seed):
    """Six layers of several kinds, each with two effects."""
    random, document = np.random.default_rng(seed), studio.document()
    effects = [black_shadow, red_shadow, tint, fade, move, half_opacity, multiply]
    for index, kind in enumerate(random.permutation([paint, paint, wash, group, group, shapes])):
        node = kind(studio, document, index)
        for effect in random.choice(effects, 2, replace=False):
            effect(studio, document, node)
    studio.settle(document)
    return document


def add_adjustments(studio, document):
    """What acts on other layers: a filter layer, and a pass-through group that multiplies."""
    inverse = document.createFilterLayer("Inverse", studio.krita.filter("invert"), _everything(studio))
    document.rootNode().addChildNode(inverse, document.topLevelNodes()[1])
    group(studio, document, 9).setPassThroughMode(True)
    studio.settle(document)
