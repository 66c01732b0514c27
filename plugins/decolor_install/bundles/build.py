"""--bundles and --krita-zip."""

import stat
import time
import zipfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from decolor_install.bundles import kinds, windows_python
from decolor_install.bundles.kinds import Bundle
from decolor_install.bundles.windows_python import WindowsPython
from decolor_install.finding.targets import Target
from decolor_install.parts import payload
from decolor_install.parts.numpy_wheels import NumpyDownloader, is_licence, members
from decolor_install.system.machine import System
from decolor_install.system.messages import InstallError, say
from decolor_install.system.transaction import File, Files, Transaction

README = Path("README-Decolor.txt")
GIMP_MACOS = "decolor-gimp-macos.zip"
WITH_PACKED_NUMPY = (*kinds.KRITA.values(), kinds.GIMP_LINUX)
NAMES = (*(bundle.name for bundle in WITH_PACKED_NUMPY), GIMP_MACOS, kinds.GIMP_WINDOWS.name)


def build_bundles(folder: Path, python_file: Path | None) -> None:
    given = windows_python.read(python_file) if python_file else None  # fail early on a bad file
    with NumpyDownloader() as downloader:
        for bundle in WITH_PACKED_NUMPY:
            _write(folder / bundle.name, _with_packed_numpy(bundle, downloader), bundle.steps)
        _write(folder / GIMP_MACOS, _with_the_installer(), kinds.GIMP_MACOS_STEPS)
        bundle = kinds.GIMP_WINDOWS
        try:
            python = given or windows_python.download()
        except InstallError as error:
            say(f"\nDid not build {bundle.name}. {error}")
            say(f"To build it, get {windows_python.URL} and add --windows-python FILE.")
            if (folder / bundle.name).exists():
                say("The one in the folder is from an earlier run.")
        else:
            _write(folder / bundle.name, _with_a_worker(bundle, python, downloader), bundle.steps)


def build_krita_zip(path: Path, system: System) -> None:
    bundle = kinds.krita_here(system)
    with NumpyDownloader() as downloader:
        _write(path, _with_packed_numpy(bundle, downloader), bundle.steps)
    say("\n".join(bundle.steps))


def _with_packed_numpy(bundle: Bundle, downloader: NumpyDownloader) -> Files:
    """A bundle's files, with numpy in archives that the plug-in unpacks at first use."""
    target = Target(bundle.editor, bundle.editor, Path())
    files = payload.plugin(target, None, bundle.repair)
    for processor in bundle.processors:
        releases: dict[str, Files] = {}
        for python in (*bundle.pythons, *bundle.other_pythons):
            try:
                numpy = _numpy(bundle, processor, python, downloader)
            except InstallError:
                if python in bundle.pythons:
                    raise
                say(f"There is none, so {bundle.name} will not serve Python {python}.")
                continue
            release = next(name for name in numpy if ".dist-info/" in name).partition(".dist-info/")[0]
            releases.setdefault(release, {}).update({Path(name): File(data) for name, data in numpy.items()})
            files |= _licences(numpy, target.package / f"licenses/{processor}/python-{python}")
        for release, content in releases.items():
            files[target.vendor / f"{release}-{bundle.system}-{processor}.zip"] = File(_zipped(content))
    if bundle.editor == "Krita":  # Krita's importer adds the top folders, pykrita and actions
        return {Path(*path.parts[1:]): file for path, file in files.items()}
    return files


def _with_a_worker(bundle: Bundle, python: WindowsPython, downloader: NumpyDownloader) -> Files:
    target = Target(bundle.editor, bundle.editor, Path())
    files = payload.plugin(target, "python/python.exe", bundle.repair)
    # An embeddable Python imports from its own folder.
    carried = python.files | _numpy(bundle, bundle.processors[0], python.version, downloader)
    files |= {target.vendor / "python" / name: File(data) for name, data in carried.items()}
    return files | _licences(carried, target.package / "licenses")


def _with_the_installer() -> Files:
    """The macOS bundle, which runs the installer: GIMP there cannot load a third-party numpy."""
    command = payload.script("decolor_install/bundles/macos.command")
    return payload.program(Path("Decolor")) | {Path("Decolor/Install Decolor.command"): command}


def _numpy(bundle: Bundle, processor: str, python: str, downloader: NumpyDownloader) -> dict[str, bytes]:
    say(f"Downloading numpy for Python {python} on {kinds.SYSTEM_NAMES[bundle.system]}, {processor}...")
    try:
        return members(downloader.wheel(python, bundle.tags(processor), f"numpy=={bundle.numpy}"))
    except InstallError:  # the pinned release may not exist for this Python or index
        return members(downloader.wheel(python, bundle.tags(processor)))


def _licences(carried: dict[str, bytes], folder: Path) -> Files:
    """Copies of Python's and numpy's main licence files. numpy's covers its bundled libraries too."""
    names = [name for name in carried if is_licence(name)]
    main = {
        "python": [name for name in names if "/" not in name],
        "numpy": sorted((name for name in names if name.startswith("numpy-")), key=len),
    }
    return {
        folder / f"LICENSE-{whose}.txt": File(carried[found[0]]) for whose, found in main.items() if found
    }


def _write(path: Path, files: Files, steps: Sequence[str]) -> None:
    readme = "".join(f"{number}. {step}\n" for number, step in enumerate(steps, 1))
    content = _zipped({README: File(readme.encode())} | files, with_top_folders=True)
    with Transaction() as transaction:
        transaction.stage({path: File(content)})
        transaction.switch()
    say(f"Wrote {path} ({len(content) / 1e6:.1f} MB)")


def _zipped(files: Files, with_top_folders: bool = False) -> bytes:
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        if with_top_folders:  # Krita finds the package by its folder's entry
            for folder in sorted({path.parts[0] for path in files if path.parent.name}):
                archive.writestr(_entry(f"{folder}/", stat.S_IFDIR | 0o755), b"")
        for path, file in files.items():
            entry = _entry(path.as_posix(), stat.S_IFREG | (0o755 if file.executable else 0o644))
            archive.writestr(entry, file.content, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _entry(name: str, mode: int) -> zipfile.ZipInfo:
    # Use the current time: GIMP and Python go by file dates to notice an upgrade.
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.create_system, entry.external_attr = 3, mode << 16  # Unix modes count, even if built on Windows
    return entry
