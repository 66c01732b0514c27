"""The bundles that carry a numpy, and what each tells its user."""

import platform
from dataclasses import dataclass, replace

from decolor_install.finding.krita import USUAL_PYTHONS
from decolor_install.finding.targets import MENUS, Editor
from decolor_install.parts.numpy_wheels import linux_tags
from decolor_install.system.machine import System

SYSTEM_NAMES: dict[System, str] = {"linux": "Linux", "macos": "macOS", "windows": "Windows"}
MACOS_TAGS = {"arm64": "macosx_11_0_arm64", "x86_64": "macosx_10_14_x86_64"}
GIMP_MACOS_STEPS = (
    "Open the Decolor folder and double-click Install Decolor.command. It needs the network.",
    "If macOS refuses it, click Open Anyway under System Settings > Privacy & Security.",
    f"Start GIMP anew, open a picture and click {MENUS['GIMP']}",
)


@dataclass(frozen=True)
class Bundle:
    editor: Editor
    system: System
    processors: tuple[str, ...]
    # The numpy version, the same for all Pythons so that they share all but the extension modules, and fit in
    # 30 MB.
    numpy: str
    pythons: tuple[str, ...]
    other_pythons: tuple[str, ...] = ()  # included only if their wheels are available

    @property
    def name(self) -> str:
        return f"decolor-{self.editor.lower()}-{self.system}.zip"

    def tags(self, processor: str) -> tuple[str, ...]:
        if self.system == "linux":
            return linux_tags(processor)
        return (MACOS_TAGS[processor] if self.system == "macos" else "win_amd64",)

    @property
    def steps(self) -> tuple[str, ...]:
        if self.editor == "Krita":
            first = "In Krita, click Tools > Scripts > Import Python Plugin from File, and choose this zip."
            second = "Answer Yes when Krita offers to enable the plug-in."
        else:
            first = "In GIMP 3, find your own plug-ins folder under Edit > Preferences > Folders > Plug-ins."
            second = "Unzip this, and put its decolor folder in there, in place of any older one."
        return first, second, f"Start {self.editor} anew, open a picture and click {MENUS[self.editor]}"

    @property
    def repair(self) -> str:
        return (
            f"This copy is for {SYSTEM_NAMES[self.system]} on {' or '.join(self.processors)}. "
            "Install the newest Decolor zip for your system, then restart the editor. "
            "If that does not help, use install.py from Decolor's source."
        )


# 2.2 is the last numpy for Python 3.10, and 2.2.1 the last that runs under Wine, where the tests try it.
KRITA: dict[System, Bundle] = {
    "windows": Bundle("Krita", "windows", ("x86_64",), "2.2.1", USUAL_PYTHONS),
    "macos": Bundle("Krita", "macos", tuple(MACOS_TAGS), "2.2.6", USUAL_PYTHONS),
    "linux": Bundle("Krita", "linux", ("x86_64",), "2.2.6", USUAL_PYTHONS, ("3.11", "3.12")),
}
GIMP_LINUX = Bundle("GIMP", "linux", ("x86_64",), "2.3.5", ("3.13",), ("3.11", "3.12", "3.14"))
GIMP_WINDOWS = Bundle("GIMP", "windows", ("x86_64",), "2.2.1", ())  # for the Python that it carries


def krita_here(system: System) -> Bundle:
    return replace(KRITA[system], processors=(platform.machine(),)) if system == "linux" else KRITA[system]
