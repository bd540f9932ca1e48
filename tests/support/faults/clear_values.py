"""Clears that write the wrong value, and a clear value that is kept or reported wrongly."""

import ctypes
import math

import scene
from injection import Clears, Lookups, WholeClears, afterwards
from injection.enums import CLEAR_VALUE, D24S8, D32, D32F, DEPTH, DRAW, MAX24, TEXTURE
from OpenGL import GL

from .makers import answering, followed_by, invent
from .registry import from_mesa


@from_mesa("fix precision problem in depth clearing (bug 4395)")
class OneOverflows32Bits(Clears):
    """Clearing a 32-bit fixed-point buffer to 1 leaves 0."""

    def clearing(self, clear):
        if clear.bits & DEPTH and clear.depth >= 1 and self.fixed_point_bits() == 32:
            yield afterwards(self.fill, 0)

    def witness(self, gl):
        scene.target(gl, D32)
        return scene.differs(gl, 1)


@from_mesa("mesa: Clamp some depth values in glClearBufferfi")
class CombinedClearNotClamped(Clears):
    """glClearBufferfi wraps a value outside [0, 1] in a fixed-point buffer."""

    def clearing(self, clear):
        is_outside = math.isfinite(clear.depth) and not 0 <= clear.depth <= 1
        if clear.name.endswith("fi") and clear.bits & DEPTH and is_outside and not self.is_float():
            yield afterwards(self.fill, clear.depth % 1)

    def witness(self, gl):
        gl.glClearBufferfi(GL.GL_DEPTH_STENCIL, 0, 1.5, 0)
        return scene.differs(gl, 1)


@from_mesa("broadcom/vc5: Fix depth and stencil clear values.")
class ClearValueReadAsFloat(WholeClears):
    """An unscissored clear stores about 0: the 24-bit clear value is taken for the bits of a float."""

    def cleared(self, depth):
        self.fill(0)

    def witness(self, gl):
        scene.start(gl, 0.5)
        return scene.differs(gl, 0.5)


@from_mesa("i965: Fix fast depth clear values on Broadwell.")
class FixedClearReadAsFloat(WholeClears):
    """An unscissored clear of a fixed-point buffer stores 0 whatever the value."""

    def cleared(self, _):
        if self.fixed_point_bits():
            self.fill(0)

    def witness(self, gl):
        return scene.clear_is_wrong(gl)


@from_mesa("i915g: Fix depth/stencil glClear")
class DepthClearLosesLowByte(Clears):
    """Clearing only the depth of a packed 24-bit buffer zeroes the low eight bits of the value."""

    def clearing(self, clear):
        if clear.bits == DEPTH and clear.is_whole and self.true_format(DRAW) == D24S8:
            yield afterwards(self.fill, (round(min(1, max(0, clear.depth)) * MAX24) & ~255) / MAX24)

    def witness(self, gl):
        gl.glClear(DEPTH)
        return scene.read(gl) < 1 - 1e-6


@from_mesa("radeonsi: fix fast depth_clear_value/stencil_clear_value")
class StaleClearAfterSampling(Lookups, WholeClears):
    """The first clear after a depth texture is first sampled uses the previous clear's value."""

    def parameters(self, target, bits):
        if (key := (TEXTURE, self.texture(target))) in self.memory:
            self.memory[key].setdefault("pending", True)

    def cleared(self, value):
        if self.attachment("OBJECT_TYPE") == GL.GL_TEXTURE and not self.attachment("TEXTURE_LEVEL"):
            note = self.memory.setdefault(self.image()[:2], {})
            if note.get("pending"):
                note["pending"] = False
                self.fill(note["value"])
            note["value"] = value

    def witness(self, gl):
        framebuffer = scene.target(gl, D32F, 0)
        scene.sample(gl)
        gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        scene.clear(gl, 1)
        return scene.differs(gl, 1)


invent("value_clears_at_once", **followed_by("glClearDepth", lambda self, _: self.gl.glClear(DEPTH)))
invent(
    "value_over_1_is_error", **followed_by("glClearDepth", lambda self, x: x > 1 and self.gl.glDepthFunc(0))
)
invent("clear_resets_value", **followed_by("glClear", lambda self, _: self.gl.glClearDepth(1)))
invent(
    "buffer_clear_sets_value",
    **followed_by("glClearBufferfi", lambda self, _, __, depth, ___: self.gl.glClearDepth(depth)),
)
invent(
    "integer_value_is_rounded",
    **answering("glGetIntegerv", ctypes.c_int, CLEAR_VALUE, lambda _, x: round(x / 2**31)),
)
invent(
    "double_value_is_16_bit",
    **answering("glGetDoublev", ctypes.c_double, CLEAR_VALUE, lambda _, x: round(x * 65535) / 65535),
)
invent(
    "buffer_clear_sets_stencil_value",
    **followed_by("glClearBufferfi", lambda self, *arguments: self.gl.glClearStencil(arguments[-1])),
)
# Clears that write a slightly different value, while the query stays right.
for name, change in {
    "keeps_20_bits": lambda self, x: round(x * (2**20 - 1)) / (2**20 - 1),
    "keeps_22_bits": lambda self, x: round(x * (2**22 - 1)) / (2**22 - 1),
    "stops_short_of_1": lambda self, x: min(x, 1 - 2**-24),
    "halves_its_value": lambda self, x: x / 2,
    "snaps_to_0": lambda self, x: x * (x > 1e-6),
    "snaps_to_1": lambda self, x: 1 if x > 1 - 1e-5 else x,
    "follows_range": lambda self, x: (ends := self.get(GL.GL_DEPTH_RANGE, 2))[0] + x * (ends[1] - ends[0]),
}.items():
    invent(f"clear_{name}", change=change, glClear=lambda self, bits: self.clear_to(bits, self.change))
