"""Runs in the editor's Python, and lets a test use its objects through a pair of named pipes.

It needs no numpy. Plain values are copied; for any other object the test gets a number that stands for it.
"""

import faulthandler
import importlib
import os
import sys
import traceback
import warnings
from multiprocessing.connection import Connection

_objects = []
_scope = {}


def _execute(source, **variables):
    _scope.update(variables)
    exec(source, _scope)
    return _scope.pop("result", None)


def _export(value):
    if isinstance(value, list | tuple):
        return [_export(item) for item in value]
    if type(value).__name__ == "QByteArray":
        return bytes(value)
    if type(value) in (type(None), bool, int, float, str, bytes):
        return value
    _objects.append(value)
    return slice(len(_objects) - 1)  # a type that no real value has, and that both sides can pickle


def _resolve(value):
    if isinstance(value, list | tuple):
        return [_resolve(item) for item in value]
    return _objects[value.stop] if isinstance(value, slice) else value


def _answer(requests, replies):
    operation, arguments, keywords = requests.recv()
    operations = {
        "import": importlib.import_module,
        "getattr": getattr,
        "execute": _execute,
        "call": lambda function, /, *arguments, **keywords: function(*arguments, **keywords),
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            keywords = {name: _resolve(value) for name, value in keywords.items()}
            reply = None, _export(operations[operation](*_resolve(arguments), **keywords))
        except Exception as error:
            kind = next(kind for kind in type(error).__mro__ if kind.__module__ == "builtins")
            reply = kind.__name__, (str(error), traceback.format_exc())
    replies.send((*reply, [str(warning.message) for warning in caught if warning.category is UserWarning]))


def _connect():
    faulthandler.enable()
    folder = os.environ["DECOLOR_REMOTE"]
    return [Connection(os.open(f"{folder}/{name}", os.O_RDWR)) for name in ("requests", "replies")]


def serve(*_):
    """For kritarunner and a bare Python: answer until killed."""
    pipes = _connect()
    while True:
        _answer(*pipes)


def serve_from_event_loop():
    """For Krita's window. Modal dialogs answer too."""
    from PyQt5.QtCore import QCoreApplication, QSocketNotifier

    sys.excepthook = lambda *error: traceback.print_exception(*error)  # to the log, which the tests read
    requests, replies = _connect()
    notifier = QSocketNotifier(requests.fileno(), QSocketNotifier.Read, QCoreApplication.instance())
    notifier.activated.connect(lambda _: requests.poll() and _answer(requests, replies))
