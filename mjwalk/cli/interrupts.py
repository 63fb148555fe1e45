"""Makes Ctrl-C end a command even while compiled code, such as a user's endless loop, keeps Python from seeing it."""

import contextlib
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator

GRACE = 10.0  # s for the command to end by itself
INTERRUPTED = 130


@contextlib.contextmanager
def sure_to_end() -> Iterator[None]:
    """Every file is written whole or not at all, so ending at any moment loses nothing that was saved."""
    ended, (reader, writer) = threading.Event(), socket.socketpair()

    def watch() -> None:
        with reader:
            while (heard := reader.recv(1)) and heard[0] not in (signal.SIGINT, signal.SIGTERM):
                pass
        if heard and not ended.wait(GRACE):
            print("mjwalk: stopped in compiled code that did not return.", file=sys.__stderr__, flush=True)
            os._exit(INTERRUPTED)

    writer.setblocking(False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it too removes unfinished files
    before = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(before)
        writer.close()
