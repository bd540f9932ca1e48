"""One context while a case is played on it: its framebuffers, its objects, and the way back to defaults."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import singledispatch
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth._driver.formats import Size
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.model import DEFAULTS, INITIAL_STATE, Model
from gl_depth.conformance.oracle.reference import Snapshot

from .attachments import Attachments, Framebuffers
from .entry_points import CallRewriter, Extent, rewritten
from .painter import Painter
from .pixel_data import Memory
from .receiver import Receiver

DISPLAY_LIST = 1
_ES_NAMES = {
    "glClearDepth": "glClearDepthf",
    "glDepthRange": "glDepthRangef",
    "glClipControl": "glClipControlEXT",
}
_RESETS = [(call, frozenset(call.sets()), call.needs()) for call in DEFAULTS]


def _as_in(state: s.State, call: s.Call) -> s.Call:
    """The call of the same kind that sets what `state` has."""
    values: list[Any] = [value for name in call.sets() for value in state[name]]
    if isinstance(call, s.Enable):
        return (s.Enable if values[0] else s.Disable)(call.capability)
    return type(call)(*([tuple(values)] if isinstance(next(iter(vars(call).values())), tuple) else values))


class CaseContext:
    """One context's part in one case."""

    snapshot: Snapshot | None = None
    query: int | None = None  # of the last counted draw
    left_bound: int | None = None  # the texture that DrawLitAsBound has on its unit
    model: Model  # as it is before the step in hand

    def __init__(self, receiver: Receiver, target: Target) -> None:
        self.receiver, self.objects, self.target = receiver, receiver.objects(), target
        self.is_es = receiver.driver.api == "es"
        self.gl = self.objects.gl = rewritten(receiver.gl, receiver.driver, target.entry_points, self.objects)
        self.just_read: set[tuple[int, str]] = set()  # whole planes, since the last step but an expectation
        self._imposed: s.State = {}
        self._data: dict[bytes, Any] = {}
        self.painter = Painter(receiver, self.objects, prefer_fixed_function=target.storage == "window")

    @property
    def attached(self) -> Attachments:
        return self.framebuffers.attachments[self.model.bound]

    @property
    def source(self) -> Attachments:
        """What copies come from."""
        return self.framebuffers.attachments[self.model.source]

    def new_objects(self) -> Objects:
        """For those that are deleted before the case ends."""
        objects = self.receiver.objects()
        objects.gl = self.gl
        return objects

    def reading(self, call: tuple[Any, ...], size: Size, memory: Memory, layers: int = 1) -> tuple[Any, ...]:
        """A call that fills `memory`, through the case's entry points."""
        if not isinstance(self.gl, CallRewriter):
            return call
        return self.gl.rewrite_read(call, Extent(*size, layers, memory.bytes))

    def set_up(self) -> None:
        """Apart from __init__, because what a failed set-up has made must still be closed."""
        self.framebuffers = Framebuffers(self.receiver, self.objects, self.target)

    def close(self, trust_model: bool) -> None:
        """Return the context to the state of a new one. After a failure, any of it may have changed."""
        model: Model | None = getattr(self, "model", None)  # a failed set-up has none
        for _ in model.attribute_stack if model else ():
            self.gl.glPopAttrib()
        if self.receiver.driver.api == "compat":
            self.gl.glDeleteLists(DISPLAY_LIST, 1)
            # Mesa would carry a fixed-function shader that was built for no colour buffer into the next case.
            self.gl.glEnable(GL.FOG)
            self.gl.glDisable(GL.FOG)
        self.painter.use(0)
        self.objects.delete()
        if self.receiver.driver.has(Feature.ATTACHMENTS):  # a driver may leave a deleted one bound
            self.receiver.gl.glBindFramebuffer(GL.FRAMEBUFFER, 0)
        names = set(INITIAL_STATE)
        if trust_model and model and not model.attribute_stack:
            names = {name for name, _ in model.state.items() - INITIAL_STATE.items()}
        for call, sets, needs in _RESETS:
            if not sets.isdisjoint(names) and needs <= self.receiver.driver.features:
                self.call(call)

    def call(self, call: s.Call) -> None:
        name = call.function
        getattr(self.gl, _ES_NAMES.get(name, name) if self.is_es else name)(*call.arguments())

    def send_inner(self, group: s.Group) -> None:
        for step in group.steps:
            send(step, self)

    @contextmanager
    def override_state(self, *calls: s.Call) -> Iterator[None]:
        """Give the suite's own draws and copies this state, and then put the case's back."""
        outer, state = self._imposed, self.model.state | self._imposed
        changes = [call for call in calls if not call.sets().items() <= state.items()]
        self._imposed = outer | {name: value for call in changes for name, value in call.sets().items()}
        for call in changes:
            self.call(call)
        yield
        for call in changes:
            self.call(_as_in(state, call))
        self._imposed = outer

    def pixel_data(self, data: Any) -> Any:
        """Equal data has one address in a case and another in the next, since drivers cache by address."""
        if (key := bytes(data)) not in self._data:
            self._data[key] = self.receiver.keep(data)
        return self._data[key]

    def rebind(self) -> None:
        names, model = self.framebuffers.names, self.model
        if self.receiver.driver.has(Feature.ATTACHMENTS):
            self.gl.glBindFramebuffer(GL.FRAMEBUFFER, names[model.bound])
        if model.bound_for_reading != model.bound:
            self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[model.bound_for_reading])


@singledispatch
def send(step: s.Step, ctx: CaseContext) -> None:
    """Make a step's GL calls. The modules in `steps` register each kind that is more than one call."""
    if not isinstance(step, s.Call):
        raise TypeError(f"There is no playback for {step}")
    ctx.call(step)
