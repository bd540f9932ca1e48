"""Draws of every kind: arrays, glBegin and glEnd, shapes and display lists."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import c_float
from dataclasses import replace
from math import prod

from ..._driver.bindings import bind, bound, draw_buffer
from ..._driver.enums import GL, Bit, Mode
from ..._driver.error_flags import reports_errors
from ..._driver.features import Driver, Feature
from ..._driver.loader import native
from ..._driver.overrides import Overrides
from ..._driver.queries import floats, has_queries, integer, integers
from ...diagnostics import WORDING, too_small
from ...scoped import DepthFunc, DepthState
from .. import probes, programs
from ..call_sites import call_site, is_our_read
from ..checks import Need
from ..contexts import Context
from ..evidence import EvidenceCollector, ViewportRecord, orders
from ..hooks.calls import Call, Phase
from ..hooks.table import Real
from ..projection import perspective
from ..records import Draw, WatchFinding
from ..targets import Target, color_key
from .base import Arguments, Base, Handler

_LINES = Mode.LINES, Mode.LINE_LOOP, Mode.LINE_STRIP, Mode.LINES_ADJACENCY, Mode.LINE_STRIP_ADJACENCY
_POLYGON_MODES: dict[int, int] = {GL.POINT: 1, GL.LINE: 2}
_LISTED = "its display list may change state, or its vertices or buffers could not be copied"
_COUNTED = "a query, transform feedback or a program pipeline is active"
_UNREAD = "the context cannot read or copy its depth and stencil buffers"
_WRITES = "its shaders write to memory, or rendering is conditional"
_MOST_VERTEX_CALLS = 200_000


def _matrix_state() -> list[float]:
    stacks = GL.MODELVIEW_STACK_DEPTH, GL.PROJECTION_STACK_DEPTH, GL.TEXTURE_STACK_DEPTH, GL.MATRIX_MODE
    matrices = GL.MODELVIEW_MATRIX, GL.PROJECTION_MATRIX, GL.TEXTURE_MATRIX
    return [*(x for matrix in matrices for x in floats(matrix, 16)), *map(integer, stacks)]


def _list_again(run: probes.Redraw, before: list[float]) -> probes.Redraw | None:
    def from_the_same_place() -> None:
        native.glPushMatrix()
        native.glLoadMatrixf((c_float * 16)(*before[:16]))
        run()
        native.glPopMatrix()

    can_push = integer(GL.MATRIX_MODE) == GL.MODELVIEW and integer(GL.MODELVIEW_STACK_DEPTH) < 16  # of 32
    after = _matrix_state()
    return run if after == before else from_the_same_place if can_push and after[16:] == before[16:] else None


def _gaps(driver: Driver, is_window: bool) -> dict[str, Need]:
    gaps = {} if driver.has(Feature.DEPTH_CLAMP) else {"has no depth clamp": Need.CLAMP}
    if missing := probes.lacks(driver):
        gaps[f"lacks {missing}"] = Need.REPEAT | (
            Need.NOTHING if driver.has(Feature.ATTACHMENTS) else Need.ERRORS
        )
    elif not has_queries(driver):
        gaps["lacks occlusion queries"] = Need.COUNT
    if driver.is_es2 and is_window and not driver.has_extension("NV_read_depth"):
        gaps["draws to a window and lacks NV_read_depth"] = Need.DEPTH
    if driver.is_es2 and driver.has_extension("EXT_shadow_samplers"):
        gaps["cannot tell a texture's format"] = Need.FORMATS
    return gaps if reports_errors(driver) else gaps | {"reports no GL errors": Need.ERRORS | Need.COLOR}


class Draws(Base):
    def draw(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        return self._draw(call, arguments[0], lambda: lambda: real(*arguments), lambda: arguments)

    def shape(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        return self._draw(call, Mode.TRIANGLES, lambda: lambda: real(*arguments), lambda: arguments)

    def call_list(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        if self.thread.primitive:
            self.thread.vertices = None
        if not self.schedule.is_sampling or not (context := self._context()):
            yield
        elif call.name == "glCallList" and (mode := context.repeatable_mode(*arguments)) is not None:
            before, again = _matrix_state(), lambda: real(*arguments)
            yield from self._draw(call, mode, lambda: _list_again(again, before), lambda: arguments)
        else:  # it may do anything, even clear
            yield from self._draw(call, Mode.TRIANGLES, None, lambda: arguments)
            if target := context.by_framebuffer.get(bound(context.driver, GL.DRAW_FRAMEBUFFER)):
                target.record.is_ordered = True

    def begin(self, call: Call, real: Real, arguments: Arguments) -> None:
        if arguments[0] > Mode.PATCHES or not (context := self._context()) or context.driver.api != "compat":
            return
        thread = self.thread
        vertices: list[tuple[Real, Arguments]] = []

        def redraw() -> None:
            native.glPushAttrib(Bit.CURRENT_BIT)
            real(*arguments)
            try:
                for function, values in vertices:
                    function(*values)
            finally:
                native.glEnd()
                native.glPopAttrib()

        def signature() -> object:
            return hash(tuple(tuple(x[0]) if hasattr(x[0], "_length_") else x for _, x in vertices))

        handler = self._draw(call, arguments[0], lambda: redraw if thread.vertices else None, signature)
        next(handler, None)
        thread.primitive, thread.vertices = handler, vertices
        self._check_observation(Phase.SAMPLING, True)

    def vertex(self, call: Call, real: Real, arguments: Arguments) -> None:
        """Not a generator, since it is called so often."""
        if (vertices := self.thread.vertices) is not None:
            copied = (call.vector(*call.vector.from_address(arguments[0])),) if call.vector else arguments
            vertices.append((real, copied))
            if len(vertices) > _MOST_VERTEX_CALLS:
                self.thread.vertices = None

    def end(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        yield
        if handler := self.thread.primitive:
            self.thread.primitive = None
            next(handler, None)
            self.thread.vertices = None
            self._check_observation(Phase.SAMPLING, False)

    def _draw(
        self,
        call: Call,
        mode: int,
        make_redraw: Callable[[], probes.Redraw | None] | None,
        signature: Callable[[], object],
    ) -> Handler:
        """`make_redraw` is called after the draw, and gives a function that repeats it, if one can."""
        if not self.schedule.is_sampling or is_our_read() or not (context := self._context()):
            return
        self.frames.draws += 1
        driver, context.has_drawn = context.driver, True
        target = context.by_framebuffer.get(framebuffer := bound(driver, GL.DRAW_FRAMEBUFFER))
        place = (target.record.count, target.pass_number, target.previous_count) if target else (0, 0, 0)
        if not self.schedule.examines(*place) and target and not self.frames.frame:
            target.record.count += 1
            target.record.is_ordered |= bool(target.record.buffer.bits and integer(GL.DEPTH_TEST))
            return
        with probes.hiding_errors(driver):
            target = self._target(context, framebuffer)
            started = self._start(context, target, framebuffer, mode) if target else None
            if not target and framebuffer and integer(GL.DEPTH_TEST):
                self.report(WatchFinding.of(WORDING["framebuffer-incomplete"], call_site()))
            if started or not target:
                self.examined.update(draws=1, frames=int(self._examined_in != self.frames.number))
                self._examined_in = self.frames.number
        if not target or not started:
            return
        collector, matrices, is_safe = started
        draw = collector.draw
        with probes.hiding_errors(driver):
            is_unnoticed = is_safe and probes.can_repeat(driver)
            why = _LISTED if is_unnoticed else _COUNTED if is_safe else _WRITES
            why = f"the context lacks {missing}" if (missing := probes.lacks(driver)) else why
            is_safe = is_unnoticed and make_redraw is not None
            collector.before(in_detail=is_safe)
            is_prepared = (recorder := self._recorder(framebuffer)) and is_safe and recorder.prepare()
            query = probes.OcclusionQuery(driver) if is_safe else None
        with Overrides(driver) as stack:
            try:
                yield
            finally:
                stack.enter_context(probes.hiding_errors(driver))
                # With a query buffer bound, a result would be written into that.
                if driver.has_extension("ARB_query_buffer_object", "AMD_query_buffer_object"):
                    stack.set(GL.QUERY_BUFFER_BINDING, 0, native.glBindBuffer, GL.QUERY_BUFFER)
                collector.draw.passed = query.finish() if query else None
            # The stencil buffer may have changed, and ours has none.
            is_stenciled = target.record.buffer.stencil_bits and integer(GL.STENCIL_TEST)
            again = make_redraw() if make_redraw and query else None
            if redraw := None if is_stenciled else again:
                collector.count(redraw)
            collector.after(redraw, (signature(), matrices))
            if recorder:
                stack.callback(recorder.objects.delete)
                if again and is_prepared:
                    recorder.add_draw(call.name, draw, again, context.sources)
                else:
                    why = _UNREAD if again else why
                    recorder.add(call.name, draw.viewport, "unknown", f"not repeated, as {why}", draw.where)
        self.examined["unrepeated"] += not redraw
        # A flat quad that fills the viewport may only be showing another framebuffer.
        is_3d = draw.projections or (orders(draw, target.record) and draw.total != prod(draw.viewport[2:]))
        for each in context.targets.values() if is_3d and draw.writes_color and draw.total != 0 else ():
            if each is target or not each.record.is_window:
                each.scene_shown_at = each.pass_number

    def _start(
        self, context: Context, target: Target, framebuffer: int, mode: int
    ) -> tuple[EvidenceCollector, object, bool] | None:
        driver, record, viewport = context.driver, target.record, tuple(integers(GL.VIEWPORT, 4))
        if not all(viewport[2:]) or (
            driver.has(Feature.RASTERIZER_DISCARD) and integer(GL.RASTERIZER_DISCARD)
        ):
            return None
        if driver.api == "compat" and integer(GL.RENDER_MODE) != GL.RENDER:
            return None
        name = integer(GL.CURRENT_PROGRAM) if driver.number >= (2, 0) else 0
        if name not in context.programs:
            context.programs[name] = programs.describe(driver, name)
        program = context.programs[name]
        matrices = programs.matrices(driver, program)
        has_color = draw_buffer(driver) and (not framebuffer or len(color_key(driver, framebuffer)) > 1)
        factor = GL.BLEND_DST_RGB if driver.number >= (1, 4) else GL.BLEND_DST
        fill = GL.FILL if driver.api == "es" else integers(GL.POLYGON_MODE, 2)[0]
        draw = Draw(
            call_site(self.frames.number, self.frames.draws if self.frames.is_counted else None),
            DepthState.current(),
            viewport,
            writes_color=bool(has_color) and any(integers(GL.COLOR_WRITEMASK, 4)[:3]),
            blend=integer(GL.BLEND) and integer(factor),
            primitive_size=1 if mode == Mode.POINTS else 2 if mode in _LINES else _POLYGON_MODES.get(fill, 3),
            projections=[
                x for k, v in matrices.items() if "inv" not in str(k).lower() and (x := perspective(k, v))
            ],
            lookups=programs.depth_lookups(driver, program),
        )
        if driver.has(Feature.CLIP_CONTROL) and integer(GL.CLIP_DEPTH_MODE) == GL.ZERO_TO_ONE:
            draw.projections = [replace(x, low=0) for x in draw.projections]
        is_next = record.draws and record.frame != draw.where.frame and record.draws[0].where == draw.where
        if is_next and not any(x.writes_color for x in (draw, *record.draws)):
            target.end_pass()  # a shadow map has no colour clear to mark the end of its pass
            record = target.record
            record.is_stale = True
        if not record.draws:
            record.changes, self.gaps = replace(context.changes), self.gaps | _gaps(driver, not framebuffer)
            record.test_enabled = "" if self._enabled_in and self._enabled_in.has_drawn else self._enabled_at
            if not name and context.refused_planes and not draw.projections:
                record.refused_planes = context.refused_planes
            if draw.state.test and framebuffer and record.buffer.bits:
                with Overrides(driver) as overrides:
                    bind(overrides, GL.READ_FRAMEBUFFER, framebuffer)
                    for finding in too_small(driver):
                        self.report(WatchFinding.of(finding, draw.where))
        record.count, record.frame = record.count + 1, self.frames.number
        record.draws.append(draw)
        self.last_draw = draw.where
        record.is_ordered |= orders(draw, record)
        if orders(draw, record) and draw.writes_color and draw.projections:
            for other in context.targets.values():
                other.scene_is_elsewhere = other is not target
        if draw.state.test and draw.state.write:
            if draw.state.func is DepthFunc.ALWAYS:  # which is one way to clear, or to load depth
                target.depth_is_set()
            elif draw.writes_color:
                target.color_images.add(color_key(driver, framebuffer))
        if not (drawn := target.viewports.get(viewport)):
            drawn = target.viewports[viewport] = ViewportRecord(main_view=target.main_view(viewport))
        collector = EvidenceCollector(driver, record, drawn, draw, pictures=self.pictures)
        return collector, (name, *matrices.values()), not (program.writes_memory or context.is_conditional)
