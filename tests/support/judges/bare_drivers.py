"""Has the real driver claim an old version and no extensions, and records what gl_depth then sends it."""

import ctypes
import re
from contextlib import contextmanager

import pytest

import gl_depth as g
from gl_depth._driver import loader
from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.formats import FORMATS
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.verdicts.known.signatures import fault_by_signature

from . import registry, variety

_INTEGERS = ctypes.POINTER(ctypes.c_int)
_OLDEST = {"compat": (1, 1), "core": (3, 1), "es": (2, 0)}
# Kinds of attachment that are played on every driver, since playback reads them by what the driver has.
_ALWAYS = {("attachment", x, many) for x in ("renderbuffer", "texture", "window") for many in (False, True)}
# These make the driver compile, which is most of its time. The cases' pixels are not looked at.
_SLOW = re.compile(
    r"gl(Draw(Arrays|Elements|Pixels)|Vertex4f|Bitmap|Blit|Copy|CompileShader|(Link|Use)Program|(Get)?Uniform)"
)


def bare(api, number, *extensions):
    version = " ".join([f"{'OpenGL ES ' * (api == 'es')}{number[0]}.{number[1]}", api, *extensions])
    return Driver(api, "", "", version, number, frozenset(extensions))


def drivers(api):
    """Every version alone. Then each extension that gives a feature, on the oldest and newest that lack it.

    The oldest desktop version is a compatibility one.
    """
    plain = [bare(api, number) for number in registry.versions(api) if number >= _OLDEST[api]]
    extended = []
    for feature in Feature:
        lacking = [x.number for x in plain if x.number >= (2, int(api != "es")) and not x.has(feature)]
        names = {f"GL_{x}" for x in feature.value.extensions.split()} & registry.extensions(api).keys()
        bases = lacking[-1:] if api == "core" else sorted({*lacking[:1], *lacking[-1:]})
        extended += [bare(api, number, name) for name in sorted(names) for number in bases]
    return list(dict.fromkeys(plain + extended))  # an extension may give several features


class Recording:
    def __init__(self, driver):
        self.driver, self.sender = driver, "the library"
        self.renders = True
        self.calls, self.programs, self.failures = {}, set(), []
        self._stages, self._sources, self._attached = {}, {}, {}
        # GL 3.1 tells its profile by an extension.
        is_marked = (driver.api, driver.number) == ("compat", (3, 1))
        self._listed = [x.encode() for x in driver.extensions] + [b"GL_ARB_compatibility"] * is_marked

    def wrap(self, name, real):
        answer = getattr(self, name, None)
        is_slow = _SLOW.match(name)

        def call(*arguments):
            self.calls.setdefault((name, *registry.enums_in(name, arguments)), self.sender)
            forward = (lambda *arguments: 0) if is_slow and not self.renders else real
            return answer(forward, *arguments) if answer else forward(*arguments)

        return call

    def start(self, case):
        self.sender = case.id

    def glGetString(self, real, name):
        claims = {GL.VERSION: self.driver.version.encode(), GL.EXTENSIONS: b" ".join(self._listed)}
        return claims[name] if name in claims and real(GL.VERSION) else real(name)

    def glGetStringi(self, real, name, index):
        return self._listed[index]

    def glGetIntegerv(self, real, name, answer):
        real(name, answer)
        if name == GL.NUM_EXTENSIONS:
            ctypes.cast(answer, _INTEGERS)[0] = len(self._listed)

    def glGetProgramiv(self, real, program, name, answer):
        real(program, name, answer)
        if name == GL.LINK_STATUS and not self.renders:
            ctypes.cast(answer, _INTEGERS)[0] = True

    def glGetShaderiv(self, real, shader, name, answer):
        real(shader, name, answer)
        if name == GL.COMPILE_STATUS and not self.renders:
            ctypes.cast(answer, _INTEGERS)[0] = True

    def glCreateShader(self, real, stage):
        self._stages[shader := real(stage)] = stage
        return shader

    def glShaderSource(self, real, shader, count, strings, lengths):
        self._sources[shader] = b"".join(ctypes.cast(strings, ctypes.POINTER(ctypes.c_char_p))[:count])
        real(shader, count, strings, lengths)

    def glAttachShader(self, real, program, shader):
        self._attached.setdefault(program, []).append((self._stages[shader], self._sources[shader].decode()))
        real(program, shader)

    def glLinkProgram(self, real, program):
        if program in self._attached:  # or it is being linked again
            self.programs.add(tuple(self._attached.pop(program)))
        real(program)


@contextmanager
def recording(driver):
    record, resolve = Recording(driver), loader.Library.function
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            loader.Library,
            "function",
            lambda self, name, *types: record.wrap(name, resolve(self, name, *types)),
        )
        try:
            loader.activate(None)
            yield record
        finally:
            loader.activate(None)


def use_library(driver):
    """Each checked call, on a framebuffer object or whatever else the driver has."""
    formats = ["d24s8", "d32f"] if driver.has(FORMATS["d32f"].needs) else ["d24s8"]
    if driver.is_es2:
        formats = [next(x for x in ("d24s8", "d24", "d16") if driver.has(FORMATS[x].needs))]
    for format, samples in zip(formats, (4 * driver.has(Feature.FRAMEBUFFERS), 0), strict=False):
        with g.headless_context(driver.api, size=(4, 4), depth_format=format, samples=samples, backend="egl"):
            with g.depth_state(write=True, test=True, func=g.GL_LEQUAL, clear_value=0.5, range=(0, 0.5)):
                g.clear_depth_buffer(0.25, force=True)
                g.diagnose()
            g.set_depth_mask(g.get_depth_mask())
            g.set_clear_depth(g.get_clear_depth())
            g.DepthState.current().apply()
            assert abs(g.read_depth() - 0.25).max() < 1e-4


def recordings(api):
    """A trait is played on each driver that is not a later form of one that has played it."""
    with variety.new_session() as session:
        real = session.receiver(api).driver  # whose known faults stay, whatever it claims to be
    played = {}
    for driver in drivers(api):
        earlier = [x for x in played if x.number <= driver.number and x.extensions <= driver.extensions]
        played[driver] = set().union(*map(played.get, earlier)) - _ALWAYS
        with recording(driver) as record:
            use_library(driver)
            record.renders = False
            with variety.new_session() as session:
                results = list(variety.run_new(session, driver, played[driver], record.start))
        # A played fault is listed for the real driver's version, so only that can excuse it.
        with variety.new_session() as session:
            failures = [x for x in results if x.is_unexcused and not session.run(catalog.find(x.id)).fault]
        record.failures = [x for x in failures if not fault_by_signature(catalog.find(x.id), x, real)]
        assert any(x.status == "pass" for x in results)
        yield record
