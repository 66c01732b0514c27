"""What the bundles hold, and the Linux ones in a Python without packages. See also the editors and Wine."""

import hashlib
import http.server
import shutil
import sys
import threading
import zipfile
from io import BytesIO

import pytest

from decolor_install.bundles import build, kinds, windows_python
from decolor_install.finding.krita import USUAL_PYTHONS
from decolor_install.system.messages import InstallError
from support.installer import unzip, write
from support.wheels import THIS_PYTHON, offline_pip, wheelhouse

PYTHON_FILES = {"python.exe": b"MZ", "python313.dll": b"", "LICENSE.txt": b"PSF"}


def zipped(files):
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def convert(user, package, status=0, **variables):
    return user.run(
        sys.executable, "-S", package / "vendor/decolor_bridge/check.py", status=status, **variables
    )


@pytest.fixture
def plugin(newcomer, bundles):
    if THIS_PYTHON not in (*kinds.GIMP_LINUX.pythons, *kinds.GIMP_LINUX.other_pythons):
        pytest.skip(f"NOT RUN: GIMP's bundle is not for Python {THIS_PYTHON}")
    return unzip(bundles / "decolor-gimp-linux.zip", newcomer.gimp) / "decolor"


@pytest.mark.parametrize("name", build.NAMES)
def test_each_is_small_and_has_its_licences_and_three_steps(bundles, name):
    with zipfile.ZipFile(bundles / name) as archive:
        assert len(archive.read("README-Decolor.txt").splitlines()) == 3
        licences = b"".join(archive.read(member) for member in archive.namelist() if "LICENSE" in member)
        sizes = {member.filename: member.compress_size for member in archive.infolist()}
    for processor in ("arm64", "x86_64"):
        other = "x86_64" if processor == "arm64" else "arm64"
        assert sum(size for member, size in sizes.items() if other not in member) < 29_900_000
    assert b"MIT License" in licences
    if name != build.GIMP_MACOS:
        assert b"NumPy Developers" in licences
        assert b"OpenBLAS" in licences
        assert not [member for member in sizes if "decolor_files" in member or "pdf" in member]
    assert (b"PYTHON SOFTWARE FOUNDATION" in licences) >= (name == "decolor-gimp-windows.zip")


@pytest.mark.parametrize("bundle", build.WITH_PACKED_NUMPY, ids=lambda bundle: bundle.name)
def test_sharing_one_numpy_changes_no_library_of_any_python(bundles, bundle):
    for processor in bundle.processors:
        with zipfile.ZipFile(bundles / bundle.name) as outer:
            [name] = [name for name in outer.namelist() if name.endswith(f"{processor}.zip")]
            with zipfile.ZipFile(BytesIO(outer.read(name))) as inner:
                packed = {member.filename: member.CRC for member in inner.infolist()}
        for python in (*bundle.pythons, *bundle.other_pythons):
            [wheel] = wheelhouse(python, [f"numpy=={bundle.numpy}"], bundle.tags(processor)).iterdir()
            with zipfile.ZipFile(wheel) as archive:
                libraries = {
                    member.filename: member.CRC
                    for member in archive.infolist()
                    if member.filename.endswith((".so", ".pyd", ".dll", ".dylib"))
                    and "_simd" not in member.filename
                }
            assert len(libraries) > 10
            assert libraries.items() <= packed.items()


def test_its_unpacked_numpy_is_renewed_and_older_ones_are_removed(newcomer, plugin):
    older = write(newcomer.home / ".cache/decolor/decolor/numpy-1.0-linux-x86_64/numpy/__init__.py")
    assert "in-process" in convert(newcomer, plugin)
    assert not older.exists()
    [numpy] = newcomer.home.glob(".cache/decolor/decolor/*/numpy")
    assert len(list(numpy.glob("_core/_multiarray_umath*.so"))) == 1
    shutil.rmtree(numpy / "linalg")
    write(numpy / "version.py", "cut off (")
    assert "in-process" in convert(newcomer, plugin)


def test_it_is_preferred_to_a_numpy_that_is_too_old(newcomer, plugin):
    write(newcomer.folder / "site/numpy/__init__.py", "__version__ = '1.21.5'")
    write(newcomer.folder / "site/numpy-1.21.5.dist-info/METADATA", "Name: numpy\nVersion: 1.21.5\n")
    assert "in-process" in convert(newcomer, plugin, PYTHONPATH=str(newcomer.folder / "site"))


def test_its_advice_repairs_it(newcomer, plugin, bundles):
    blocked = write(newcomer.home / "a file")
    assert f"cannot unpack its numpy: Not a directory ({blocked}" in convert(
        newcomer, plugin, status=1, XDG_CACHE_HOME=str(blocked)
    )
    [archive] = plugin.glob("vendor/numpy-*.zip")
    archive.write_bytes(archive.read_bytes()[:1000])
    output = convert(newcomer, plugin, status=1)
    assert "numpy is damaged" in output
    assert "Install the newest Decolor zip" in output
    unzip(bundles / "decolor-gimp-linux.zip", newcomer.gimp)
    assert "in-process" in convert(newcomer, plugin)


def test_one_for_another_system_says_so(newcomer, bundles):
    package = unzip(bundles / "decolor-krita-windows.zip", newcomer.krita) / "decolor_krita"
    assert "This copy is for Windows" in convert(newcomer, package, status=1)


def test_the_krita_zip_makes_do_with_the_wheels_at_hand(newcomer):
    pip = offline_pip(*(wheelhouse(version, ["numpy>=1.24"]) for version in USUAL_PYTHONS))
    assert "will not serve Python 3.12" in newcomer.install("--krita-zip", **pip)
    assert [path.name for path in newcomer.home.iterdir()] == ["decolor-krita.zip"]
    package = unzip(newcomer.home / "decolor-krita.zip", newcomer.krita) / "decolor_krita"
    names = ""
    for path in package.glob("vendor/numpy-*.zip"):
        with zipfile.ZipFile(path) as archive:
            names += " ".join(archive.namelist())
    assert all(f"_multiarray_umath.cpython-{tag}-" in names for tag in ("310", "313"))


def test_without_wheels_nothing_is_written(newcomer):
    assert "Could not get numpy" in newcomer.install("--bundles", "out", status=1)
    assert list(newcomer.home.iterdir()) == []


def test_the_macs_file_runs_the_installer_or_says_where_to_get_python(newcomer, bundles):
    script = unzip(bundles / build.GIMP_MACOS, newcomer.folder / "down é") / "Decolor/Install Decolor.command"
    tools = newcomer.command.parent
    tools.mkdir(parents=True)
    (tools / "dirname").symlink_to(shutil.which("dirname"))
    (tools / "python3").symlink_to(sys.executable)
    assert "Would install Decolor" in newcomer.run(script, "--dry-run")

    (tools / "python3").unlink()
    write(tools / "python3", "#!/bin/sh\nexit 1\n", executable=True)  # too old
    write(script, script.read_text().replace("/bin/python3", "/bin/absent"))
    assert "https://www.python.org/downloads/macos/" in newcomer.run(script, status=1)


@pytest.fixture
def served(monkeypatch):
    """A server on this machine in place of python.org. It sends served["body"], if there is one."""
    served = {"body": zipped(PYTHON_FILES), "requests": 0}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            served["requests"] += 1
            self.send_response_only(200 if served["body"] else 404)
            self.end_headers()
            self.wfile.write(served["body"])

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setattr(windows_python, "URL", f"http://127.0.0.1:{server.server_port}/python.zip")
        monkeypatch.setattr(windows_python, "SHA256", hashlib.sha256(served["body"]).hexdigest())
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv("PIP_NO_INDEX", raising=False)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield served
        server.shutdown()
        thread.join()


def test_the_windows_python_is_downloaded(served):
    assert windows_python.download() == ("3.13", PYTHON_FILES)


@pytest.mark.parametrize(
    ("body", "variable", "cause"),
    [
        (b"", "0", "could not be downloaded"),
        (b"a hotel's login", "0", "checksum"),
        (b"", "1", "PIP_NO_INDEX"),
    ],
)
def test_without_it_the_others_are_built(served, monkeypatch, tmp_path, capsys, body, variable, cause):
    served["body"] = body
    monkeypatch.setenv("PIP_NO_INDEX", variable)
    monkeypatch.setattr(build, "WITH_PACKED_NUMPY", ())
    build.build_bundles(tmp_path, None)
    output = capsys.readouterr().out
    assert all(
        words in output for words in ("Did not build decolor-gimp-windows.zip", cause, "--windows-python")
    )
    assert [path.name for path in tmp_path.iterdir()] == [build.GIMP_MACOS]
    assert served["requests"] == (variable == "0")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"MZ, an installer", "is not a zip"),
        (zipped({"notes.txt": b""}), "holds no Python"),
        (zipped({"python.exe": b"", "python39.dll": b""}), "holds Python 3.9"),
        (zipped(PYTHON_FILES | {"python.exe": bytes(60) + b"\x40\0\0\0PE\0\0\x4c\x01"}), "32-bit"),
        (zipped(PYTHON_FILES | {"../x": b""}), "leads outside"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_windows_python_is_refused_before_anything_is_built(tmp_path, content, cause):
    with pytest.raises(InstallError, match=cause):
        build.build_bundles(tmp_path / "out", write(tmp_path / "given.zip", content))
    assert not (tmp_path / "out").exists()
