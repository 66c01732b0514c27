"""What the installer assumes of GIMP and Krita, seen in them."""

import pytest

from support.editors import Home, wait_for
from support.installer import add_flatpak, unzip, write

pytestmark = pytest.mark.editor

CONVERT_IN_GIMP = """
image = Gimp.Image.new(8, 8, Gimp.ImageBaseType.RGB)
layer = Gimp.Layer.new(image, "red", 8, 8, Gimp.ImageType.RGB_IMAGE, 100, Gimp.LayerMode.NORMAL)
image.insert_layer(layer, None, 0)
area, buffer = Gegl.Rectangle.new(0, 0, 8, 8), layer.get_buffer()
buffer.set(area, "R'G'B' u8", bytes([255, 0, 0]) * 64)
buffer.flush()
procedure = Gimp.get_pdb().lookup_procedure("python-fu-decolor")
config = procedure.create_config()
config.set_property("image", image)
config.set_core_object_array("drawables", [layer])
config.set_property("method", "average")
procedure.run(config)
print("RESULT", *layer.get_buffer().get(area, 1, "R'G'B' u8", Gegl.AbyssPolicy.NONE)[:3], flush=True)
"""
GIMP_BATCH = ["gimp-console", "-i", "--no-fonts", "--batch-interpreter=python-fu-eval"]
GIMP_BATCH += ["-b", CONVERT_IN_GIMP, "--quit"]

IMPORT_AND_CONVERT_IN_KRITA = """
import os, sys
from krita import Krita

def __main__(*arguments):
    from plugin_importer.plugin_importer import PluginImporter
    resources = os.path.expanduser("~/resources")
    os.mkdir(resources)
    sys.path.insert(0, resources + "/pykrita")
    for _ in range(2):
        [plugin] = PluginImporter(os.environ["ZIP"], resources, lambda plugin: True).import_all()
        import decolor_krita
        document = Krita.instance().createDocument(8, 8, "red", "RGBA", "U8", "", 72)
        layer = document.topLevelNodes()[0]
        layer.setLocked(False)
        layer.setPixelData(bytes([0, 0, 255, 255]) * 64, 0, 0, 8, 8)
        result = decolor_krita.convert_layer(document, layer, "average")
        print("RESULT", plugin["action"], *bytes(result.pixelData(0, 0, 1, 1)), flush=True)
    print("NUMPY", sys.modules["numpy"].__file__, flush=True)
"""


@pytest.fixture(scope="module")
def home():
    """Neither editor was ever started. It has a GIMP 2.10 profile, a Flatpak and moved resources."""
    Home("krita").close()  # skips if there is none
    with Home("gimp", hide_numpy=True) as home:
        write(home.path / ".config/GIMP/2.10/brushes/mine.txt")
        write(home.path / ".config/kritarc", f"ResourceDirectory={home.path}/moved\n")
        add_flatpak(
            home.path / ".local/share/flatpak",
            "org.gimp.GIMP",
            home.python_version,
            "gimp-3.0",
            "xdg-config/GIMP",
        )
        assert "Note: This" not in home.install().stdout, "an editor's Python support was not recognised"
        yield home


def test_gimp_still_takes_over_older_settings(home):
    assert (home.gimp_plugins.parent / "brushes/mine.txt").exists()


def test_gimp_converts_with_the_private_numpy_alone(home):
    (home.gimp_plugins / "decolor/vendor/runtime.json").unlink()  # as out of reach as from a sandbox
    result = home.run(GIMP_BATCH)
    assert "RESULT 85 85 85" in result.stdout, result.stderr


def test_krita_loads_the_plugin_from_a_moved_resource_folder(home):
    write(home.path / ".config/kritadisplayrc", "[General]\nOpenGLRenderer=none\n")
    compiled = home.path / "moved/pykrita/decolor_krita/__pycache__"
    assert not compiled.exists()
    with home.desktop() as desktop:
        desktop.start(["krita", "--nosplash"])
        wait_for(lambda: list(compiled.glob("extension.*")), "Krita to import the plug-in", 300)


def test_gimps_bundle_converts_with_nothing_else(bundles):
    with Home("gimp", hide_numpy=True) as home:
        plugins = home.path / "my prófile/plug-ins"
        unzip(bundles / "decolor-gimp-linux.zip", plugins)
        result = home.run(GIMP_BATCH, env={"GIMP3_DIRECTORY": plugins.parent}, offline=True)
        assert "RESULT 85 85 85" in result.stdout, result.stderr
        assert list(home.path.glob(".cache/decolor/decolor/numpy-*/numpy/__init__.py"))


def test_kritas_bundle_converts_with_nothing_else_and_can_be_imported_over_itself(bundles):
    with Home("krita", hide_numpy=True) as home:
        write(home.path / ".local/share/kritarunner/pykrita/probe.py", IMPORT_AND_CONVERT_IN_KRITA)
        probe = ["kritarunner", "-s", "probe", "-f", "__main__"]
        result = home.run(probe, env={"ZIP": bundles / "decolor-krita-linux.zip"}, offline=True)
    assert result.stdout.count("RESULT decolor_krita.action 85 85 85 255") == 2, result.stderr
    assert f"NUMPY {home.path}/.cache/decolor/decolor_krita/" in result.stdout
