"""The few places where a reproducer's statements differ between C and Python."""

from __future__ import annotations

import ctypes
import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# The name in C, and in Python. ctypes' own names vary with the platform: on Windows c_int is c_long.
_TYPES = {
    ctypes.c_ssize_t: ("ptrdiff_t", "c_ssize_t"),
    ctypes.c_size_t: ("size_t", "c_ssize_t"),
    ctypes.c_ubyte: ("unsigned char", "c_ubyte"),
    ctypes.c_ushort: ("unsigned short", "c_ushort"),
    ctypes.c_short: ("short", "c_short"),
    ctypes.c_int: ("int", "c_int"),
    ctypes.c_uint: ("unsigned", "c_uint"),
    ctypes.c_float: ("float", "c_float"),
    ctypes.c_double: ("double", "c_double"),
    ctypes.c_void_p: ("const void *", "c_void_p"),
    None: ("void", "None"),
}
# For each numpy type that GL writes: the name of the array that holds it, and its type in C and in Python.
WORDS = {
    "f4": ("floats", "float", "c_float"),
    "f8": ("doubles", "double", "c_double"),
    "u4": ("uints", "unsigned", "c_uint"),
    "u2": ("ushorts", "unsigned short", "c_ushort"),
    "u1": ("ubytes", "unsigned char", "c_ubyte"),
    "i8": ("longs", "int64_t", "c_int64"),
    "i4": ("ints", "int", "c_int"),
    "i2": ("shorts", "short", "c_short"),
}


@dataclass(frozen=True)
class Language:
    template: str
    null: str
    offset: str
    bytes_prefix: str
    statement: str
    comment: str
    generated: str
    created: str
    address: str
    named_array: str
    loop: str
    zeros: Callable[[str, Any, int], str]
    path: Callable[[Any], str]
    not_finite: Callable[[float], str]
    array: Callable[[Any, list[str]], str]
    declare: Callable[[str, Any, tuple[Any, ...]], str]


def _declare_in_c(name: str, restype: Any, argtypes: tuple[Any, ...]) -> str:
    arguments = ", ".join(_TYPES[kind][0] for kind in argtypes) or "void"
    return f"static {_TYPES[restype][0]} (GL_CALL *{name})({arguments});"


def _path_in_c(path: str) -> str:
    plain = set(range(0x20, 0x7F)) - set(b'"\\?')
    return '"' + "".join(chr(x) if x in plain else f"\\{x:03o}" for x in os.fsencode(path)) + '"'


def _declare_in_python(name: str, restype: Any, argtypes: tuple[Any, ...]) -> str:
    result = "c_char_p" if name == "glGetString" else _TYPES[restype][1]
    return f'{name} = function("{name}", {", ".join([result, *(_TYPES[kind][1] for kind in argtypes)])})'


LANGUAGES = {
    "python": Language(
        template="python.jinja",
        null="None",
        offset="{}",
        bytes_prefix="b",
        statement="{}",
        comment="# {}",
        generated="{} = generate({}, {})",
        created="{} = {}()",
        address="byref(c_uint({}))",
        named_array="{} = {}",
        loop="for i in range({}, {}): {}",
        zeros=lambda name, kind, length: f"{name} = ({_TYPES[kind][1]} * {length})()",
        path=ascii,
        not_finite=lambda value: f'float("{value}")',
        array=lambda kind, items: f"({_TYPES[kind][1]} * {len(items)})({', '.join(items)})",
        declare=_declare_in_python,
    ),
    "c": Language(
        template="c.jinja",
        null="NULL",
        offset="(void *){}",
        bytes_prefix="",
        statement="{};",
        comment="/* {} */",
        generated="unsigned {0}; {1}({2}, &{0});",
        created="unsigned {} = {}();",
        address="&{}",
        named_array="const void *{} = {};",
        loop="for (int i = {}; i < {}; i++) {};",
        zeros=lambda name, kind, length: f"static {_TYPES[kind][0]} {name}[{length}];",
        path=_path_in_c,
        not_finite=lambda value: "NAN" if math.isnan(value) else "-" * (value < 0) + "INFINITY",
        array=lambda kind, items: f"({_TYPES[kind][0]}[]){{{', '.join(items)}}}",
        declare=_declare_in_c,
    ),
}
