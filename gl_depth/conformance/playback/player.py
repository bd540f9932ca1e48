"""Plays a case on a machine and on the model together, and compares them wherever the case looks."""

from __future__ import annotations

from ctypes import c_float, c_uint

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.forecast import Moment
from gl_depth.conformance.oracle.model import DEFAULTS, Model

from .attachments import Framebuffers
from .painter import Painter
from .reader import Reader
from .receiver import Machine

_LIST = 1
_ES_NAMES = {
    "glClearDepth": "glClearDepthf",
    "glDepthRange": "glDepthRangef",
    "glClipControl": "glClipControlEXT",
}
# Queried after every case.
_AUDITED = (
    GL.DEPTH_WRITEMASK,
    GL.DEPTH_CLEAR_VALUE,
    GL.DEPTH_FUNC,
    GL.DEPTH_TEST,
    GL.DEPTH_RANGE,
    GL.COLOR_WRITEMASK,
    GL.COLOR_CLEAR_VALUE,
    GL.STENCIL_TEST,
    GL.SCISSOR_TEST,
    GL.SCISSOR_BOX,
    GL.VIEWPORT,
    GL.BLEND,
    GL.CULL_FACE,
    GL.POLYGON_OFFSET_FILL,
)


def play(case: Case, machine: Machine, executors: list[Executor]) -> None:
    """Run `case` and then check everything. Each context's executor joins `executors`, to be closed."""

    def start(machine: Machine) -> Executor:
        executors.append(Executor(machine, case.target))
        executors[-1].set_up()
        return executors[-1]

    executor = start(machine)
    for moment in machine.foresee(case, tuple(executor.framebuffers.buffers)):
        if moment.context == len(executors):
            executor = start(machine.second_context())
        elif executor is not executors[moment.context]:
            executor = executors[moment.context]
            executor.machine.make_current()
        executor.run(moment)


class Executor:
    """One context's part in one case."""

    moment: Moment | None = None
    model: Model  # as it is before the step in hand

    def __init__(self, machine: Machine, target: Target) -> None:
        self.machine, self.gl, self.objects, self.target = machine, machine.gl, machine.objects(), target
        self.painter = Painter(machine, self.objects, prefer_fixed_function=target.storage == "window")

    def set_up(self) -> None:
        """Apart from __init__, because what a failed set-up has made must still be closed."""
        self.framebuffers = Framebuffers(self.machine, self.objects, self.target)
        self.reader = Reader(self)

    def close(self) -> None:
        """Return the context to the state of a new one."""
        if hasattr(self, "model"):
            for _ in self.model.attribute_stack:
                self.gl.glPopAttrib()
        if self.machine.driver.api == "compat":
            self.gl.glDeleteLists(_LIST, 1)
            # Mesa would carry a fixed-function shader that was built for no colour buffer into the next case.
            self.gl.glEnable(GL.FOG)
            self.gl.glDisable(GL.FOG)
        self.painter.use(0)
        self.objects.delete()
        for call in DEFAULTS:
            if all(map(self.machine.driver.has, call.needs())):
                self.call(call)

    def call(self, call: s.Call) -> None:
        name = f"gl{type(call).__name__}"
        if self.machine.driver.api == "es":
            name = _ES_NAMES.get(name, name)
        getattr(self.gl, name)(*call.arguments())

    def rebind(self) -> None:
        names, model = self.framebuffers.names, self.model
        self.gl.glBindFramebuffer(GL.FRAMEBUFFER, names[model.bound])
        if model.bound_for_reading != model.bound:
            self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[model.bound_for_reading])

    def run(self, moment: Moment) -> None:
        self.moment, self.model = moment, moment.model
        self.machine.announce(moment)
        if isinstance(moment.step, s.Expectation):
            self._expect(moment.step)
        else:
            self._send(moment.step)

    def _send(self, step: s.Step) -> None:
        gl, model = self.gl, self.model
        match step:
            case s.Call():
                self.call(step)
            case s.Draw():
                self.painter.draw(step, model.drawn_rect(step), model.box(GL.VIEWPORT))
            case s.ClearBuffer():
                self._clear_buffer(step)
            case s.Bind(index, read_only):
                gl.glBindFramebuffer(
                    GL.READ_FRAMEBUFFER if read_only else GL.FRAMEBUFFER, self.framebuffers.names[index]
                )
            case s.Blit():
                self._blit(step)
            case s.Under(setting, steps):
                for name, *arguments in setting.before:
                    getattr(gl, name)(*arguments)
                for inner in steps:
                    self._send(inner)
                for name, *arguments in setting.after:
                    getattr(gl, name)(*arguments)
            case s.SwapAttachments():
                self.framebuffers.swap()
                self.rebind()
            case s.Resize(size):
                self.framebuffers.resize(model.bound, size)
            case s.Invalidate(color):
                unneeded = [GL.COLOR_ATTACHMENT0] if color else [GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT]
                gl.glInvalidateFramebuffer(GL.FRAMEBUFFER, len(unneeded), (c_uint * len(unneeded))(*unneeded))
            case s.Upload():
                self._upload(step)
            case s.DrawPixels() | s.CopyPixels():
                self.painter.pixel_rectangle(step)
            case s.Block() | s.CallList():
                self._legacy_block(step)
            case _:
                raise TypeError(f"The executor cannot play {step}")

    def _blit(self, step: s.Blit) -> None:
        gl, names = self.gl, self.framebuffers.names
        index, source = self.model.blit_source(step)
        moved = step.destination(source)
        first, last = (source.top, source.y) if step.flipped else (source.y, source.top)
        gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[index])
        corners = (source.x, first, source.right, last, moved.x, moved.y, moved.right, moved.top)
        gl.glBlitFramebuffer(*corners, step.bits, GL.NEAREST)
        gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[self.model.bound_for_reading])

    def _clear_buffer(self, step: s.ClearBuffer) -> None:
        stem, named = "glClearBuffer", []
        if step.named is not None:
            stem, named = "glClearNamedFramebuffer", [self.framebuffers.names[step.named]]
        if step.stencil is None:
            getattr(self.gl, f"{stem}fv")(*named, GL.DEPTH, 0, (c_float * 1)(step.depth))
        else:
            getattr(self.gl, f"{stem}fi")(*named, GL.DEPTH_STENCIL, 0, step.depth, step.stencil)

    def _upload(self, step: s.Upload) -> None:
        held, count = self.framebuffers.attachments[self.model.bound], step.rect.width * step.rect.height
        data: object
        if held.image.format == "d32f":
            kind, data = GL.FLOAT, (c_float * count)(*[step.depth] * count)
        else:
            kind, data = GL.UNSIGNED_INT, (c_uint * count)(*[round(step.depth * 0xFFFFFFFF)] * count)
        self.gl.glBindTexture(GL.TEXTURE_2D, held.depth)
        self.gl.glTexSubImage2D(GL.TEXTURE_2D, 0, *step.rect, GL.DEPTH_COMPONENT, kind, data)

    def _legacy_block(self, step: s.Block | s.CallList) -> None:
        self.painter.use(0)
        if isinstance(step, s.CallList):
            self.gl.glCallList(_LIST)
            return
        if isinstance(step, s.NewList):
            self.gl.glNewList(_LIST, step.mode)
        else:
            self.gl.glBegin(s.Mode.POINTS)
        for inner in step.steps:
            self._send(inner)
        (self.gl.glEndList if isinstance(step, s.NewList) else self.gl.glEnd)()

    def _expect(self, step: s.Expectation) -> None:
        bound = self.model.bound
        match step:
            case s.ExpectDepth(_, rect, sampled=True):
                self.reader.expect_sampled(bound, rect)
            case s.ExpectDepth(_, rect):
                self.reader.expect(bound, ["depth"], rect)
            case s.ExpectColor(_, rect) if "color" in self.model.grid.planes:
                self.reader.expect(bound, ["color"], rect)
            case s.ExpectStencil(_, rect) if "stencil" in self.model.grid.planes:
                self.reader.expect(bound, ["stencil"], rect)
            case s.ExpectState(name, _, getter):
                self.machine.expect_state(name, getter)
            case s.ExpectError():
                self.machine.expect_error()
            case s.ExpectEverything():
                self._expect_everything()

    def _expect_everything(self) -> None:
        for name in _AUDITED:
            self.machine.expect_state(name, "Float")
        if self.machine.driver.has(Feature.GL3):
            self.machine.expect_state(GL.RASTERIZER_DISCARD, "Float")
        if self.model.grids and self.model.grid.buffer.stencil_bits == 8:
            self.machine.expect_state(GL.STENCIL_CLEAR_VALUE, "Float")
        for index, grid in enumerate(self.model.grids):
            self.reader.expect(index, grid.planes)
            if self.model.target.samples and self.model.target.storage == "texture":
                self.reader.expect_sampled(index, None)
