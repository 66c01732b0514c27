"""Reads from Krita's dockers what its API does not expose. They describe the active document only."""

from typing import Any

from krita import Krita

from decolor_krita.document import tree
from decolor_krita.qt import QtWidgets


def list_in(docker_name: str, document: Any = None) -> Any:
    """A docker's list view in the active window. None if there is none, or `document` is not active."""
    krita = Krita.instance()
    window, active = krita.activeWindow(), krita.activeDocument()
    if window is None:
        return None
    if document is not None and (active is None or tree.key(active) != tree.key(document)):
        return None
    docker = window.qwindow().findChild(QtWidgets.QDockWidget, docker_name)
    return None if docker is None else docker.findChild(QtWidgets.QListView)
