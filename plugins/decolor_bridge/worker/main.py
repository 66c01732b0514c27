"""The worker process: serves one editor over its standard streams, and ends when they close."""

import os
import queue
import sys
import threading
import time
from pathlib import Path

if __name__ == "__main__":
    # The plug-in's own copy of the core wins over any other version in the environment.
    sys.path.insert(0, str(Path(__file__).absolute().parents[2]))

from decolor_bridge import wire
from decolor_bridge.errors import Cancelled, explain, is_own_fault, report, summary
from decolor_bridge.worker import runtime
from decolor_core import __version__

HEARTBEAT_SECONDS = 1.0


class Worker:
    """Runs requests in order on the main thread, while other threads read input and send heartbeats."""

    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # a stray print must not land among the messages
        # On Windows, loading a library can block while another thread is reading the standard input.
        self._input = os.fdopen(os.dup(0), "rb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        self._number = 0
        self._sending = threading.Lock()
        self._requests: queue.SimpleQueue[wire.Message] = queue.SimpleQueue()
        self._cancelled_up_to = 0

    def serve(self) -> None:
        from decolor_bridge.engine.service import Service

        service = Service()
        self._send({"kind": "hello", "protocol": wire.PROTOCOL, "core": __version__})
        for job in (self._listen, self._beat):
            threading.Thread(target=job, daemon=True).start()
        while True:
            request, buffers = self._requests.get()
            self._number = request["number"]
            try:
                service.run(
                    request["operation"], request["arguments"], buffers, self._deliver, self._progress
                )
            except Exception as error:
                if is_own_fault(error):
                    self._reply("fault", summary=summary(error), report=report(error))
                else:
                    self._reply("error", type=_portable_type(error), message=explain(error))
            else:
                self._reply("done")

    def _deliver(self, part: wire.Header, data: bytes) -> None:
        self._reply("part", data, part=part)

    def _progress(self, fraction: float) -> None:
        if self._number <= self._cancelled_up_to:
            raise Cancelled
        self._reply("progress", fraction=float(fraction))

    def _reply(self, kind: str, *buffers: bytes, **fields: object) -> None:
        self._send({"kind": kind, "number": self._number, **fields}, *buffers)

    def _send(self, header: wire.Header, *buffers: bytes) -> None:
        try:
            with self._sending:
                wire.send(self._output, header, buffers)
        except OSError:
            os._exit(0)

    def _listen(self) -> None:
        try:
            while True:
                header, buffers = wire.receive(self._input)
                if header["kind"] == "cancel":
                    self._cancelled_up_to = header["number"]
                else:
                    self._requests.put((header, buffers))
        except EOFError:
            os._exit(0)  # the editor has gone, perhaps killed: stop even in the middle of a conversion
        except Exception as error:
            print(explain(error), file=sys.stderr, flush=True)
            os._exit(1)

    def _beat(self) -> None:
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            self._send({"kind": "alive"})


def _portable_type(error: Exception) -> str:
    return next((kind.__name__ for kind in (ValueError, TypeError) if isinstance(error, kind)), "")


if __name__ == "__main__":
    if not runtime.load_numpy():
        sys.exit(f"{sys.executable} has no working numpy {'.'.join(map(str, runtime.OLDEST_NUMPY))} or later")
    Worker().serve()
