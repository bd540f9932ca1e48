"""Intercepts attachments, invalidations, blits and the ends of render passes."""

from OpenGL import GL

from .changes import entered
from .clears import Clears
from .draws import Draws
from .entry_points import intercepts
from .enums import DEPTH, DEPTH_POINTS, DRAW, FRAMEBUFFER, READ
from .fault import Stateful
from .queries import at
from .textures import Textures

ATTACHES = """glFramebufferRenderbuffer glFramebufferTexture glFramebufferTexture1D glFramebufferTexture2D
glFramebufferTextureLayer glNamedFramebufferRenderbuffer glNamedFramebufferTexture
glNamedFramebufferTextureLayer"""
BLITS = "glBlitFramebuffer glBlitNamedFramebuffer"
FLUSHES = "glFlush glFinish glReadPixels glReadnPixels"


class Attachments(Stateful):
    def attached(self, framebuffer, old, new):
        """Follows each change of a depth attachment, with the kind, name and level of both images."""

    @intercepts(ATTACHES)
    def attach(self, name, first, point, *rest):
        self.call(name, first, point, *rest)
        if point in DEPTH_POINTS and (framebuffer := self.addressed(name, first)):
            with self.bound(DRAW, framebuffer):
                new = self.image()[:3]
            memory, key = self.memory, (FRAMEBUFFER, framebuffer, "depth")
            old, memory[key] = memory.get(key, (0, 0, 0)), new
            memory[FRAMEBUFFER, framebuffer, "layer"] = rest[-1] if name.endswith("Layer") else 0
            self.attached(framebuffer, old, new)

    def place(self, target=DRAW):
        """Mesa 22.3 does not report the layer of a multisample array."""
        level, layer = super().place(target)
        return level, layer or self.memory.get((FRAMEBUFFER, self.framebuffer(target), "layer"), 0)


class EverAttached(Attachments):
    """`memory` has the kind and name of each image that has been a depth attachment."""

    def attached(self, framebuffer, old, new):
        self.memory[new[:2]] = True


class Invalidations(Stateful):
    """Calls `invalidated(framebuffer, box)` after each invalidation of depth."""

    @intercepts(
        "glInvalidateFramebuffer glInvalidateSubFramebuffer",
        "glInvalidateNamedFramebufferData glInvalidateNamedFramebufferSubData",
    )
    def invalidate(self, name, first, count, points, *box):
        self.call(name, first, count, points, *box)
        framebuffer = self.addressed(name, first)
        names_depth = {*DEPTH_POINTS, GL.GL_DEPTH} & {*at(points, count=count)}
        if names_depth and framebuffer is not None and min(box[2:], default=1) > 0:
            self.invalidated(framebuffer, box)


class Blits(Textures):
    """Both framebuffers are bound while its hooks run."""

    def loses_depth(self, source, destination):
        return False

    def corners(self, source, destination):
        """The corners that depth is blitted with, or None to lose it."""
        return None if self.loses_depth(source, destination) else source + destination

    @intercepts(BLITS)
    def blit(self, name, *arguments):
        named, asked, (mask, method) = arguments[:-10], arguments[-10:-2], arguments[-2:]
        corners = asked
        if mask & DEPTH and method == GL.GL_NEAREST and None not in (self.addressed(name, x) for x in named):
            with entered(map(self.bound, (READ, DRAW), named)):
                if all(self.is_complete(x) and self.bits(x) for x in (READ, DRAW)):
                    corners = self.corners(asked[:4], asked[4:])
        if corners != asked:
            mask &= ~DEPTH
            if corners:
                self.call(name, *named, *corners, DEPTH, method)
        self.call(name, *named, *asked, mask, method)

    def cut(self, corners, target):
        """The corners moved inside a single-sampled framebuffer object."""
        size = self.size(target)
        if not all(size) or self.sample_count(READ) or self.sample_count(DRAW):
            return corners
        return tuple(min(max(x, 0), size[i % 2]) for i, x in enumerate(corners))


class Passes(Draws, Clears):
    """`current` holds notes on the work since the last change of framebuffer, flush, read or blit."""

    @property
    def current(self):
        return self.memory.setdefault((FRAMEBUFFER, self.framebuffer(), "pass"), {})

    def finish(self):
        self.current.clear()

    @intercepts("glBindFramebuffer")
    def bind(self, name, target, framebuffer):
        if target != READ and framebuffer != self.framebuffer():
            self.finish()
        self.call(name, target, framebuffer)

    @intercepts(FLUSHES, BLITS)
    def end(self, *call):
        self.finish()
        self.call(*call)

    def drawing(self, mode):
        self.current["drawn"] = True
