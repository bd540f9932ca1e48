"""Framebuffer history: what happened to a framebuffer or its images must not affect the next write."""

from collections import Counter
from itertools import cycle

from .vocabulary import *

# A history takes its targets in the order of these numbers, so a new target gets the next free one.
_TARGETS = {
    0: Target("d24s8"),
    1: Target("d32f", "texture"),
    2: Target("d16", color=False),
    3: Target("d24s8", "texture", color=False),
    4: Target("d24s8", samples=4),
    5: Target("d32fs8", "mip"),
    6: Target("d24", "layer"),
    7: Target("d16", "face", size=(40, 40)),
    8: Target(storage="window"),
    9: Target("d32f", "texture", samples=4),
    10: Target("d24", "layered", color=False),
}
# A history alternates between desktop GL and ES from one target to the next. These start on ES.
_ES_FIRST = {
    *("depth-only", "zero-draw-buffers", "no-read-buffer", "shared", "no-stencil", "no-depth", "one-level"),
    *("next-image", "detached", "separately", "more-levels", "grown", "empty", "samples", "attached-first"),
    *("color-storage", "depth", "part", "color", "narrow-color", "integer-color"),
}
# Histories that suit so few targets that they would miss some kinds of write. Each has the numbers of its
# targets, whether it takes them all again on the other API, and the number of writes in a case.
_FEW_TARGETS = {
    "one-level": ((5,), True, 4),
    "layers": ((6,), True, 4),
    "samples": ((0, 2, 4), False, 4),
    "more-levels": ((1, 3), True, 2),
}
_PART = Rect(1, 3, 33, 17)  # which takes in INNER


class _Write(NamedTuple):
    """`act` leaves `depth` in `rect`, under state that `before` sets and `after` takes back."""

    act: Step
    depth: float
    rect: Rect | None = None
    before: tuple[Step, ...] = ()
    after: tuple[Step, ...] = ()


def _writes(depth: float) -> dict[str, _Write]:
    """Each history goes through these in order, so they are part of every case's steps."""
    value, scissor = (ClearDepth(depth),), (Scissor(_PART), Enable(GL.SCISSOR_TEST))
    return {
        "upload": _Write(Upload(depth, _PART), depth, _PART),
        "blit": _Write(Blit(_PART), NEXT_DEPTH, _PART),
        "fv": _Write(ClearBuffer(depth), depth),
        "clear": _Write(Clear(DEPTH), depth, None, value),
        "draw": _Write(Draw(depth, _PART), depth, _PART, (DepthFunc(GL.ALWAYS),), (DepthFunc(GL.LESS),)),
        "fi": _Write(ClearBuffer(depth, 0x3C), depth),
        "scissored": _Write(Clear(DEPTH), depth, _PART, value + scissor, (Disable(GL.SCISSOR_TEST),)),
        "everything": _Write(Clear(EVERYTHING), depth, None, value),
    }


def _through(history: Step, write: _Write) -> Steps:
    if isinstance(history, Reconfigured):
        return [*write.before, replace(history, steps=(write.act,)), *write.after]
    return [*write.before, history, write.act, *write.after]


def _after_a_draw(history: Step, name: str) -> Steps:
    write = _writes(0.75)[name]
    is_missed = (
        isinstance(history, Reconfigured) and history.configuration in WITHOUT_DEPTH and name != "upload"
    )
    reads: Steps = [ExpectDepth(0.25, INNER) if is_missed else ExpectDepth(write.depth, write.rect)]
    reads += [ExpectDepth()] * bool(write.rect and not isinstance(history, Reallocate))
    return [Draw(0.25, INNER), *_through(history, write), *_errors(history), *reads]


def _after_a_clear(history: Step, name: str) -> Steps:
    # New storage is cleared to what the old one held, which must not pass for a repeat. Any other starts
    # nearer than the last draw, which a stale summary of its tiles would then reject.
    held, history = (
        (0.875, replace(history, unbound=True)) if isinstance(history, Reallocate) else (0.125, history)
    )
    return [
        *clear_to(held),
        *_through(history, _writes(0.875)[name]),
        Draw(0.5, BESIDE, RED),
        *_errors(history),
    ]


def _errors(history: Step) -> Steps:
    return [ExpectError(GL.INVALID_FRAMEBUFFER_OPERATION)] if isinstance(history, UseIncomplete) else []


def _steps(history: Step, names: list[str], target: Target) -> Steps:
    """The history comes after a draw and after a clear in turn, since a driver may have put either off."""
    steps: Steps = [TEST_ON]
    if isinstance(history, Reallocate) and len(names) == 2:  # so that each write also follows it while bound
        names = [*names, names[1]]
    for turn, name in enumerate(names):
        steps += [ExpectDepth(), *clear_to(START_DEPTH)] if turn == 2 else []
        steps += (_after_a_clear if turn % 2 else _after_a_draw)(history, name)
    if isinstance(history, Reallocate) and history.reaches(*_paired(target).images[:2]):
        # That leaves nothing to blit.
        refill = [Bind(1), ClearBuffer(NEXT_DEPTH), Bind(0)]
        return [x for step in steps for x in (*refill * isinstance(step, Blit), step)]
    return steps


def _paired(target: Target) -> Target:
    return target if len(target.images) > 1 else replace(target, other=target.format)


def _alternating(label: str) -> Iterator[bool]:
    """Whether each of a history's cases is on ES."""
    return cycle((True, False) if label in _ES_FIRST else (False, True))


def _on_each_target(histories: dict[str, Step]) -> Variants:
    """Each history runs on each target that suits it, with the writes that it has had least on that API."""
    writes = _writes(0.75)
    for label, history in histories.items():
        used: Counter[tuple[bool, str]] = Counter()
        numbers, on_both, count = _FEW_TARGETS.get(label, (sorted(_TARGETS), False, 2))
        targets = [_TARGETS[n] for n in numbers if history.applies(*_paired(_TARGETS[n]).images[:2])]
        places = list(zip(targets, _alternating(label), strict=False))
        places += [(x, not is_es) for x, is_es in places] if on_both else []
        for target, is_es in places:
            api: Api = "es" if is_es else "compat" if target.storage in ("layer", "window") else "core"
            possible = [
                name
                for name, write in writes.items()
                if all(x.applies(*_paired(target).images[:2]) for x in _through(history, write))
                and api in apis_of(write.act.needs_on(target))
                and (name, target.storage) != ("blit", "window")  # whose format may be any
            ]
            possible.sort(key=lambda name: (used[is_es, name], used[not is_es, name]))
            chosen = possible[:count][:: -1 if is_es else 1]
            used.update((is_es, name) for name in chosen)
            needs_next = "blit" in chosen or label == "next-image"
            yield api, label, _paired(target) if needs_next else target, _steps(history, chosen, target)


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def written_while() -> Variants:
    """Depth is written where it is attached and nowhere else, whichever other attachments there are."""
    return _on_each_target({x: Reconfigured(x, ()) for x in CONFIGURATIONS})


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def written_after_attaching() -> Variants:
    """An image that is attached again keeps its depth, and the next write to it works."""
    return _on_each_target({x: Reattach(x) for x in REATTACHMENTS})


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def written_after_new_storage() -> Variants:
    """After an attached image gets new storage, the next write to it works, whatever it was before."""
    return _on_each_target({x: Reallocate(x) for x in REALLOCATIONS})


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def written_after_lacking() -> Variants:
    """An incomplete framebuffer refuses clears and draws, and takes them once it is complete."""
    return _on_each_target({x: UseIncomplete(x) for x in LACKS})


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def written_after_invalidating() -> Variants:
    """An invalidation loses only what it names, and not the write that comes straight after it."""
    return _on_each_target(
        {
            "both": Invalidate(),
            "depth": InvalidateDepth(),
            "all": InvalidateDepth(with_the_rest=True),
            "part": Invalidate(rect=Rect(8, 0, 20, 12)),
            "stencil": Invalidate(stencil_only=True),
            "color": Invalidate(color=True),
        }
    )


@case(
    Rule.PAST_DOES_NOT_MATTER,
    over=[Target("d24s8"), Target("d16", "texture")],
    each={
        "no-depth": Reconfigured("no-depth", ()),
        "detached": Reattach("detached"),
        "grown": Reallocate("grown"),
        "new-object": Reallocate("new-object"),
    },
    apis=("compat",),
)
def plainly_written(history: Step, target: Target) -> Steps:
    """Draws and glClear work after the commonest histories. This needs no more than OpenGL 2.1 has."""
    return _steps(history, ["draw", "clear"], target)


@case(Rule.PAST_DOES_NOT_MATTER, over=[_TARGETS[0], _TARGETS[4]], apis=("core", "es"))
def read_whatever_the_buffers() -> Steps:
    """Depth can be read and copied whatever the colour images and the draw and read buffers are."""
    reads = [ExpectDepthWith(0.25, INNER, buffers=x) for x in BUFFERS]
    return [TEST_ON, Draw(0.25, INNER), *reads]


@case(Rule.PAST_DOES_NOT_MATTER, over=[_TARGETS[x] for x in (0, 1, 5, 6, 7)], apis=("core", "es"))
def attached_over_another_kind() -> Steps:
    """A new attachment does not inherit the kind, level, face or layer of the one that it replaces."""
    steps: Steps = [TEST_ON]
    for turn, stand_in in enumerate(get_args(StandIn)):
        steps += [AttachOver(stand_in), ExpectComplete(), Draw(0.25, Rect(4 * turn, 0, 4, 4))]
    return [*steps, ExpectDepth(0.25, Rect(0, 0, 16, 4))]


@case(Rule.PAST_DOES_NOT_MATTER, over=[_TARGETS[x] for x in (0, 1, 6)], apis=("core", "es"))
def is_complete_again(target: Target) -> Steps:
    """A framebuffer that is put back as it was says that it is complete."""
    histories = [*map(Reattach, REATTACHMENTS), *map(Reallocate, REALLOCATIONS)]
    histories = [x for x in histories if x.applies(*_paired(target).images[:2])]
    return [
        *(x for history in histories for x in (history, ExpectComplete())),
        *clear_to(0.25),
        ExpectDepth(0.25),
    ]


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def written_beside() -> Variants:
    """Depth takes each kind of write, whatever the kind, format and number of the colour images."""
    for colors in COLOR_ATTACHMENTS:
        for column, is_es in zip((0, 1), _alternating(colors), strict=False):
            target = _TARGETS[column]
            # WebGL, which judges our ES, refuses a draw buffer that no shader writes.
            is_es &= colors not in ("four-colors", "gap")
            names = ["draw", "everything", "fv", "upload"] if column else ["fi", "blit", "scissored", "draw"]
            steps = _steps(Reconfigured(colors, ()), names, target)
            yield "es" if is_es else "core", colors, target if column else _paired(target), steps


@case_matrix(Rule.PAST_DOES_NOT_MATTER)
def held_by() -> Variants:
    """Any image that can be attached is cleared, tested, written, blitted and read alike."""
    for kind in ATTACHMENT_KINDS:
        size, part = ((40, 1), Rect(3, 0, 13, 1)) if "line" in kind else ((24, 24), INNER)
        steps: Steps = [AttachKind(kind), ClearDepth(0.75), Clear(DEPTH | STENCIL), TEST_ON, Draw(0.25, part)]
        steps += [Draw(0.5, color=RED), ExpectDepth(0.25, part), Blit(Rect(0, 0, 6, size[1]))]
        second: Api = "es" if "es" in apis_of(AttachKind(kind).needs()) else "compat"
        yield "core", kind, Target("d24s8", size=size, other="d24s8"), steps
        yield second, kind, Target("d32f", size=size, other="d32f"), steps


@case(Rule.PAST_DOES_NOT_MATTER, over=[Target("d24s8", "texture", other="d24s8")], apis=("core", "es"))
def outlives_its_source() -> Steps:
    """A copy holds what its source held, though that is deleted before anything is read."""
    steps: Steps = [TEST_ON]
    for turn, copy in enumerate([Blit(LEFT), DrawCopy()]):
        steps += [Bind(1), *clear_to(0.5 - turn / 4), Draw(0.125, Rect(8 * turn, 0, 8, 4)), Bind(0), copy]
        steps += [Bind(1), Reallocate("new-object"), Bind(0)]
    return [*steps, ExpectDepth(0.25, INNER)]
