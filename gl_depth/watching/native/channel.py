"""How a watched process talks to the command: one JSON question and its answer for each connection.

No connection stays open, since a program may close descriptors that it does not know.
"""

from __future__ import annotations

import _thread
import json
import os
import signal
import socket
import struct
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def _receive(connection: socket.socket) -> Any:
    with connection.makefile("rb") as file:
        return json.load(file)


def ask(address: str, question: object) -> Any:
    """The answer, or None once the command has ended."""
    with suppress(OSError, ValueError), socket.socket(socket.AF_UNIX) as connection:
        connection.setblocking(True)
        connection.connect(f"\0{address}")
        connection.sendall(json.dumps(question).encode(), socket.MSG_NOSIGNAL)
        connection.shutdown(socket.SHUT_WR)
        return _receive(connection)
    return None


def serve(address: str, answer: Callable[[Any], object]) -> None:
    def reply(connection: socket.socket) -> None:
        with suppress(OSError, ValueError), connection:
            connection.setblocking(True)
            _, user, _ = struct.unpack(
                "iII", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
            )
            if user == os.geteuid():
                connection.sendall(json.dumps(answer(_receive(connection))).encode(), socket.MSG_NOSIGNAL)

    def accept() -> None:
        with suppress(OSError):
            while True:
                _thread.start_new_thread(reply, listener.accept()[:1])

    listener = socket.socket(socket.AF_UNIX)
    listener.bind(f"\0{address}")  # an abstract name, which leaves no file behind
    listener.listen()
    os.register_at_fork(after_in_child=listener.close)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # which its threads inherit
    _thread.start_new_thread(accept, ())
    signal.pthread_sigmask(signal.SIG_SETMASK, before)
