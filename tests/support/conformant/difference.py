"""What every difference is made of."""

import ctypes
from contextlib import contextmanager

from injection import Fault, at, injected, intercepts
from OpenGL import GL

DIFFERENCES = {}


def conformant(api, *patterns):
    """Register a difference, with the API and the cases that the quick run tries it on."""

    def register(cls):
        cls.api, cls.patterns = api, patterns
        DIFFERENCES[cls.__name__] = cls
        return cls

    return register


class Difference(Fault):
    """Its gl* methods replace the driver's. `witness(gl)` is true under it, and false without."""

    apis = ("compat", "core", "es")  # where it is conformant
    advised = None  # a case that must point it out as inexact
    ids = ()  # generated cases that bear on it, beyond the few that its patterns reach
    environment = None  # Mesa reads its variables once, so these take a new process
    witness_api = None  # where the witness runs, if not on the API of the cases

    @classmethod
    @contextmanager
    def in_effect(cls, monkeypatch):
        with injected(cls, monkeypatch):
            yield


class Desktop(Difference):
    """One that is not tried on ES."""

    apis = ("compat", "core")


class Answers(Difference):
    """Changes the state that the glGet calls report."""

    def answer(self, name, value):
        return value

    @intercepts("glGetIntegerv", "glGetInteger64v", "glGetFloatv", "glGetDoublev")
    def query(self, function, name, address):
        kinds = {"Integerv": ctypes.c_int, "Integer64v": ctypes.c_int64, "Floatv": ctypes.c_float}
        self.call(function, name, address)
        count = 2 if name == GL.GL_MAX_VIEWPORT_DIMS else 1
        values = at(address, kinds.get(function.removeprefix("glGet"), ctypes.c_double), count)
        for index, value in enumerate(values):
            if (changed := self.answer(name, value)) != value:
                values[index] = changed
