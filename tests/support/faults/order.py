"""Commands that are put off, merged or skipped."""

from injection import Fault, fault
from OpenGL import GL

from .makers import (
    DEPTH,
    MASK,
    VALUE,
    family,
    filtering_repeats,
)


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


for name, pattern in {
    "contexts": "core/context/contexts-keep-their-own-state",
    "pop_attrib": "compat/legacy/restored-state-takes-effect",
    "display_lists": "compat/legacy/redundant-calls-are-compiled",
    "begin_end": "compat/legacy/begin-end-keeps-mask-off",
}.items():
    family(f"mask_cache_forgets_{name}", pattern, **filtering_repeats("glDepthMask"))


for function, name in (("glClearDepth", "value"), ("glDepthFunc", "func"), ("glDepthRange", "range")):
    family(f"{name}_cache_forgets_pop_attrib", f"same-call-after/{name}-pop*", **filtering_repeats(function))
family("value_cache_forgets_depthf", "core/order/same-call-after", **filtering_repeats("glClearDepth"))
