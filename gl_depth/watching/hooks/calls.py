"""The functions that are hooked: what kind of call each is, and in which phases it is hooked."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

from ..._driver.prototypes import SIGNATURES, prototype


class Phase(Flag):
    """What the watcher is doing. IN_LIST is while the app compiles a display list."""

    IDLE = auto()
    SAMPLING = auto()
    RESTING = auto()  # in a sample, while draws go straight to the driver
    IN_LIST = auto()
    ALWAYS = IDLE | SAMPLING | RESTING | IN_LIST


@dataclass(frozen=True)
class Call:
    """`kind` names the observer's method that handles it."""

    name: str
    kind: str
    phases: Phase
    vector: Any = None  # the array that its one argument points to


_DRAWN = Phase.SAMPLING | Phase.IN_LIST
_NOT_IDLE = _DRAWN | Phase.RESTING

_TABLE = (
    ("clear", Phase.ALWAYS, "glClear glClearBufferfv glClearBufferfi"),
    ("clear_named", Phase.ALWAYS, "glClearNamedFramebufferfv glClearNamedFramebufferfi"),
    ("blit", Phase.ALWAYS, "glBlitFramebuffer glBlitFramebufferEXT glBlitNamedFramebuffer"),
    ("read", Phase.ALWAYS, "glReadPixels"),
    ("planes", Phase.ALWAYS, "glFrustum glOrtho gluPerspective"),
    ("link", Phase.ALWAYS, "glLinkProgram"),
    ("new_list", Phase.ALWAYS, "glNewList"),
    ("end_list", Phase.ALWAYS, "glEndList"),
    ("call_list", _DRAWN, "glCallList glCallLists"),
    ("switch", _NOT_IDLE, "glEnable glDisable"),
    ("setting", _NOT_IDLE, "glDepthMask glDepthFunc"),
    ("condition", _NOT_IDLE, "glBeginConditionalRender glEndConditionalRender"),
    ("condition", _NOT_IDLE, "glBeginConditionalRenderNV glEndConditionalRenderNV"),
    (
        "upload",
        _NOT_IDLE,
        "glTexImage2D glTexSubImage2D glTextureSubImage2D glDrawPixels glClearTexImage "
        "glTexImage3D glTexSubImage3D glTextureSubImage3D glClearTexSubImage",
    ),
    ("copy", _NOT_IDLE, "glCopyPixels glCopyTexImage2D glCopyTexSubImage2D glCopyImageSubData"),
    # These decide whether a display list can be run a second time.
    (
        "listed",
        Phase.IN_LIST,
        "glColorMask glColorMaski glStencilMask glStencilMaskSeparate glPopAttrib glPushAttrib glBitmap "
        "glAccum glBeginQuery glEndQuery glUseProgram glViewport glScissor glDrawBuffer glDrawBuffers "
        "glBeginTransformFeedback glMatrixMode glActiveTexture glDepthRange glPolygonOffset glBlendFunc "
        "glPushMatrix glPopMatrix",
    ),
    ("begin", _DRAWN, "glBegin"),
    ("end", Phase.SAMPLING, "glEnd"),
    (
        "draw",
        _DRAWN,
        "glDrawArrays glDrawElements glDrawRangeElements glDrawArraysInstanced glDrawElementsInstanced "
        "glDrawArraysInstancedARB glDrawElementsInstancedARB glDrawElementsBaseVertex "
        "glDrawRangeElementsBaseVertex glDrawElementsInstancedBaseVertex glDrawArraysInstancedBaseInstance "
        "glDrawElementsInstancedBaseInstance glDrawElementsInstancedBaseVertexBaseInstance "
        "glMultiDrawArrays glMultiDrawElements glMultiDrawElementsBaseVertex glDrawArraysIndirect "
        "glDrawElementsIndirect glMultiDrawArraysIndirect glMultiDrawElementsIndirect "
        "glDrawTransformFeedback",
    ),
    (
        "shape",
        _DRAWN,
        "glRectf glRectd glRecti gluSphere gluCylinder gluDisk glutSolidCube glutSolidSphere glutSolidCone "
        "glutSolidTorus glutSolidTeapot",
    ),
)


def _all() -> dict[str, Call]:
    calls = {name: Call(name, kind, phases) for kind, phases, names in _TABLE for name in names.split()}
    for name in filter(re.compile(r"gl(Vertex|TexCoord|Normal|Color)\du?[bsifd]").fullmatch, SIGNATURES):
        _, components = prototype(name)
        calls[name] = Call(name, "vertex", Phase.SAMPLING)
        calls[f"{name}v"] = Call(f"{name}v", "vertex", Phase.SAMPLING, components[0] * len(components))
    return calls


CALLS = _all()
