"""Asks the driver whatever a case wants to look at."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.reader import Reader
from gl_depth.conformance.playback.stage import Stage, send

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


@send.register
def expect(step: s.Expectation, stage: Stage) -> None:
    reader = Reader(stage)
    bound = stage.model.bound
    match step:
        case s.ExpectDepth(_, rect, sampled=True):
            reader.expect_sampled(bound, rect)
        case s.ExpectDepth(_, rect):
            reader.expect(bound, ["depth"], rect)
        case s.ExpectColor(_, rect) if "color" in stage.model.grid.planes:
            reader.expect(bound, ["color"], rect)
        case s.ExpectStencil(_, rect) if "stencil" in stage.model.grid.planes:
            reader.expect(bound, ["stencil"], rect)
        case s.ExpectState(name, _, getter):
            stage.receiver.expect_state(name, getter)
        case s.ExpectError():
            stage.receiver.expect_error()
        case s.ExpectEverything():
            _expect_everything(stage, reader)


def _expect_everything(stage: Stage, reader: Reader) -> None:
    for name in _AUDITED:
        stage.receiver.expect_state(name, "Float")
    if stage.receiver.driver.has(Feature.GL3):
        stage.receiver.expect_state(GL.RASTERIZER_DISCARD, "Float")
    if stage.model.grids and stage.model.grid.buffer.stencil_bits == 8:
        stage.receiver.expect_state(GL.STENCIL_CLEAR_VALUE, "Float")
    for index, grid in enumerate(stage.model.grids):
        reader.expect(index, grid.planes)
        if stage.model.target.samples and stage.model.target.storage == "texture":
            reader.expect_sampled(index, None)
