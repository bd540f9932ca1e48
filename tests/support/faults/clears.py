"""Clears that miss pixels or planes, or reach too many."""

import scene
from injection import Clears, Fault, Stateful, Textures, Uploads, afterwards, entered, floats
from injection.enums import D16, D24, D24S8, D32F, DEPTH, DRAW, FACES, MASK, RENDERBUFFER, STENCIL, TEXTURE
from OpenGL import GL

from .makers import PLACES, changing, followed_by, invent, skipped, viewport, without
from .registry import from_closed, from_mesa, invented


@from_mesa("i965: Use 8x4 aligned rectangles for HiZ operations on Broadwell.")
class PartialBlocksNotCleared(Clears, Textures):
    """A whole clear of an attachment misses the partial 8 x 4 blocks at its edges."""

    def clearing(self, clear):
        width, height = self.size()
        if clear.bits & DEPTH and clear.is_whole and (width % 8 or height % 4):
            with self.scissored((0, 0, width & ~7, height & ~3)):
                self.fill(clear.depth)
            yield self.mask(False)

    def witness(self, gl):
        scene.attach(gl, 0)
        scene.renderbuffer(gl, D24, size=10)
        scene.quad(gl, 0.5)
        scene.start(gl)
        return scene.differs(gl, 1, 9, 9)


@from_mesa("nv50: add space checks to clear functions, and respect depth")
class OnlyFirstLayerCleared(Clears, Textures):
    """A clear of a layered depth attachment reaches its first layer alone."""

    def clearing(self, clear):
        _, name, level, _ = self.image()
        if clear.bits & DEPTH and self.attachment("LAYERED") and self.named_target(name):
            with self.aimed(name, level):
                self.fill(clear.depth)
            yield self.mask(False)

    def witness(self, gl):
        scene.attach(gl, name := scene.layers(gl, depth=0))
        gl.glClear(DEPTH)
        return scene.texel(gl, name, z=1) != 1


@from_mesa("i965: Fix fast clear of depth buffers.")
class LayeredClearOfOneLayer(OnlyFirstLayerCleared):
    """A whole clear of a layered attachment reaches only its first layer."""

    def clearing(self, clear):
        return super().clearing(clear) if clear.is_whole else None


@from_closed("GameGuru MAX: report 6404, the clear of a shadow cube's six slices")
class LayeredClearReachesFirstLayer(OnlyFirstLayerCleared):
    """A clear of a layered depth attachment reaches its first layer alone."""

    def witness(self, gl):
        scene.attach(gl, name := scene.view(gl, scene.layers(gl), 2, 3))
        scene.clear(gl, 0.5)
        return scene.texel(gl, name) == 0.5 and scene.texel(gl, name, z=1) != 0.5


WHOLE_VIEWPORT = "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }"
GIVEN_DEPTH = "uniform highp float depth; void main() { gl_FragDepth = depth; }"


@from_mesa("llvmpipe/rast: fix tile clearing for multisample color and depth tiles")
class OnlyFirstSampleCleared(Clears):
    """An unscissored clear of a multisample depth buffer reaches sample 0 alone."""

    def clearing(self, clear):
        is_plain = clear.is_whole and not self.attachment("LAYERED") and not self.is_counting()
        if clear.bits & DEPTH and self.integer(GL.GL_SAMPLES) > 1 and is_plain:
            program = scene.link(
                self.gl, "300 es" if self.is_es() else 140, vertex=WHOLE_VIEWPORT, fragment=GIVEN_DEPTH
            )
            with self.scratch("VertexArray") as array, entered(self.painting(program, array)):
                self.gl.glUniform1f(self.gl.glGetUniformLocation(program, b"depth"), clear.depth)
                self.gl.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
            self.gl.glDeleteProgram(program)
            yield self.mask(False)

    def painting(self, program, array):
        off = [GL.GL_CULL_FACE, GL.GL_STENCIL_TEST, GL.GL_SAMPLE_COVERAGE, GL.GL_SAMPLE_ALPHA_TO_COVERAGE]
        off += [GL.GL_ALPHA_TEST, GL.GL_POLYGON_STIPPLE] if self.is_compat() else []
        if not self.is_es():
            off += [GL.GL_DEPTH_CLAMP, *range(GL.GL_CLIP_DISTANCE0, GL.GL_CLIP_DISTANCE0 + 8)]
            yield self.switched(GL.GL_MULTISAMPLE, True)
            yield self.replaced("glPolygonMode", GL.GL_POLYGON_MODE, GL.GL_FILL, GL.GL_FRONT_AND_BACK)
        yield from (self.switched(x, False) for x in off)
        yield self.replaced("glUseProgram", GL.GL_CURRENT_PROGRAM, program)
        yield self.replaced("glBindVertexArray", GL.GL_VERTEX_ARRAY_BINDING, array)
        yield from (self.viewport(0, 0, 4096, 4096), self.sample_mask(1), self.color_mask())
        yield from (self.switched(GL.GL_DEPTH_TEST, True), self.compared(GL.GL_ALWAYS))

    def witness(self, gl):
        scene.multisample_layers(gl)
        scene.quad(gl, 0.25)
        scene.start(gl)
        return scene.samples_passed(gl, scene.cover, 0.5) != 64 * 64 * 4


@from_mesa("freedreno/a6xx: Fix partial z/s clears with sysmem.")
class StencilClearWritesDepth(Clears):
    """Clearing only the stencil of a packed 24-bit buffer clears its depth too."""

    planes = STENCIL

    def clearing(self, clear):
        if clear.bits == STENCIL and clear.is_whole and self.true_format(DRAW) == D24S8:
            yield afterwards(self.fill, clear.depth)

    def witness(self, gl):
        scene.start(gl)
        scene.cover(gl, 0.5)
        gl.glClear(STENCIL)
        return scene.differs(gl, 0.5)


@from_mesa("st/mesa: fix bug in depthstencil optimizing clear logic")
class ColorClearTakesDepth(Stateful):
    """In a window with 24 bits of depth and no stencil, a clear of colour alone clears depth too."""

    window = "d24"

    def glClear(self, mask):
        self.gl.glClear(mask)
        if mask != GL.GL_COLOR_BUFFER_BIT or self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING):
            return
        whole = not self.get(GL.GL_SCISSOR_TEST) and all(self.get(GL.GL_COLOR_WRITEMASK, 4))
        if whole and not self.is_compiling() and self.bits() == 24 and not self.is_packed():
            self.fill(self.get(GL.GL_DEPTH_CLEAR_VALUE))

    def witness(self, gl):
        scene.quad(gl, 0.5)
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        return scene.differs(gl, 0.5)


@from_closed("Magnum: intel-windows-broken-dsa-framebuffer-clear")
class NamedClearLost(Clears):
    """The clears that name their framebuffer leave depth as it was."""

    def clearing(self, clear):
        if "Named" in clear.name:
            yield self.mask(False)

    def witness(self, gl):
        gl.glClearNamedFramebufferfv(scene.target(gl, D24), GL.GL_DEPTH, 0, floats(0.5))
        return scene.differs(gl, 0.5)


@from_closed("Dolphin: BUG_BROKEN_D32F_CLEAR")
class FloatClearLost(Clears):
    """Clears of a 32-bit floating-point depth buffer have no effect."""

    def clearing(self, clear):
        if self.is_float():
            yield self.mask(False)

    def witness(self, gl):
        scene.target(gl, D32F, 0.5)
        return scene.differs(gl, 0.5)


@from_closed("ANGLE: the skip of BlitFramebufferTest.MultisampleDepthClear (Android)")
class MultisampleClearLost(Clears):
    """Clears of a multisample depth renderbuffer have no effect."""

    def clearing(self, clear):
        is_renderbuffer = self.attachment("OBJECT_TYPE") == RENDERBUFFER
        if is_renderbuffer and self.is_complete() and self.integer(GL.GL_SAMPLES):
            yield self.mask(False)

    def witness(self, gl):
        source = scene.attach(gl, 0)
        scene.renderbuffer(gl, D24, samples=4)
        scene.quad(gl, 0.25)
        scene.clear(gl, 0.5)
        return scene.copy_is_wrong(gl, source, scene.target(gl, D24))


@from_closed("Dawn: report 1989, the suppression for D16_UNORM subresources (Intel)")
class ClearSpoilsUploadedImages(Uploads, Clears):
    """Clearing one image of a 16-bit depth texture destroys its other uploaded levels and layers."""

    kinds = GL.GL_TEXTURE_2D, GL.GL_TEXTURE_2D_ARRAY, GL.GL_TEXTURE_CUBE_MAP, GL.GL_TEXTURE_CUBE_MAP_ARRAY

    def uploading(self, image):
        name, target = self.uploaded(image)
        if target in self.kinds and (image.data or self.is_buffered("UNPACK")):
            face = getattr(image, "target", 0)
            first = face - FACES[0] if face in FACES else getattr(image, "z", 0)
            layers = range(max(first, 0), min(first + getattr(image, "depth", 1), 2048))
            self.memory.setdefault((TEXTURE, name), set()).update((image.level, x) for x in layers)

    def clearing(self, clear):
        if self.attachment("OBJECT_TYPE") != TEXTURE or self.bits() != 16 or not self.get(MASK):
            return
        texture, here, layered = self.attachment("OBJECT_NAME"), self.place(), self.attachment("LAYERED")
        target = self.named_target(texture)
        for level, layer in self.memory.pop((TEXTURE, texture), ()):
            layers = 6 if target == GL.GL_TEXTURE_CUBE_MAP else self.measure(texture, target, level, "DEPTH")
            other = level != here[0] or (layer != here[1] and not layered)
            if other and layer < layers and self.measure(texture, target, level, "DEPTH_SIZE"):
                with self.aimed(texture, level, layer):
                    self.spoil()

    def witness(self, gl):
        name = scene.texture(gl, D16, levels=2)
        scene.upload(gl)
        scene.attach(gl, name, level=1)
        scene.clear(gl, 1)
        return abs(scene.texel(gl, name) - 0.5) > 0.01


invent("depth_clear_takes_stencil", **changing("glClear", lambda x: [x | STENCIL * bool(x & DEPTH)]))
invent("stencil_clear_takes_depth", **changing("glClear", lambda x: [x | DEPTH * bool(x & STENCIL)]))
invent("clear_ignores_scissor", **without(GL.GL_SCISSOR_TEST))
invent("clear_ignores_discard", **without(GL.GL_RASTERIZER_DISCARD))
invent("buffer_clear_ignores_scissor", **without(GL.GL_SCISSOR_TEST, "glClearBufferfv"))


@invented
class clear_needs_test_to_pass(Fault):
    def glClear(self, bits):
        rejected = self.get(GL.GL_DEPTH_TEST) and self.get(GL.GL_DEPTH_FUNC) == GL.GL_NEVER
        self.gl.glClear(bits & ~DEPTH if rejected else bits)


@invented
class partial_clear_rounds_to_tiles(Fault):
    def glClear(self, bits):
        x, y, width, height = map(int, self.get(GL.GL_SCISSOR_BOX, 4))
        self.gl.glScissor(x, y, width + (x + width) % 2, height)
        self.gl.glClear(bits)
        self.gl.glScissor(x, y, width, height)


@invented
class clear_misses_samples(Fault):
    """Drawn depth survives in all but sample 0, which is the one that a resolve shows."""

    def glClear(self, bits):
        self.gl.glClear(bits)
        if bits == DEPTH and self.get(GL.GL_SAMPLES) > 1 and self.program():
            with self.sample_mask(0b1110), self.color_mask():
                self.gl.glDrawArrays(GL.GL_TRIANGLES, 0, 6)  # the case's last triangles


for name, spoiled in {
    "alpha_test": lambda self: self.get(GL.GL_ALPHA_TEST),
    "wireframe": lambda self: self.get(GL.GL_POLYGON_MODE) == GL.GL_LINE,
    "sample_coverage": lambda self: self.get(GL.GL_SAMPLE_COVERAGE),
    "no_draw_buffer": PLACES["depth_only"],
}.items():
    invent(
        f"clear_is_lost_under_{name}",
        glClear=lambda self, bits, spoiled=spoiled: self.gl.glClear(0 if spoiled(self) else bits),
    )


@invented
class color_clear_takes_depth_in_a_window_without_stencil(Fault):
    def glClear(self, bits):
        is_hit = not self.framebuffer() and not self.get(GL.GL_STENCIL_BITS)
        self.gl.glClear(bits | DEPTH if is_hit and bits & GL.GL_COLOR_BUFFER_BIT else bits)


@invented
class named_clear_takes_the_bound_framebuffer(Fault):
    def glClearNamedFramebufferfv(self, framebuffer, *arguments):
        self.gl.glClearBufferfv(*arguments)


invent("timed_clear_is_lost", **skipped("glClear", lambda self: self.query(GL.GL_TIME_ELAPSED)))
invent(
    "stencil_buffer_clear_wipes_depth",
    **followed_by("glClearBufferiv", lambda self, *_: self.gl.glClear(DEPTH)),
)
invent(
    "tiny_level_is_not_cleared",
    **skipped("glClearBufferfi", lambda self: self.attachment("TEXTURE_LEVEL") and max(viewport(self)) <= 4),
)
