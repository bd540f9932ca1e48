"""Which functions and enums a context has, and what they are, according to Khronos's gl.xml."""

import ctypes
from functools import cache
from xml.etree import ElementTree

from gl_depth._driver.enums import Named

_SCALARS = {
    name: kind
    for kind, names in (
        (None, "void"),
        (ctypes.c_byte, "GLbyte"),
        (ctypes.c_ubyte, "GLubyte GLboolean"),
        (ctypes.c_short, "GLshort"),
        (ctypes.c_ushort, "GLushort"),
        (ctypes.c_int, "GLint GLsizei"),
        (ctypes.c_uint, "GLuint GLenum GLbitfield"),
        (ctypes.c_uint64, "GLuint64"),
        (ctypes.c_ssize_t, "GLintptr GLsizeiptr"),
        (ctypes.c_float, "GLfloat GLclampf"),
        (ctypes.c_double, "GLdouble GLclampd"),
        (ctypes.c_void_p, "GLsync GLDEBUGPROC"),
    )
    for name in names.split()
}


@cache
def root():
    return ElementTree.parse("/usr/share/khronos-api/gl.xml").getroot()


def _family(api):
    return "gles2" if api == "es" else "gl"


@cache
def values():
    return {x.get("name"): int(x.get("value"), 0) for x in root().iterfind("enums/enum")}


@cache
def commands():
    return {x.findtext("proto/name"): x for x in root().iterfind("commands/command")}


def _ctype(declaration):
    is_pointer = "*" in "".join(declaration.itertext())
    return ctypes.c_void_p if is_pointer else _SCALARS[declaration.findtext("ptype", "void")]


def prototype(name):
    """As gl_depth's own `prototype`, but for any GL function."""
    command = commands()[name]
    return _ctype(command.find("proto")), tuple(map(_ctype, command.iterfind("param")))


@cache
def _enum_places():
    return {
        name: {place for place, x in enumerate(command.iterfind("param")) if x.findtext("ptype") == "GLenum"}
        for name, command in commands().items()
    }


def enums_in(function, arguments):
    """The arguments that are enums by their declared type or their own, and those inside arrays."""
    places = _enum_places().get(function, ())
    for place, argument in enumerate(arguments):
        if isinstance(argument, Named):
            yield argument
        elif place in places and not hasattr(argument, "_obj"):  # byref() is for an answer
            yield from [argument] if isinstance(argument, int) else argument


def versions(api):
    """Each version, oldest first, with its part of the registry."""
    features = root().iterfind(f"feature[@api='{_family(api)}']")
    return {tuple(map(int, x.get("number").split("."))): x for x in features}


@cache
def extensions(api):
    word = "glcore" if api == "core" else _family(api)
    every = root().iterfind("extensions/extension")
    return {x.get("name"): x for x in every if word in x.get("supported").split("|")}


@cache
def offered(api, number, added):
    """The names of the functions, and the values of the enums, of a version with those extensions."""
    # The registry takes the deprecated features out at 3.2, but 3.1 without ARB_compatibility lacks them too.
    parts = [x for version, x in versions(api).items() if version <= number]
    early_removals = versions(api)[3, 2].findall("remove") if (api, number) == ("core", (3, 1)) else []
    changes = [change for part in parts + [extensions(api)[x] for x in added] for change in part]
    profile, names = "core" if api == "core" else "compatibility", set()
    for change in changes + early_removals:
        if change.get("profile", profile) == profile and change.get("api", _family(api)) == _family(api):
            listed = {x.get("name") for x in change}
            names = names - listed if change.tag == "remove" else names | listed
    return names, {values()[x] for x in names if x in values()}


def complaints(driver, calls):
    """`calls` maps each function and its enums to whoever sent them."""
    functions, enums = offered(driver.api, driver.number, driver.extensions)
    for (function, *arguments), sender in calls.items():
        lacking = [function] * (function not in functions)
        lacking += [x if isinstance(x, Named) else hex(x) for x in arguments if x not in enums]
        if lacking:
            yield f"{driver.version} has no {lacking[0]!r}, which {sender} uses in {function}"
