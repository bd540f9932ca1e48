"""Faults in the range, clamp, clip control and offset."""

from injection import Fault, fault
from OpenGL import GL

from .makers import (
    family,
    without,
)

family("range_is_sorted", "core/range", glDepthRange=lambda self, *ends: self.gl.glDepthRange(*sorted(ends)))
family("depth_clamp_is_ignored", "core/range", **without(GL.GL_DEPTH_CLAMP, "glDrawArrays"))
family("offset_is_ignored", "core/range", **without(GL.GL_POLYGON_OFFSET_FILL, "glDrawArrays"))


@fault("core/range")
class clip_control_waits_for_range(Fault):
    wanted = (GL.GL_LOWER_LEFT, GL.GL_NEGATIVE_ONE_TO_ONE)

    def glClipControl(self, *wanted):
        self.wanted = wanted

    def glDepthRange(self, *ends):
        self.gl.glClipControl(*self.wanted)
        self.gl.glDepthRange(*ends)


family("indexed_range_is_ignored", "core/range", glDepthRangeIndexed=lambda self, *_: None)
