"""One HTML page: the recorded frame, where a click gives a pixel's history, and the findings."""

from __future__ import annotations

import base64
import functools
import io
import linecache
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from .._lazy_numpy import np
from .call_sites import lines, relative
from .evidence import resized
from .history import Frame
from .page_data import pack
from .records import Image, Picture, WatchFinding

_MARK = (255, 0, 200)
_LONGEST, _MOST_PNG_BYTES = 640, 600_000


def _encoded(pixels: Image) -> str:
    from PIL import Image as Pillow

    (image := Pillow.fromarray(pixels.astype(np.uint8, "C"))).save(file := io.BytesIO(), kind := "png")
    if file.tell() > _MOST_PNG_BYTES:
        image.thumbnail((1280, 1280))
        image.save(file := io.BytesIO(), kind := "jpeg", quality=85)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"


def _fitted(image: Image) -> Image:
    size = image.shape[1::-1]
    return resized(image, tuple(max(round(x * _LONGEST / max(size)), 1) for x in size))[::-1]


def _striped(color: Image, marked: Image | None) -> str:
    pixels = _fitted(color[..., :3])
    if marked is not None:  # in stripes, between which the frame still shows
        stripes = np.indices(pixels.shape[:2]).sum(0) % 10 < 4
        pixels[resized(marked, pixels.shape[1::-1])[::-1] & stripes] = _MARK
    return _encoded(pixels)


def _depth(depth: Image) -> tuple[str, str]:
    """Stretched over what was drawn, since perspective crowds it all next to 1."""
    depth = np.nan_to_num(depth)
    if not (drawn := depth[(depth > 0) & (depth < 1)]).size:
        return _encoded(depth.clip(0, 1) * 255), "Nothing but 0 (black) or 1 (white)"
    least, most = float(drawn.min()), float(drawn.max())
    shades = 50 + 150 * (depth - least) / ((most - least) or 1)
    caption = f"From {least:.7g} (dark) to {most:.7g} (light); white is 1"
    return _encoded(np.select([depth <= 0, depth >= 1], [0, 255], shades)), caption


def entry(finding: WatchFinding) -> dict[str, object]:
    picture = finding.picture or Picture(None, None, None)
    return {
        "finding": asdict(finding.plain()),
        "frame": picture.color is not None and _striped(picture.color, picture.marked),
        "is_marked": picture.marked is not None,
        "depth": picture.depth is not None and _depth(_fitted(picture.depth)),
    }


def shown(frame: Frame) -> dict[str, object]:
    return {
        "data": pack(frame),
        "places": sorted({x for event in frame.events for x in lines(event.where)}),
        "frame": frame.color is not None and _encoded(frame.color[..., :3]),
        "depth": frame.depth is not None and not np.isnan(frame.depth).all() and _depth(frame.depth),
    }


def _source(path: str) -> list[str]:
    try:  # linecache reads only what would decode as Python, and C is often in Latin-1
        return linecache.getlines(path) or Path(path).read_text("utf-8", "replace").split("\n")
    except OSError:
        return []


def render(app: str, entries: Sequence[object], summary: dict[str, object], shown: object) -> str:
    from jinja2 import Environment, PackageLoader

    environment = Environment(loader=PackageLoader(__package__, ""), autoescape=True, trim_blocks=True)
    environment.globals.update(relative=relative, source=functools.cache(_source))
    return environment.get_template("page.html").render(summary, app=app, entries=entries, shown=shown)
