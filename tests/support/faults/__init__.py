"""Plausible driver faults. Each must be caught by the default run."""

import ctypes

from injection import Fault, fault
from OpenGL import GL

DEPTH, STENCIL = int(GL.GL_DEPTH_BUFFER_BIT), int(GL.GL_STENCIL_BUFFER_BIT)
MASK, VALUE = GL.GL_DEPTH_WRITEMASK, GL.GL_DEPTH_CLEAR_VALUE


def family(name, pattern, **methods):
    fault(pattern)(type(name, (Fault,), methods))


def ignoring_mask(function, when=lambda self, *arguments: True):
    def call(self, *arguments):
        with self.mask(self.get(MASK) or when(self, *arguments)):
            getattr(self.gl, function)(*arguments)

    return {function: call}


def followed_by(function, side_effect):
    def call(self, *arguments):
        getattr(self.gl, function)(*arguments)
        side_effect(self, *arguments)

    return {function: call}


def viewport(self):
    return self.get(GL.GL_VIEWPORT, 4)[2:]


# Faults that show only on one format, kind of attachment or size.
PLACES = {
    "d16": lambda self: self.attachment("DEPTH_SIZE") == 16,
    "float": lambda self: self.attachment("COMPONENT_TYPE") == GL.GL_FLOAT,
    "texture": lambda self: self.attachment("OBJECT_TYPE") == GL.GL_TEXTURE,
    "mip": lambda self: self.attachment("TEXTURE_LEVEL") > 0,
    "layer": lambda self: self.attachment("TEXTURE_LAYER") > 0,
    "face": lambda self: self.attachment("TEXTURE_CUBE_MAP_FACE") > 0,
    "layered": lambda self: self.attachment("LAYERED"),
    "multisample": lambda self: self.get(GL.GL_SAMPLES) > 1,
    "window": lambda self: not self.get(GL.GL_DRAW_FRAMEBUFFER_BINDING),
    "depth_only": lambda self: self.get(GL.GL_DRAW_BUFFER0) == GL.GL_NONE,
    "one_pixel": lambda self: viewport(self) == [1, 1],
    "wide": lambda self: viewport(self)[0] > 4096,
    "large": lambda self: min(viewport(self)) > 2048,
}
for place, here in PLACES.items():
    for function in ("glClear", "glDrawArrays"):
        family(
            f"{function}_ignores_mask_on_{place}",
            "core/mask",
            **ignoring_mask(function, lambda self, *_, here=here: here(self)),
        )

# Faults in one entry point, or for some of its arguments.
for function in (
    "glClearBufferfv",
    "glClearBufferfi",
    "glClearNamedFramebufferfv",
    "glDrawElements",
    "glDrawArraysInstanced",
):
    family(f"{function}_ignores_mask", "core/mask", **ignoring_mask(function))
for function in ("glDrawPixels", "glCopyPixels", "glCallList"):
    family(f"{function}_ignores_mask", "compat/legacy", **ignoring_mask(function))
family("bitmap_ignores_mask", "compat/mask/holds-for-primitive", **ignoring_mask("glBitmap"))
family(
    "points_ignore_mask",
    "es/mask",
    **ignoring_mask("glDrawArrays", lambda self, mode, *_: mode == GL.GL_POINTS),
)
family(
    "lines_ignore_mask",
    "es/mask",
    **ignoring_mask("glDrawArrays", lambda self, mode, *_: mode == GL.GL_LINES),
)
family(
    "packed_clear_ignores_mask",
    "es/mask",
    **ignoring_mask("glClear", lambda self, bits: bits == DEPTH | STENCIL),
)
family(
    "clear_to_zero_ignores_mask", "es/mask", **ignoring_mask("glClear", lambda self, _: self.get(VALUE) == 0)
)
family(
    "partial_clear_ignores_mask",
    "es/mask",
    **ignoring_mask("glClear", lambda self, _: self.get(GL.GL_SCISSOR_TEST)),
)

# Calls that change what they should leave alone.
for function, pattern in {
    "glBindFramebuffer": "core/context",
    "glFramebufferRenderbuffer": "core/context",
    "glUseProgram": "core/order",
    "glFlush": "core/order",
    "glClear": "core/mask",
    "glBlitFramebuffer": "core/blit",
    "glColorMask": "core/mask",
    "glDepthFunc": "core/test",
}.items():
    family(
        f"{function}_turns_mask_on", pattern, **followed_by(function, lambda self, *_: self.gl.glDepthMask(1))
    )
family(
    "mask_sets_stencil_mask",
    "core/mask",
    **followed_by("glDepthMask", lambda self, on: self.gl.glStencilMask(255 * bool(on))),
)
family(
    "mask_off_disables_test",
    "core/test",
    **followed_by("glDepthMask", lambda self, on: on or self.gl.glDisable(GL.GL_DEPTH_TEST)),
)
family(
    "mask_swallows_error", "core/errors", **followed_by("glDepthMask", lambda self, _: self.gl.glGetError())
)
family(
    "value_clears_at_once",
    "core/clear",
    **followed_by("glClearDepth", lambda self, _: self.gl.glClear(DEPTH)),
)
family(
    "value_over_1_is_error",
    "core/clear",
    **followed_by("glClearDepth", lambda self, x: x > 1 and self.gl.glDepthFunc(0)),
)
family("clear_resets_value", "core/clear", **followed_by("glClear", lambda self, _: self.gl.glClearDepth(1)))
family(
    "clear_disables_scissor",
    "core/context",
    **followed_by("glClear", lambda self, _: self.gl.glDisable(GL.GL_SCISSOR_TEST)),
)
family(
    "buffer_clear_sets_value",
    "core/clear",
    **followed_by("glClearBufferfi", lambda self, _, __, depth, ___: self.gl.glClearDepth(depth)),
)
family(
    "depth_clear_takes_stencil",
    "es/clear",
    glClear=lambda self, bits: self.gl.glClear(bits | STENCIL * bool(bits & DEPTH)),
)
family(
    "stencil_clear_takes_depth",
    "es/clear",
    glClear=lambda self, bits: self.gl.glClear(bits | DEPTH * bool(bits & STENCIL)),
)
family(
    "masked_clear_is_dropped_whole",
    "es/mask",
    glClear=lambda self, bits: self.gl.glClear(bits if self.get(MASK) else 0),
)
family("only_1_is_true", "core/mask", glDepthMask=lambda self, byte: self.gl.glDepthMask(byte == 1))
family("range_is_sorted", "core/range", glDepthRange=lambda self, *ends: self.gl.glDepthRange(*sorted(ends)))
family(
    "d24_is_d16",
    "core/clear",
    glRenderbufferStorage=lambda self, target, kind, *size: self.gl.glRenderbufferStorage(
        target, GL.GL_DEPTH_COMPONENT16 if kind == GL.GL_DEPTH_COMPONENT24 else kind, *size
    ),
)

# Clears that write a slightly different value, while the query stays right.
for name, (pattern, change) in {
    "keeps_20_bits": ("es/precision/whole-clear/*d24*", lambda self, x: round(x * (2**20 - 1)) / (2**20 - 1)),
    "keeps_22_bits": (
        "core/precision/whole-clear/*d24*",
        lambda self, x: round(x * (2**22 - 1)) / (2**22 - 1),
    ),
    "stops_short_of_1": ("core/clear/*/d24*", lambda self, x: min(x, 1 - 2**-24)),
    "halves_its_value": ("core/clear", lambda self, x: x / 2),
    "snaps_to_0": ("core/precision", lambda self, x: x * (x > 1e-6)),
    "snaps_to_1": ("core/precision", lambda self, x: 1 if x > 1 - 1e-5 else x),
    "follows_range": (
        "core/clear",
        lambda self, x: (ends := self.get(GL.GL_DEPTH_RANGE, 2))[0] + x * (ends[1] - ends[0]),
    ),
}.items():
    family(
        f"clear_{name}",
        pattern,
        glClear=lambda self, bits, change=change: self.clear_to(bits, lambda x: change(self, x)),
    )


def without(capability, function="glClear"):
    def call(self, *arguments):
        with self.switched(capability, False):
            getattr(self.gl, function)(*arguments)

    return {function: call}


family("clear_ignores_scissor", "core/clear", **without(GL.GL_SCISSOR_TEST))
family("clear_ignores_discard", "core/clear", **without(GL.GL_RASTERIZER_DISCARD))
family("buffer_clear_ignores_scissor", "es/clear", **without(GL.GL_SCISSOR_TEST, "glClearBufferfv"))
family("blit_ignores_scissor", "core/blit", **without(GL.GL_SCISSOR_TEST, "glBlitFramebuffer"))
family("draw_ignores_scissor", "core/test", **without(GL.GL_SCISSOR_TEST, "glDrawArrays"))
family("depth_clamp_is_ignored", "core/range", **without(GL.GL_DEPTH_CLAMP, "glDrawArrays"))
family("offset_is_ignored", "core/range", **without(GL.GL_POLYGON_OFFSET_FILL, "glDrawArrays"))


@fault("core/blit")
class blit_obeys_mask(Fault):
    def glBlitFramebuffer(self, *arguments):
        *corners, bits, how = arguments
        self.gl.glBlitFramebuffer(*corners, bits if self.get(MASK) else bits & ~DEPTH, how)


@fault("core/clear")
class clear_needs_test_to_pass(Fault):
    def glClear(self, bits):
        rejected = self.get(GL.GL_DEPTH_TEST) and self.get(GL.GL_DEPTH_FUNC) == GL.GL_NEVER
        self.gl.glClear(bits & ~DEPTH if rejected else bits)


def comparing(choose):
    def call(self, *arguments):
        func = int(self.get(GL.GL_DEPTH_FUNC))
        self.gl.glDepthFunc(choose(func, self.get(GL.GL_DEPTH_TEST)))
        with self.switched(GL.GL_DEPTH_TEST, True):
            self.gl.glDrawArrays(*arguments)
        self.gl.glDepthFunc(func)

    return {"glDrawArrays": call}


family(
    "disabled_test_still_writes",
    "core/test",
    **comparing(lambda func, enabled: func if enabled else GL.GL_ALWAYS),
)
family(
    "less_is_lequal",
    "core/test/compares",
    **comparing(lambda func, _: GL.GL_LEQUAL if func == GL.GL_LESS else func),
)


@fault("core/clear")
class partial_clear_rounds_to_tiles(Fault):
    def glClear(self, bits):
        x, y, width, height = map(int, self.get(GL.GL_SCISSOR_BOX, 4))
        self.gl.glScissor(x, y, width + (x + width) % 2, height)
        self.gl.glClear(bits)
        self.gl.glScissor(x, y, width, height)


@fault("core/clear/writes-the-value")
class clear_misses_samples(Fault):
    """Drawn depth survives in all but sample 0, which is the one that a resolve shows."""

    def glClear(self, bits):
        if bits == DEPTH and self.get(GL.GL_SAMPLES) > 1:
            self.gl.glClear(bits)
            self.spoil_other_samples()
        else:
            self.gl.glClear(bits)

    def spoil_other_samples(self):
        if self.get(GL.GL_CURRENT_PROGRAM):  # redraws the case's last triangles
            self.gl.glSampleMaski(0, 0b1110)
            self.gl.glColorMask(0, 0, 0, 0)
            with self.switched(GL.GL_SAMPLE_MASK, True):
                self.gl.glDrawArrays(GL.GL_TRIANGLES, 0, 6)
            self.gl.glColorMask(1, 1, 1, 1)


@fault("core/order")
class deferred_clear_takes_later_value(Fault):
    pending = False

    def glClear(self, bits):
        self.pending = bits == DEPTH and self.get(MASK)
        self.gl.glClear(bits)

    def glReadPixels(self, *arguments):
        if self.pending:
            self.gl.glClear(DEPTH)
        self.pending = False
        self.gl.glReadPixels(*arguments)

    def glDrawArrays(self, *arguments):
        self.pending = False
        self.gl.glDrawArrays(*arguments)


class RepeatsAreSkipped(Fault):
    last = None

    def glClear(self, bits):
        plain = bits == DEPTH and self.get(MASK) and not self.get(GL.GL_SCISSOR_TEST)
        key = (self.get(VALUE), self.get(GL.GL_DRAW_FRAMEBUFFER_BINDING)) if plain else None
        if key is None or key != self.last:
            self.gl.glClear(bits)
        self.last = key


for name, pattern in {
    "draw": "same-clear-after-draw*",
    "upload": "upload*",
    "blit": "blit*",
    "resize": "new-storage*",
}.items():
    fault(f"core/order/*/{pattern}")(
        type(f"repeated_clear_is_skipped_after_{name}", (RepeatsAreSkipped,), {})
    )


@fault("core/order")
class every_256th_clear_in_a_batch_is_lost(Fault):
    count = 0

    def glClear(self, bits):
        self.count += self.get(MASK)
        if self.count != 256:
            self.gl.glClear(bits)

    def glReadPixels(self, *arguments):
        self.count = 0
        self.gl.glReadPixels(*arguments)


def filtering_repeats(function):
    def call(self, *arguments):
        if arguments != vars(self).get("last"):
            getattr(self.gl, function)(*arguments)
        self.last = arguments

    return {function: call}


for name, pattern in {
    "contexts": "core/context/contexts-keep-their-own-state",
    "pop_attrib": "compat/legacy/restored-state-takes-effect",
    "display_lists": "compat/legacy/redundant-calls-are-compiled",
    "begin_end": "compat/legacy/begin-end-keeps-mask-off",
}.items():
    family(f"mask_cache_forgets_{name}", pattern, **filtering_repeats("glDepthMask"))


@fault("compat/legacy")
class pop_attrib_keeps_clear_value(Fault):
    def glPopAttrib(self):
        value = self.get(VALUE)
        self.gl.glPopAttrib()
        self.gl.glClearDepth(value)


@fault("compat/legacy")
class begin_end_drops_call_silently(Fault):
    inside = False

    def glBegin(self, mode):
        self.inside = True
        self.gl.glBegin(mode)

    def glEnd(self):
        self.inside = False
        self.gl.glEnd()

    def glClearDepth(self, depth):
        if not self.inside:
            self.gl.glClearDepth(depth)


@fault("core/range")
class clip_control_waits_for_range(Fault):
    wanted = (GL.GL_LOWER_LEFT, GL.GL_NEGATIVE_ONE_TO_ONE)

    def glClipControl(self, *wanted):
        self.wanted = wanted

    def glDepthRange(self, *ends):
        self.gl.glClipControl(*self.wanted)
        self.gl.glDepthRange(*ends)


def answering(function, kind, name, change):
    def call(self, asked, pointer):
        getattr(self.gl, function)(asked, pointer)
        if asked == name:
            kind.from_address(pointer).value = change(self, kind.from_address(pointer).value)

    return {function: call}


family(
    "integer_value_is_rounded",
    "core/clear",
    **answering("glGetIntegerv", ctypes.c_int, VALUE, lambda _, x: round(x / 2**31)),
)
family(
    "double_value_is_16_bit",
    "core/clear",
    **answering("glGetDoublev", ctypes.c_double, VALUE, lambda _, x: round(x * 65535) / 65535),
)
family(
    "true_is_255", "es/mask", **answering("glGetBooleanv", ctypes.c_ubyte, MASK, lambda _, x: 255 * bool(x))
)
family(
    "mask_query_follows_test",
    "es/mask",
    **answering("glGetInteger64v", ctypes.c_int64, MASK, lambda self, x: x * int(self.get(GL.GL_DEPTH_TEST))),
)


for function, name in (("glClearDepth", "value"), ("glDepthFunc", "func"), ("glDepthRange", "range")):
    family(f"{name}_cache_forgets_pop_attrib", f"same-call-after/{name}-pop*", **filtering_repeats(function))
family("value_cache_forgets_depthf", "core/order/same-call-after", **filtering_repeats("glClearDepth"))
family(
    "viewport_resets_range",
    "core/context",
    **followed_by("glViewport", lambda self, *_: self.gl.glDepthRange(0, 1)),
)
family("indexed_range_is_ignored", "core/range", glDepthRangeIndexed=lambda self, *_: None)
family(
    "buffer_clear_sets_stencil_value",
    "core/clear",
    **followed_by("glClearBufferfi", lambda self, *arguments: self.gl.glClearStencil(arguments[-1])),
)
for name, spoiled in {
    "alpha_test": lambda self: self.get(GL.GL_ALPHA_TEST),
    "wireframe": lambda self: self.get(GL.GL_POLYGON_MODE) == GL.GL_LINE,
    "sample_coverage": lambda self: self.get(GL.GL_SAMPLE_COVERAGE),
    "no_draw_buffer": PLACES["depth_only"],
}.items():
    family(
        f"clear_is_lost_under_{name}",
        "compat/clear/ignores-draw-setting",
        glClear=lambda self, bits, spoiled=spoiled: self.gl.glClear(0 if spoiled(self) else bits),
    )


@fault("core/blit")
class blit_ignores_flip(Fault):
    def glBlitFramebuffer(self, left, first, right, last, *rest):
        self.gl.glBlitFramebuffer(left, min(first, last), right, max(first, last), *rest)
