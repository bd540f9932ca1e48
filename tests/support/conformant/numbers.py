"""How a driver may hold a number."""

import math

import scene
from injection import Draws, intercepts
from injection.enums import D16, D32F

from .arithmetic import AfterVertexShader
from .difference import Difference, conformant


@conformant("core", "errors/survives", "clear/*clamp*")
class InfinityIsNotSupported(Difference):
    """2.3.4.1 does not require infinities. Here one is taken for 0.5."""

    @intercepts("glClearDepth", "glClearDepthf")
    def clear_depth(self, name, depth):
        self.call(name, 0.5 if math.isinf(depth) else depth)

    def witness(self, gl):
        return scene.cleared(gl, D32F, math.inf) == 0.5


@conformant("core", "range/*/*d16", "test/*slope*/*d16")
class VertexDepthInFixedPoint(AfterVertexShader, Draws):
    """13.8.1 lets window z be fixed point before it is interpolated. Here, in 16 bits and [0, 1]."""

    declarations = "uniform bool conformant_rounds;"
    epilogue = """
        highp float depth = gl_Position.z / gl_Position.w * 0.5 + 0.5;
        if (conformant_rounds)
            gl_Position.z = (floor(depth * 65535.0) / 65535.0 * 2.0 - 1.0) * gl_Position.w;"""

    def drawing(self, mode):
        self.set_uniform(
            "conformant_rounds", "1i", self.fixed_point_bits() == 16 and self.depth_range() == [0, 1]
        )

    def witness(self, gl):
        return round(scene.drawn(gl, D16, 1000.9 / 65535) * 65535) == 1000
