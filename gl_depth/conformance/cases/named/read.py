"""The suite's own read paths for depth and stencil. Other cases use only a path that passes here."""

from functools import partial

from gl_depth._driver.features import APIS, Driver

from .vocabulary import *

_STORAGES: tuple[Any, ...] = ("renderbuffer", "texture", "mip", "layer", "face", "layered")
_RARE_STORAGES: tuple[Any, ...] = ("rectangle", "cube-array")
_KINDS = [
    representative_target(target.images[0])
    for target in (
        *(x for storage in _STORAGES for x in varied(DEPTH_FORMATS, storage=storage)),
        *(x for storage in _RARE_STORAGES for x in varied(KEY_FORMATS, storage=storage)),
        *MULTISAMPLED,
        *varied(KEY_FORMATS, storage="layer", samples=4),
        *(Target(name, "window", samples=count) for name in ("d16", "d24", "d24s8") for count in (0, 4)),
    )
]
_SUMMARIES: dict[ReadPath, str] = {
    "direct": "glReadPixels gives",
    "copy": "A blit to a texture copies",
    "sampler": "A shader that samples the attachment sees",
    "test": "Draws that are tested against the buffer find",
}


def self_test(api: Api, plane: DepthOrStencil, path: ReadPath, kind: Target) -> Case:
    """A clear is read before anything is drawn, so that a fault in drawing does not hide a broken read."""
    steps: Steps
    if plane == "depth":
        look = partial(ExpectDepthBy, sampled=path == "sampler", path=path)
        steps = [*clear_to(0.3), look(0.3), TEST_ON, Draw(0.125, INNER), look()]
    else:
        inverted = [Enable(GL.STENCIL_TEST), StencilOp(GL.KEEP, GL.KEEP, GL.INVERT), Draw(0.5, INNER)]
        cleared = [ClearStencil(START_STENCIL), Clear(STENCIL), ExpectStencilBy(START_STENCIL, path=path)]
        steps = [*cleared, *inverted, ExpectStencilBy(path=path)]
    summary = f"{_SUMMARIES[path]} the {plane} that a clear and a draw left."
    case_id = f"{api}/read/{plane}-by-{path}/{kind.label}"
    return Case(case_id, api, Rule.READS_CAN_BE_TRUSTED, summary, kind, tuple(steps), audited=False)


def has_self_test(kind: Target) -> bool:
    """Whether it has cases here. If not, nothing would report a read path that fails, so none is given up."""
    return kind in _KINDS


def _self_tests(plane: DepthOrStencil, path: ReadPath) -> Iterator[Case]:
    for kind in _KINDS:
        image = kind.images[0]
        for api in APIS if plane == "depth" or image.has_stencil else ():
            newest = Driver(api, "", "", "", (4, 6), frozenset())
            if path in read_paths_for(plane, image, newest) and api in apis_of(kind.needs()):
                yield self_test(api, plane, path, kind)


RECIPES.update(
    (f"read/{plane}-by-{path}", partial(_self_tests, plane, path))
    for plane in get_args(DepthOrStencil)
    for path in get_args(ReadPath)
    if (plane, path) != ("stencil", "sampler")
)
