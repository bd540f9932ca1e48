"""Plays ES cases on ANGLE in its WebGL mode, where much that ES leaves undefined is an error.

It needs a process of its own, with `ENVIRONMENT`.
"""

import ctypes
import os
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import comfy_angle
import pytest

from gl_depth._driver import loader
from gl_depth._driver.enums import GL
from gl_depth._driver.features import FEATURE_EXTENSIONS
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.attachments import Attachments
from gl_depth.context import egl, versions
from gl_depth.context.lifetime import Context

from . import variety

ENVIRONMENT = {
    "GL_DEPTH_LIBRARY_DIR": str(Path(comfy_angle.__file__).parent / "libs"),
    "VK_ICD_FILENAMES": f"/usr/share/vulkan/icd.d/lvp_icd.{os.uname().machine}.json",
    "GALLIVM_PERF": "nopt",  # each shader is compiled for one small draw
}
_WEBGL_COMPATIBILITY, _REQUESTABLE_EXTENSIONS, _DEBUG_TYPE_ERROR = 0x33AC, 0x93A8, 0x824C
_BACKWARDS_COMPATIBLE = 0x3483  # unless it is off, ANGLE gives its newest version
_Listener = ctypes.CFUNCTYPE(None, *[ctypes.c_uint] * 5, ctypes.c_char_p, ctypes.c_void_p)


@contextmanager
def strict_contexts(es2):
    """Gives the list that ANGLE's explanation of each GL error joins."""
    errors, attributes, identify = [], egl._attributes, Context._identify

    @_Listener
    def listen(source, kind, number, severity, length, message, user):
        if kind == _DEBUG_TYPE_ERROR:
            errors.append(message.decode())

    def with_webgl(pairs, **more):
        strict = {_WEBGL_COMPATIBILITY: 1, _BACKWARDS_COMPATIBLE: int(not es2)}
        return attributes(pairs | (strict if egl._MAJOR_VERSION in pairs else {}), **more)

    def prepare(context, api):
        gl = loader.native
        requestable = gl.glGetString(_REQUESTABLE_EXTENSIONS).decode().split()
        for name in FEATURE_EXTENSIONS.intersection(requestable):
            gl.glRequestExtensionANGLE(name.encode())
        gl.glDebugMessageCallbackKHR(listen, None)
        gl.glEnable(GL.DEBUG_OUTPUT)
        driver = identify(context, api)
        assert driver.has_extension("ANGLE_webgl_compatibility")
        return driver

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(egl, "_attributes", with_webgl)
        patch.setattr(Context, "_identify", prepare)
        if es2:
            patch.setitem(versions._VERSIONS, "es", ((2, 0),))
        yield errors


def _only_skips_rows(upload):
    return upload.mode == "padded" or (upload.mode.startswith("spaced") and not upload.every_layer)


def _breaks_webgl_alone(step, target):
    return (
        # ES allows a range whose near is beyond its far.
        (isinstance(step, s.DepthRange) and step.near > step.far)
        # ES allows a draw buffer with no shader output. Its colour is then undefined, as the oracle knows.
        or (isinstance(step, s.Draw) and step.shader in s.NO_COLOR and target.color)
        # ES allows rows to be skipped in a 3D upload without GL_UNPACK_IMAGE_HEIGHT.
        or (isinstance(step, s.Upload) and _only_skips_rows(step) and Attachments(target.images[0]).is_array)
    )


def within_webgl(case):
    """The case without what ES defines and WebGL alone refuses. Nothing else is excused."""
    # ES allows attachments of unlike sizes, and a second draw buffer that no shader writes and no case reads.
    is_refused = case.target.colors in ("larger-color", "two-colors")
    target = replace(case.target, colors="one-color") if is_refused else case.target
    return replace(
        case, target=target, steps=tuple(x for x in case.steps if not _breaks_webgl_alone(x, target))
    )


def complaints(cases=None, es2=False):
    """Of these cases as they are, or else of every kind of case within WebGL's own limits."""
    with strict_contexts(es2) as errors, variety.new_session() as session:
        driver = session.receiver("es").driver
        assert es2 == (driver.number == (2, 0))
        every_kind = variety.run_new(session, driver, set(), adapt=within_webgl)
        results = []
        for result in map(session.run, cases) if cases else every_kind:
            results.append(result)
            if result.is_unexcused:
                yield " ".join([f"{result.id}: {result.message}.", *dict.fromkeys(errors)])
            errors.clear()
    assert cases or any(x.status == "pass" for x in results)
