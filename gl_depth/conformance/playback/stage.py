"""One context while a case is played on it: its framebuffers, its objects, and the way back to defaults."""

from __future__ import annotations

from functools import singledispatch

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.forecast import Moment
from gl_depth.conformance.oracle.model import DEFAULTS, Model

from .attachments import Framebuffers
from .painter import Painter
from .receiver import Receiver

DISPLAY_LIST = 1
_ES_NAMES = {
    "glClearDepth": "glClearDepthf",
    "glDepthRange": "glDepthRangef",
    "glClipControl": "glClipControlEXT",
}


class Stage:
    """One context's part in one case."""

    moment: Moment | None = None
    model: Model  # as it is before the step in hand

    def __init__(self, receiver: Receiver, target: Target) -> None:
        self.receiver, self.gl, self.objects, self.target = receiver, receiver.gl, receiver.objects(), target
        self.painter = Painter(receiver, self.objects, prefer_fixed_function=target.storage == "window")

    def set_up(self) -> None:
        """Apart from __init__, because what a failed set-up has made must still be closed."""
        self.framebuffers = Framebuffers(self.receiver, self.objects, self.target)

    def close(self) -> None:
        """Return the context to the state of a new one."""
        if hasattr(self, "model"):
            for _ in self.model.attribute_stack:
                self.gl.glPopAttrib()
        if self.receiver.driver.api == "compat":
            self.gl.glDeleteLists(DISPLAY_LIST, 1)
            # Mesa would carry a fixed-function shader that was built for no colour buffer into the next case.
            self.gl.glEnable(GL.FOG)
            self.gl.glDisable(GL.FOG)
        self.painter.use(0)
        self.objects.delete()
        for call in DEFAULTS:
            if all(map(self.receiver.driver.has, call.needs())):
                self.call(call)

    def call(self, call: s.Call) -> None:
        name = f"gl{type(call).__name__}"
        if self.receiver.driver.api == "es":
            name = _ES_NAMES.get(name, name)
        getattr(self.gl, name)(*call.arguments())

    def rebind(self) -> None:
        names, model = self.framebuffers.names, self.model
        self.gl.glBindFramebuffer(GL.FRAMEBUFFER, names[model.bound])
        if model.bound_for_reading != model.bound:
            self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[model.bound_for_reading])


@singledispatch
def send(step: s.Step, stage: Stage) -> None:
    """Make a step's GL calls. The modules in `steps` register each kind of step."""
    raise TypeError(f"There is no playback for {step}")
