"""Families of entry points, and what a fault remembers about each context."""

import ctypes
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from OpenGL import GL

from ..batch3.base import BINDINGS, CLEARS, DEPTH, DRAW, DRAWS, READ, Base, Drawing, Linking, context, wraps
from ..batch3.sampling import Sampling
from ..batch3.scene import generate

TEXTURE, RENDERBUFFER, FRAMEBUFFER = GL.GL_TEXTURE, GL.GL_RENDERBUFFER, GL.GL_FRAMEBUFFER
FORMATS = GL.GL_DEPTH_COMPONENT, GL.GL_DEPTH_STENCIL
POINTS = GL.GL_DEPTH_ATTACHMENT, GL.GL_DEPTH_STENCIL_ATTACHMENT
FACES = range(GL.GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL.GL_TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)
KINDS = "1D_ARRAY 2D 2D_ARRAY RECTANGLE CUBE_MAP CUBE_MAP_ARRAY 2D_MULTISAMPLE 2D_MULTISAMPLE_ARRAY"
TARGETS = {getattr(GL, f"GL_TEXTURE_{x}"): getattr(GL, f"GL_TEXTURE_BINDING_{x}") for x in KINDS.split()}
TARGETS |= dict.fromkeys(FACES, GL.GL_TEXTURE_BINDING_CUBE_MAP)
STORAGES = """glRenderbufferStorage glRenderbufferStorageMultisample glNamedRenderbufferStorage
glNamedRenderbufferStorageMultisample"""
ATTACHES = """glFramebufferRenderbuffer glFramebufferTexture glFramebufferTexture1D glFramebufferTexture2D
glFramebufferTextureLayer glNamedFramebufferRenderbuffer glNamedFramebufferTexture
glNamedFramebufferTextureLayer"""
INVALIDATIONS = """glInvalidateFramebuffer glInvalidateSubFramebuffer glInvalidateNamedFramebufferData
glInvalidateNamedFramebufferSubData"""
UPLOADS = {
    "glTexImage2D": "target level internal width height border format type data",
    "glTexImage3D": "target level internal width height depth border format type data",
    "glTexSubImage2D": "target level x y width height format type data",
    "glTexSubImage3D": "target level x y z width height depth format type data",
    "glTextureSubImage2D": "texture level x y width height format type data",
    "glTextureSubImage3D": "texture level x y z width height depth format type data",
}
MARK = -123.25
STENCIL = GL.GL_STENCIL_BUFFER_BIT
MULTISAMPLE = GL.GL_TEXTURE_2D_MULTISAMPLE, GL.GL_TEXTURE_2D_MULTISAMPLE_ARRAY
SAMPLER_STATE = [
    getattr(GL, f"GL_TEXTURE_{x}") for x in ("MIN_FILTER", "COMPARE_MODE", "COMPARE_FUNC", "BORDER_COLOR")
]


def hooks(names, handler):
    """As `wraps`, except that calls between glBegin and glEnd or inside a display list go straight on."""

    def entry(name):
        return lambda self, *rest: getattr(self, handler if self.is_idle() else "call")(name, *rest)

    def decorate(cls):
        for name in names.split():
            setattr(cls, name, entry(name))
        return cls

    return decorate


def listed(count, address):
    return (ctypes.c_uint * count).from_address(address)[:] if address and count > 0 else []


@wraps("glDeleteFramebuffers", "delete")
class Closed(Base):
    """`memory` belongs to the current context. A key that starts with an object goes with the object."""

    begun = None

    def is_idle(self):
        return self.begun is None and not self.is_compiling()

    @property
    def memory(self):
        # A new context may have an old one's address, so a marked sampler tells them apart.
        sampler, memory = self.notes.get(context(), (0, None))
        mark = (ctypes.c_float * 1)()
        if sampler and self.gl.glIsSampler(sampler):
            self.gl.glGetSamplerParameterfv(sampler, GL.GL_TEXTURE_MIN_LOD, mark)
        if mark[0] != MARK:
            sampler, memory = self.notes[context()] = generate(self.gl.glGenSamplers), {}
            self.gl.glSamplerParameterf(sampler, GL.GL_TEXTURE_MIN_LOD, MARK)
        return memory

    def delete(self, name, count, names):
        if self.begun is None and context() in self.notes:
            kind = {"T": TEXTURE, "R": RENDERBUFFER, "F": FRAMEBUFFER}[name[len("glDelete")]]
            memory, gone = self.notes[context()][1], {(kind, x) for x in listed(count, names)}
            for key in [key for key in memory if key[:2] in gone]:
                del memory[key]
        self.call(name, count, names)

    def prepared(self):
        return ExitStack()

    def glBegin(self, mode):
        if self.begun is None and self.is_compat():
            self.begun = ExitStack() if self.is_compiling() else self.prepared()
        self.gl.glBegin(mode)

    glEnd = Drawing.glEnd

    def framebuffer(self, target=DRAW):
        return self.integer(BINDINGS[target])

    def addressed(self, name, first):
        """The framebuffer that a call's first argument stands for, or None."""
        if "Named" in name:
            return first if not first or self.gl.glIsFramebuffer(first) else None
        target = DRAW if first == FRAMEBUFFER else first
        return self.framebuffer(target) if target in BINDINGS else None

    def texture(self, target):
        return self.integer(TARGETS[target]) if target in TARGETS else 0

    def level(self, target, level, question):
        """A property of a level of the bound texture, or 0."""
        known = target in TARGETS and target != GL.GL_TEXTURE_CUBE_MAP and 0 <= level < 14
        query = "glGetTexLevelParameteriv", target, level, getattr(GL, f"GL_TEXTURE_{question}")
        return self.ask(*query) if known else 0

    def named_level(self, texture, level, question):
        return self.ask("glGetTextureLevelParameteriv", texture, level, getattr(GL, f"GL_TEXTURE_{question}"))

    def storage(self, renderbuffer):
        """A renderbuffer's width, height and bits of depth."""
        if not self.gl.glIsRenderbuffer(renderbuffer):
            return 0, 0, 0
        before = self.integer(GL.GL_RENDERBUFFER_BINDING)
        self.gl.glBindRenderbuffer(RENDERBUFFER, renderbuffer)
        questions = GL.GL_RENDERBUFFER_WIDTH, GL.GL_RENDERBUFFER_HEIGHT, GL.GL_RENDERBUFFER_DEPTH_SIZE
        answers = tuple(self.ask("glGetRenderbufferParameteriv", RENDERBUFFER, x) for x in questions)
        self.gl.glBindRenderbuffer(RENDERBUFFER, before)
        return answers

    def renderbuffer(self, name, first):
        return first if "Named" in name else self.integer(GL.GL_RENDERBUFFER_BINDING)

    @contextmanager
    def stored(self, name, value):
        before = self.integer(name)
        self.gl.glPixelStorei(name, value)
        yield
        self.gl.glPixelStorei(name, before)

    def spoil(self, box=None):
        """Replace the depth that is being drawn to, or a box of it, with a value that nobody asked for."""
        if not self.is_complete() or not self.bits():
            return
        self.gl.glGetIntegerv(GL.GL_SCISSOR_BOX, before := (ctypes.c_int * 4)())
        with self.switched(GL.GL_SCISSOR_TEST, box), self.switched(GL.GL_RASTERIZER_DISCARD, False):
            self.gl.glScissor(*(box or before))
            self.fill(0.0817)
            self.gl.glScissor(*before)


@hooks("glBindTexture", "bind_texture")
@hooks("glCreateTextures", "create")
@hooks("glTextureView", "view")
class Textures(Closed):
    """Remembers each texture's target, which Mesa 22.3 reports in core contexts alone."""

    def bind_texture(self, name, target, texture):
        self.call(name, target, texture)
        if texture:
            self.memory.setdefault((TEXTURE, texture, "target"), target)

    def create(self, name, target, count, names):
        self.call(name, target, count, names)
        self.memory.update({(TEXTURE, x, "target"): target for x in listed(count, names)})

    def view(self, name, view, target, *rest):
        self.call(name, view, target, *rest)
        if self.gl.glIsTexture(view):
            self.memory.setdefault((TEXTURE, view, "target"), target)

    def named_target(self, texture):
        return self.memory.get((TEXTURE, texture, "target"), 0) if self.gl.glIsTexture(texture) else 0

    def is_depth(self, texture, target):
        known = not self.is_es() and self.named_target(texture) == target
        return known and self.named_level(texture, 0, "DEPTH_SIZE")


@hooks(DRAWS, "draw")
class Draws(Closed):
    """`changes` yields the context managers under which a draw goes wrong."""

    def changes(self):
        return ()

    def prepared(self):
        stack = ExitStack()
        for change in self.changes() if self.is_complete() else ():
            stack.enter_context(change)
        return stack

    def draw(self, *call):
        with self.prepared():
            self.call(*call)


@hooks(CLEARS, "clear")
class Clears(Closed):
    """`clearing(name)` yields the context managers under which a clear of depth goes wrong."""

    def clear(self, name, *arguments):
        named = "Named" in name
        framebuffer = self.addressed(name, arguments[0] if named else DRAW)
        buffers = arguments[named]
        deep = buffers & DEPTH if name == "glClear" else buffers in (GL.GL_DEPTH, GL.GL_DEPTH_STENCIL)
        with ExitStack() as stack:
            if deep and framebuffer is not None:
                if named:
                    stack.enter_context(self.bound(DRAW, framebuffer))
                for change in self.clearing(name):
                    stack.enter_context(change)
            self.call(name, *arguments)


@hooks(ATTACHES, "attach")
class Attaches(Closed):
    """Calls `attached(framebuffer, old, new)` with the kind, name and level of each depth attachment."""

    def attach(self, name, first, point, *rest):
        self.call(name, first, point, *rest)
        if point in POINTS and (framebuffer := self.addressed(name, first)):
            with self.bound(DRAW, framebuffer):
                new = tuple(map(self.about, ("OBJECT_TYPE", "OBJECT_NAME", "TEXTURE_LEVEL")))
            memory, key = self.memory, (FRAMEBUFFER, framebuffer, "depth")
            old, memory[key] = memory.get(key, (0, 0, 0)), new
            self.attached(framebuffer, old, new)


class Stale(Attaches, Draws, Clears):
    """After `outdate`, draws and clears miss an image until it is attached anew."""

    def attached(self, framebuffer, old, new):
        self.memory.pop((FRAMEBUFFER, framebuffer, "stale"), None)

    def outdate(self, *image):
        memory = self.memory
        for key, value in list(memory.items()):
            if key[2:] == ("depth",) and value == image:
                memory[FRAMEBUFFER, key[1], "stale"] = True

    def changes(self):
        if (FRAMEBUFFER, self.framebuffer(), "stale") in self.memory:
            yield self.mask(False)

    def clearing(self, name):
        return self.changes()


@hooks(INVALIDATIONS, "invalidate")
class Invalidates(Closed):
    """Calls `invalidated(framebuffer, box)` after each invalidation of depth."""

    def invalidate(self, name, first, count, points, *box):
        self.call(name, first, count, points, *box)
        framebuffer = self.addressed(name, first)
        deep = {*POINTS, GL.GL_DEPTH} & set(listed(count, points))
        if deep and framebuffer is not None and min(box[2:], default=1) > 0:
            self.invalidated(framebuffer, box)


@hooks("glBlitFramebuffer glBlitNamedFramebuffer", "blit")
class Blits(Textures):
    """`corners(source, destination)` gives the corners that depth is blitted with, or None to lose it."""

    def blit(self, name, *arguments):
        named, asked, (mask, method) = arguments[:-10], arguments[-10:-2], arguments[-2:]
        corners = asked
        if mask & DEPTH and method == GL.GL_NEAREST and None not in (self.addressed(name, x) for x in named):
            with ExitStack() as stack:
                for target, framebuffer in zip((READ, DRAW), named, strict=False):
                    stack.enter_context(self.bound(target, framebuffer))
                if all(self.is_complete(x) and self.bits(x) for x in (READ, DRAW)):
                    corners = self.corners(asked[:4], asked[4:])
        if corners != asked:
            mask &= ~DEPTH
            if corners:
                self.call(name, *named, *corners, DEPTH, method)
        self.call(name, *named, *asked, mask, method)

    def sample_count(self, target):
        with self.bound(DRAW, self.framebuffer(target)):
            return self.integer(GL.GL_SAMPLES)

    def kind(self, target):
        """The target of the texture that holds a framebuffer's depth, or 0."""
        if self.about("OBJECT_TYPE", target) != TEXTURE:
            return 0
        texture = self.about("OBJECT_NAME", target)
        return self.named_target(texture)

    def size(self, target):
        """The size of a framebuffer object's depth image, or zeros."""
        name, level = self.about("OBJECT_NAME", target), self.about("TEXTURE_LEVEL", target)
        if self.about("OBJECT_TYPE", target) == RENDERBUFFER:
            return self.storage(name)[:2]
        if (kind := self.kind(target)) not in TARGETS or kind == GL.GL_TEXTURE_1D_ARRAY:
            return 0, 0
        before = self.texture(kind)
        self.gl.glBindTexture(kind, name)
        face = FACES[0] if kind == GL.GL_TEXTURE_CUBE_MAP else kind
        size = self.level(face, level, "WIDTH"), self.level(face, level, "HEIGHT")
        self.gl.glBindTexture(kind, before)
        return size

    def cut(self, corners, target):
        """The corners moved inside a single-sampled framebuffer object."""
        size = self.size(target)
        if not all(size) or self.sample_count(READ) or self.sample_count(DRAW):
            return corners
        return tuple(min(max(x, 0), size[i % 2]) for i, x in enumerate(corners))


@hooks(" ".join(UPLOADS), "upload")
class Uploads(Textures):
    """`uploading(image)` may alter an upload of depth, and yields the context managers that it runs under."""

    def upload(self, name, *arguments):
        fields = UPLOADS[name].split()
        image = SimpleNamespace(name=name, **dict(zip(fields, arguments, strict=True)))
        with ExitStack() as stack:
            for change in self.uploading(image) or () if image.format in FORMATS else ():
                stack.enter_context(change)
            self.call(name, *(getattr(image, x) for x in fields))

    def ask_about(self, image, question):
        if hasattr(image, "target"):
            return self.level(image.target, image.level, question)
        known = not self.is_es() and self.named_target(image.texture) and 0 <= image.level < 14
        return self.named_level(image.texture, image.level, question) if known else 0

    @contextmanager
    def lost(self, image):
        before = self.integer(GL.GL_PIXEL_UNPACK_BUFFER_BINDING)
        if "Sub" in image.name:
            image.width = min(image.width, 0)
        else:
            image.data = None
        self.gl.glBindBuffer(GL.GL_PIXEL_UNPACK_BUFFER, 0)
        yield
        self.gl.glBindBuffer(GL.GL_PIXEL_UNPACK_BUFFER, before)


class Views(Textures):
    """Remembers which texture each view of depth was made from."""

    def view(self, name, view, target, original, *rest):
        super().view(name, view, target, original, *rest)
        if self.is_depth(view, target):
            self.memory[TEXTURE, view] = original
            self.memory[TEXTURE, original, "alive"] = True

    def original(self, view):
        return self.memory.get((TEXTURE, view))


class Targets(Draws):
    """Temporary changes to what a draw writes."""

    @contextmanager
    def compared(self, function):
        before = self.integer(GL.GL_DEPTH_FUNC)
        self.gl.glDepthFunc(function)
        yield
        self.gl.glDepthFunc(before)

    @contextmanager
    def coloured(self, change):
        """`change` maps each draw buffer's colour mask to another."""
        masks = [(ctypes.c_ubyte * 4)() for _ in range(self.integer(GL.GL_MAX_DRAW_BUFFERS))]
        for index, mask in enumerate(masks):
            self.gl.glGetBooleani_v(GL.GL_COLOR_WRITEMASK, index, mask)
            self.gl.glColorMaski(index, *change(mask[:]))
        yield
        for index, mask in enumerate(masks):
            self.gl.glColorMaski(index, *mask)


@hooks("glBindFramebuffer", "bind")
@hooks("glFlush glFinish glReadPixels glReadnPixels glBlitFramebuffer glBlitNamedFramebuffer", "end")
class Passes(Draws, Clears):
    """`current` holds notes on the work since the last change of framebuffer, flush, read or blit."""

    @property
    def current(self):
        return self.memory.setdefault((FRAMEBUFFER, self.framebuffer(), "pass"), {})

    def bind(self, *call):
        before = self.framebuffer()
        self.call(*call)
        if self.framebuffer() != before:
            self.memory.pop((FRAMEBUFFER, before, "pass"), None)

    def end(self, *call):
        self.current.clear()
        self.call(*call)

    def changes(self):
        self.current["drawn"] = True
        return ()


@hooks("glClearBufferiv glClearNamedFramebufferiv", "clear")
class Openings(Passes):
    """`opening(bits, name, *arguments)` makes each whole clear of a packed buffer before a pass's draws."""

    def clear(self, name, *arguments):
        named = "Named" in name
        if (framebuffer := self.addressed(name, arguments[0] if named else DRAW)) is None:
            return self.call(name, *arguments)
        aspects = {("v", GL.GL_DEPTH): DEPTH, ("v", GL.GL_STENCIL): STENCIL}
        aspects["i", GL.GL_DEPTH_STENCIL] = DEPTH | STENCIL
        bits = arguments[0] if name == "glClear" else aspects.get((name[-1], arguments[named]), 0)
        whole = self.integer(GL.GL_STENCIL_WRITEMASK) & 0xFF == 0xFF
        bits &= DEPTH * self.integer(GL.GL_DEPTH_WRITEMASK) | STENCIL * whole
        blocked = any(map(self.gl.glIsEnabled, (GL.GL_SCISSOR_TEST, GL.GL_RASTERIZER_DISCARD)))
        with self.bound(DRAW, framebuffer):
            if (
                bits
                and not blocked
                and self.is_complete()
                and self.is_packed()
                and "drawn" not in self.current
            ):
                return self.opening(bits, name, *arguments)
            return self.call(name, *arguments)


class Images(Textures):
    """Questions about images that are not bound."""

    def measure(self, name, target, level, question):
        """A property of a renderbuffer or of a texture's level, or 0."""
        if target == RENDERBUFFER and self.gl.glIsRenderbuffer(name):
            before = self.integer(GL.GL_RENDERBUFFER_BINDING)
            self.gl.glBindRenderbuffer(target, name)
            query = "glGetRenderbufferParameteriv", target, getattr(GL, f"GL_RENDERBUFFER_{question}")
            answer = self.ask(*query)
            self.gl.glBindRenderbuffer(target, before)
            return answer
        if target not in TARGETS or self.named_target(name) != target:
            return 0
        if level and target in (GL.GL_TEXTURE_RECTANGLE, *MULTISAMPLE):
            return 0
        before = self.texture(target)
        self.gl.glBindTexture(target, name)
        answer = self.level(FACES[0] if target == GL.GL_TEXTURE_CUBE_MAP else target, level, question)
        self.gl.glBindTexture(target, before)
        return answer

    def uploaded(self, image):
        """The name and target of the texture that an upload goes to."""
        name = self.texture(image.target) if hasattr(image, "target") else image.texture
        return name, self.named_target(name)

    def place(self):
        """The level, and the layer or face, of the texture that holds depth."""
        face = max(self.about("TEXTURE_CUBE_MAP_FACE") - FACES[0], 0)
        return self.about("TEXTURE_LEVEL"), face or self.about("TEXTURE_LAYER")

    def point_at(self, point, name, level, layer):
        target = self.named_target(name)
        if target in (GL.GL_TEXTURE_2D, GL.GL_TEXTURE_CUBE_MAP):
            face = target if target == GL.GL_TEXTURE_2D else FACES[layer]
            self.gl.glFramebufferTexture2D(DRAW, point, face, name, level)
        else:
            self.gl.glFramebufferTextureLayer(DRAW, point, name, level, layer)

    @contextmanager
    def aimed(self, name, level=0, layer=0):
        """Draw to an image of a depth texture through a spare framebuffer."""
        with self.bound(DRAW, spare := generate(self.gl.glGenFramebuffers)):
            self.point_at(GL.GL_DEPTH_ATTACHMENT, name, level, layer)
            yield spare
        self.gl.glDeleteFramebuffers(1, (ctypes.c_uint * 1)(spare))


@hooks("glCopyImageSubData glCopyImageSubDataEXT glCopyImageSubDataOES", "copy")
class Copies(Images):
    """`copying(copy)` may alter an image copy into depth."""

    def copy(self, name, *arguments):
        fields = "source source_target source_level source_x source_y source_z"
        fields += " name target level x y z width height depth"
        copy = SimpleNamespace(**dict(zip(fields.split(), arguments, strict=True)))
        if self.destination(copy, "DEPTH_SIZE") and min(arguments[-3:]) > 0:
            self.copying(copy)
        if copy.width or not arguments[-3]:
            self.call(name, *vars(copy).values())

    def destination(self, copy, question):
        return self.measure(copy.name, copy.target, copy.level, question)


class Lookups(Sampling, Linking, Closed):
    """As `Sampling`, but a bound sampler object's state is read and changed in place of the texture's."""

    def sampler(self, name):
        return name in SAMPLER_STATE and self.integer(GL.GL_SAMPLER_BINDING)

    def parameter(self, target, name):
        sampler = self.sampler(name)
        owner = "Sampler" if sampler else "Tex"
        if name != GL.GL_TEXTURE_BORDER_COLOR:
            return self.ask(f"glGet{owner}Parameteriv", sampler or target, name)
        self.call(f"glGet{owner}Parameterfv", sampler or target, name, colour := (ctypes.c_float * 4)())
        return colour

    def set_parameter(self, target, name, value):
        sampler, kind = self.sampler(name), "i" if isinstance(value, int) else "fv"
        self.call(f"gl{'Sampler' if sampler else 'Tex'}Parameter{kind}", sampler or target, name, value)

    def base(self, target, question, above=0):
        """A property of the base level, or of one above it."""
        if above and target in (GL.GL_TEXTURE_RECTANGLE, *MULTISAMPLE):
            return 0
        face = FACES[0] if target == GL.GL_TEXTURE_CUBE_MAP else target
        return self.level(face, self.parameter(target, GL.GL_TEXTURE_BASE_LEVEL) + above, question)

    def ending(self, target, above=0):
        """The parameter that keeps lookups from going further above the base level."""
        last = self.parameter(target, GL.GL_TEXTURE_BASE_LEVEL) + above
        return {GL.GL_TEXTURE_MAX_LEVEL: min(last, self.parameter(target, GL.GL_TEXTURE_MAX_LEVEL))}

    def compares(self, target):
        return target not in MULTISAMPLE and self.parameter(target, GL.GL_TEXTURE_COMPARE_MODE)

    def is_attached(self, key):
        return (self.about("OBJECT_TYPE"), self.about("OBJECT_NAME")) == key[1:]
