# SPDX-License-Identifier: LGPL-2.1-or-later
"""The functions of <databoard.h>, and the order in which its objects are freed."""
from __future__ import annotations

import ctypes
import errno
import threading
from collections.abc import Callable
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_ulong, c_void_p

try:
    lib = ctypes.CDLL("libdataboard.so.0")
except OSError as error:
    raise ImportError(f"the module databoard needs libdataboard: {error}") from None

_MADE = POINTER(c_void_p)
# The result, and then the arguments
PROTOTYPES: dict[str, tuple[type | None, ...]] = {
    "open": (c_int, c_char_p, _MADE),
    "close": (None, c_void_p),
    "error": (c_char_p, c_void_p),
    "warning": (c_char_p, c_void_p),
    "pulse": (c_int, c_void_p, c_char_p, c_double),
    "total": (c_int, c_void_p, c_char_p, POINTER(c_double), POINTER(c_char_p)),
    "set_total": (c_int, c_void_p, c_char_p, c_double),
    "select": (c_int, c_void_p, POINTER(c_char_p), c_size_t, _MADE),
    "group_free": (None, c_void_p),
    "group_size": (c_size_t, c_void_p),
    "group_name": (c_char_p, c_void_p, c_size_t),
    "group_unit": (c_char_p, c_void_p, c_size_t),
    "group_kind": (c_int, c_void_p, c_size_t),
    "read": (c_int, c_void_p, POINTER(c_double)),
    "write": (c_int, c_void_p, POINTER(c_bool)),
    "hold": (c_int, c_void_p, c_double, _MADE),
    "hold_write": (c_int, c_void_p, c_void_p, POINTER(c_bool)),
    "release": (None, c_void_p),
    "watch": (c_int, c_void_p, _MADE),
    "sample": (c_int, c_void_p, c_double, c_char_p, _MADE),
    "stream_close": (None, c_void_p),
    "stream_fd": (c_int, c_void_p),
    "next": (c_int, c_void_p, c_double),
    "stream_signal": (c_size_t, c_void_p),
    "stream_value": (c_double, c_void_p, c_size_t),
    "stream_increase": (c_double, c_void_p, c_size_t),
    "stream_doubt": (c_char_p, c_void_p, c_size_t),
    "stream_time": (c_double, c_void_p),
    "stream_lost": (c_ulong, c_void_p),
    "stream_late": (c_bool, c_void_p),
    "move_to": (c_int, c_void_p, c_char_p, c_double),
    "move_by": (c_int, c_void_p, c_char_p, c_double),
    "home": (c_int, c_void_p, c_char_p),
    "stop": (c_int, c_void_p, c_char_p),
    "position": (c_int, c_void_p, c_char_p, POINTER(c_double)),
}
for _name, (_result, *_arguments) in PROTOTYPES.items():
    _function = getattr(lib, f"databoard_{_name}")
    _function.restype, _function.argtypes = _result, _arguments


class Error(OSError):
    """A call failed. The text names the cause, and errno is the library's."""
    __module__ = "databoard"

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class Handle:
    """One of the library's objects. Closing it first closes all that were made from it."""

    def __init__(self, free: Callable[[c_void_p], None], parent: Handle | None = None) -> None:
        self._free = free
        self._pointer = c_void_p()
        self._children: list[Handle] = []
        self._parent = parent
        # The library is for one thread at a time, and ctypes lets other threads run.
        self.lock: threading.RLock = parent.lock if parent else threading.RLock()
        if parent:
            parent._children.append(self)

    @property
    def place(self) -> object:
        """The argument through which the library returns the object"""
        return ctypes.byref(self._pointer)

    @property
    def is_open(self) -> bool:
        return bool(self._pointer)

    @property
    def pointer(self) -> c_void_p:
        if not self._pointer:
            raise Error(errno.EBADF, "this has been closed, or its plant has")
        return self._pointer

    def close(self) -> None:
        with self.lock:
            for child in self._children[::-1]:
                child.close()
            pointer, self._pointer = self._pointer, c_void_p()
            if pointer:
                self._free(pointer)
            parent, self._parent = self._parent, None
            if parent:
                parent._children.remove(self)


def encode(text: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"expected a name or an address as a str, not {text!r}")
    # C would take what comes before it for the whole, and so find another signal.
    if "\0" in text:
        raise ValueError(f"{text!r} has a null character")
    return text.encode(errors="surrogateescape")


def decode(text: bytes) -> str:
    """A plant file that is not in UTF-8 is taken for Latin-1, as the command takes it."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")
