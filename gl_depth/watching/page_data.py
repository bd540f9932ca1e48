"""Packs every pixel's history for page.js, in bands of rows, so that a click unpacks only one."""

import base64
import json
import zlib

from .._lazy_numpy import np
from .history import Event, Frame
from .records import Image

_BAND, _MOST_BYTES, _MOST_FRAGMENTS = 16, 6_000_000, 40_000_000
Span = tuple[int, Image]  # where an event begins among the page's columns or rows, and its own from there on


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 4)).decode()


def _span(event: Event, axis: int, kept: Image, shown: int) -> Span:
    own = event.own(axis, kept, shown)
    return int((own < 0).sum()), own[(own >= 0) & (own < event.fate.shape[1 - axis])]


def _band(events: list[Event], spans: list[list[Span]], top: int, width: int) -> tuple[str, str]:
    """The fates, and the values less what is known already. That leaves 0, or a smooth run of depths."""
    fates, planes = [], [np.zeros((5, 0), np.uint32)]
    known = {name: np.zeros((2, _BAND, width), np.uint32) for name in {x.framebuffer for x in events}}
    for number, (event, ((x, columns), (y, rows))) in enumerate(zip(events, spans, strict=True), 1):
        if len(rows := rows[max(top - y, 0) : max(top + _BAND - y, 0)]):
            fates.append(fate := event.fate.take(block := rows[:, None] * event.fate.shape[1] + columns))
            own, images = block[aimed := fate > 0], (event.depth, event.before, event.after)
            depth, before, after = (image.take(own).view(np.uint32) for image in images)
            writer, wrote = event.writer.take(own), after != before
            stored, by = known[event.framebuffer][:, max(y - top, 0) :, x:][:, : len(rows), : len(columns)]
            unknown = depth, before - stored[aimed], writer - by[aimed], wrote, (after - depth) * wrote
            planes.append(np.array(unknown))
            stored[aimed], by[aimed] = after, np.where(wrote, number, writer)
    steps = np.diff(np.pad(np.hstack(planes), ((0, 0), (2, 0))), 2).astype(np.int32)
    by_byte = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(5, -1, 4).swapaxes(1, 2)
    return _packed(b"".join(x.tobytes() for x in fates)), _packed(by_byte.tobytes())


def pack(frame: Frame) -> dict[str, object]:
    """If all will not fit, keep one column and row in every `step`, and those of the pixels asked for."""
    size, pixels, bands = frame.size, [x for x in frame.pixels if frame.has(*x)], []
    for step in range(1, max(size) + 2):
        kept = [sorted({*range(0, size[i], step), *(x[i] for x in pixels)}) for i in (0, 1)]
        lines = [np.array(x) for x in kept]
        spans = [[_span(event, i, lines[i], size[i]) for i in (0, 1)] for event in frame.events]
        if sum(len(x[1]) * len(y[1]) for x, y in spans) <= _MOST_FRAGMENTS:
            bands = [_band(frame.events, spans, top, len(kept[0])) for top in range(0, len(kept[1]), _BAND)]
            if sum(len(fates) + len(values) for fates, values in bands) <= _MOST_BYTES:
                break
    events = [
        event.facts()
        | {"fates": event.fates, "name": frame.name(event), "box": (x[0], y[0], len(x[1]), len(y[1]))}
        | {"counts": np.bincount(event.fate.ravel())[1:].tolist()}
        for event, (x, y) in zip(frame.events, spans, strict=True)
    ]
    facts = {"number": frame.number, "framebuffer": frame.framebuffer, "size": size, "pixels": pixels}
    grid = {"step": step, "kept": kept, "band": _BAND, "bands": bands}
    return {**facts, **grid, "events": _packed(json.dumps(events).encode())}
