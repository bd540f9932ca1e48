"""State and work that must make no difference to depth, though a driver may let them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image

from .base import Group, Step, as_code


class Unrelated(NamedTuple):
    """`call` is a GL function and its arguments, which `undo` takes back. Then a capability may be
    `enabled` or `disabled`. For an entry with none of these, playback has a function.
    """

    words: str
    needs: tuple[Feature, ...] = ()
    enabled: GL | None = None
    disabled: GL | None = None
    call: tuple[Any, ...] = ()
    undo: tuple[Any, ...] = ()
    spoils_draws: bool = False  # so that only clears can be made under it

    @property
    def before(self) -> list[tuple[Any, ...]]:
        return [*filter(None, [self.call]), *_switches(self.enabled, self.disabled)]

    @property
    def after(self) -> list[tuple[Any, ...]]:
        return [*_switches(self.disabled, self.enabled), *filter(None, [self.undo])]


def _switches(on: GL | None, off: GL | None) -> list[tuple[str, GL]]:
    return [(function, x) for function, x in (("glEnable", on), ("glDisable", off)) if x]


def _draw_state(words: str, needs: Feature, enabled: GL | None = None, **calls: Any) -> Unrelated:
    return Unrelated(words, (needs,), enabled, spoils_draws=True, **calls)


_DESKTOP = Feature.GL3, Feature.DESKTOP
UNRELATED = {
    "alpha-test": _draw_state(
        "GL_ALPHA_TEST on",
        Feature.COMPATIBILITY,
        GL.ALPHA_TEST,
        call=("glAlphaFunc", GL.NEVER, 0.0),
        undo=("glAlphaFunc", GL.ALWAYS, 0.0),
    ),
    "logic-op": _draw_state("a logic op", Feature.DESKTOP, GL.COLOR_LOGIC_OP, call=("glLogicOp", GL.NOOP)),
    "sample-coverage": _draw_state(
        "GL_SAMPLE_COVERAGE on",
        Feature.SAMPLE_COVERAGE,
        GL.SAMPLE_COVERAGE,
        call=("glSampleCoverage", 0.0, 0),
        undo=("glSampleCoverage", 1.0, 0),
    ),
    "alpha-to-coverage": _draw_state(
        "alpha to coverage", Feature.SAMPLE_COVERAGE, GL.SAMPLE_ALPHA_TO_COVERAGE
    ),
    "sample-mask": _draw_state(
        "GL_SAMPLE_MASK on",
        Feature.MULTISAMPLE_TEXTURES,
        GL.SAMPLE_MASK,
        call=("glSampleMaski", 0, 1),
        undo=("glSampleMaski", 0, 0xFFFFFFFF),
    ),
    "wireframe": _draw_state(
        "a polygon mode of GL_LINE",
        Feature.DESKTOP,
        call=("glPolygonMode", GL.FRONT_AND_BACK, GL.LINE),
        undo=("glPolygonMode", GL.FRONT_AND_BACK, GL.FILL),
    ),
    "no-draw-buffer": _draw_state(
        "no draw buffer",
        Feature.DESKTOP,
        call=("glDrawBuffer", GL.NONE),
        undo=("glDrawBuffer", GL.COLOR_ATTACHMENT0),
    ),
    "depth-scale": _draw_state(
        "a GL_DEPTH_SCALE of 0.5",
        Feature.COMPATIBILITY,
        call=("glPixelTransferf", GL.DEPTH_SCALE, 0.5),
        undo=("glPixelTransferf", GL.DEPTH_SCALE, 1.0),
    ),
    "color-blit": Unrelated(
        "a scaling blit of colour between two other framebuffers", (Feature.FRAMEBUFFERS,)
    ),
    "color-mipmaps": Unrelated("glGenerateMipmap of a colour texture", (Feature.FRAMEBUFFERS,)),
    "color-upload": Unrelated("an upload of colour from a buffer object", (Feature.PACK_BUFFERS,)),
    "color-copy": Unrelated("glCopyTexImage2D of colour", (Feature.FRAMEBUFFERS,)),
    "color-read": Unrelated("glReadPixels of colour into a buffer object", (Feature.PACK_BUFFERS,)),
    "relink": Unrelated("glLinkProgram of the program in use", (Feature.SHADERS,)),
    "bound-texture": Unrelated(
        "the attached texture bound to another unit, and set to compare", (Feature.SHADER_BITS,)
    ),
    "any-samples": Unrelated("a GL_ANY_SAMPLES_PASSED query", (Feature.SHADER_BITS,)),
    "timer": Unrelated("a GL_TIME_ELAPSED query", (Feature.DESKTOP, Feature.SHADER_BITS)),
    "primitives": Unrelated("a GL_PRIMITIVES_GENERATED query", _DESKTOP),
    "met-condition": Unrelated("conditional rendering on a query that passed", (Feature.CONDITIONAL_RENDER,)),
    # The first index is 0, at which some drivers restart glDrawArrays too.
    "restart": Unrelated(
        "GL_PRIMITIVE_RESTART on",
        (Feature.DESKTOP, Feature.INSTANCING),
        GL.PRIMITIVE_RESTART,
        call=("glPrimitiveRestartIndex", 0xFFFF),
    ),
    "srgb": Unrelated("GL_FRAMEBUFFER_SRGB on", _DESKTOP, GL.FRAMEBUFFER_SRGB),
    "no-multisample": Unrelated(
        "GL_MULTISAMPLE off", (Feature.DESKTOP, Feature.SAMPLE_COVERAGE), disabled=GL.MULTISAMPLE
    ),
    "no-dither": Unrelated("GL_DITHER off", disabled=GL.DITHER),
}


@dataclass(frozen=True)
class Despite(Group):
    """Clear and draw under, or straight after, an entry of UNRELATED. The model knows nothing of it."""

    unrelated: str
    steps: tuple[Step, ...]
    preposition = "with"

    def needs(self) -> set[Feature]:
        return set(UNRELATED[self.unrelated].needs)

    def applies(self, bound: Image, source: Image) -> bool:
        if self.unrelated in ("color-copy", "color-read", "bound-texture"):
            return bound.is_texture and bound.is_alone
        return True

    def words(self) -> str:
        return UNRELATED[self.unrelated].words

    def code(self) -> str:
        calls = [as_code(*x) for x in UNRELATED[self.unrelated].before]
        return "; ".join(calls + [x.code() for x in self.steps]) if calls else super().code()
