"""Faults in the compatibility profile."""

from injection import Fault, fault

from .makers import (
    VALUE,
    family,
    ignoring_mask,
)

for function in ("glDrawPixels", "glCopyPixels", "glCallList"):
    family(f"{function}_ignores_mask", "compat/legacy", **ignoring_mask(function))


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
