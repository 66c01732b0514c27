"""What Krita's API does not tell, read from its dockers. They describe the active document only."""

from typing import Any

from krita import Krita

from decolor_krita.document import tree
from decolor_krita.qt import QtWidgets


def list_in(docker_name: str, document: Any = None) -> Any:
    """The list in a docker of the active window. None if there is none, or it is not about `document`."""
    krita = Krita.instance()
    window, active = krita.activeWindow(), krita.activeDocument()
    if window is None:
        return None
    if document is not None and (active is None or tree.key(active) != tree.key(document)):
        return None
    docker = window.qwindow().findChild(QtWidgets.QDockWidget, docker_name)
    return None if docker is None else docker.findChild(QtWidgets.QListView)
