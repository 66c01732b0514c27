"""The editor's end of the worker process."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from pathlib import Path
from typing import IO, cast

from decolor_bridge import wire
from decolor_bridge.errors import BridgeError, WorkerFault
from decolor_bridge.pixels import Buffer
from decolor_bridge.progress import Progress
from decolor_bridge.worker.runtime import broken_install
from decolor_core import __version__

SCRIPT = Path(__file__).absolute().with_name("main.py")
TICK_SECONDS = 0.1
SILENCE_SECONDS = 60.0  # the heartbeat is every second, but a first start under a virus scanner is slow
PIPE_BYTES = 1 << 20
EDITOR_VARIABLES = ("PYTHON", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_", "__PYVENV_LAUNCHER__")
ERRORS: dict[str, type[Exception]] = {"ValueError": ValueError, "TypeError": TypeError}
MISMATCH = "Decolor's worker process does not match this plug-in."
KILLED = (
    "Decolor's worker process stopped, perhaps for lack of memory: try a selection, or another method. "
    "If it stops on a small picture too, the install is damaged."
)


class WorkerProcess:
    """Offers `Service.run` across pipes. Threads do the blocking, so the caller can always cancel."""

    def __init__(self, python: str) -> None:
        self._process = _start(python)
        self._outbox: queue.SimpleQueue[tuple[wire.Header, list[Buffer]] | None] = queue.SimpleQueue()
        # Bounded, so that a fast worker cannot pile up a second copy of the layer here.
        self._inbox: queue.Queue[wire.Message] = queue.Queue(maxsize=16)
        self._last_words: deque[bytes] = deque(maxlen=1)
        self._number = 0
        self._greeted = False
        self._failure: str | None = None
        self._closed = threading.Event()
        self._threads = [
            threading.Thread(target=job, name="decolor-pipe", daemon=True)
            for job in (self._write, self._read, self._read_errors)
        ]
        for thread in self._threads:
            thread.start()

    def run(
        self,
        operation: str,
        arguments: wire.Header,
        buffers: list[Buffer],
        deliver: wire.Deliver,
        progress: Progress,
    ) -> None:
        if self._failure:
            raise broken_install(self._failure)
        self._number += 1
        request = {"kind": "request", "number": self._number, "operation": operation, "arguments": arguments}
        self._outbox.put((request, buffers))
        try:
            self._await_replies(deliver, progress)
        except BaseException:
            # No need to wait for the worker to stop: later calls skip replies that bear this number.
            self._outbox.put(({"kind": "cancel", "number": self._number}, []))
            raise

    def close(self) -> None:
        """End the worker. It holds nothing that needs saving."""
        self._closed.set()
        self._outbox.put(None)
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(queue.Empty):
            while True:
                self._inbox.get_nowait()
        for thread in self._threads:
            thread.join(timeout=2)

    def _await_replies(self, deliver: wire.Deliver, progress: Progress) -> None:
        fraction = silence = 0.0
        while True:
            try:
                reply, buffers = self._inbox.get(timeout=TICK_SECONDS)
            except queue.Empty:
                silence += TICK_SECONDS  # count ticks, since clock time would run out during a suspend
                if silence > SILENCE_SECONDS:
                    raise self._fail("Decolor's worker process does not answer.") from None
                progress(fraction)
                continue
            silence = 0.0
            self._check(reply)
            if reply.get("number") != self._number:
                continue
            if reply["kind"] == "done":
                return
            if reply["kind"] == "error":
                raise ERRORS.get(reply["type"], BridgeError)(reply["message"])
            if reply["kind"] == "fault":
                raise WorkerFault(reply["summary"], reply["report"])
            if reply["kind"] == "part":
                deliver(reply["part"], buffers[0])
            else:
                fraction = reply["fraction"]
                progress(fraction)

    def _check(self, reply: wire.Header) -> None:
        if reply.get("kind") == "ended":
            self.close()
            said = b"".join(self._last_words).decode(errors="replace").strip()
            raise self._fail(f"Decolor's worker process stopped ({said})." if said else KILLED)
        greeting = {"kind": "hello", "protocol": wire.PROTOCOL, "core": __version__}
        if reply.get("kind") == "garbled" or not (self._greeted or reply == greeting):
            raise self._fail(MISMATCH)
        self._greeted = True

    def _fail(self, cause: str) -> BridgeError:
        self._failure = cause
        self.close()
        return broken_install(cause)

    def _write(self) -> None:
        if sys.platform != "win32":
            # An embedded Python may leave SIGPIPE fatal, and a dead worker must not take the editor along.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
        with contextlib.suppress(OSError), cast(IO[bytes], self._process.stdin) as stream:
            while message := self._outbox.get():
                wire.send(stream, *message)

    def _read(self) -> None:
        with cast(IO[bytes], self._process.stdout) as stream:
            try:
                while not self._closed.is_set():
                    self._inbox.put(wire.receive(stream))
            except wire.Garbled:
                self._inbox.put(({"kind": "garbled"}, []))
            except (EOFError, OSError, MemoryError):
                self._inbox.put(({"kind": "ended"}, []))

    def _read_errors(self) -> None:
        with cast(IO[bytes], self._process.stderr) as stream:
            self._last_words.extend(line for line in stream if line.strip())


def _start(python: str) -> "subprocess.Popen[bytes]":
    environment = {name: value for name, value in os.environ.items() if not name.startswith(EDITOR_VARIABLES)}
    try:
        process = subprocess.Popen(
            [python, "-I", str(SCRIPT)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise broken_install(f"Decolor cannot start its Python, {python} ({reason}).") from None
    if sys.platform == "linux":
        import fcntl

        for pipe in (process.stdin, process.stdout):
            with contextlib.suppress(OSError):  # only speed depends on it
                fcntl.fcntl(cast(IO[bytes], pipe), fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    return process
