"""Says where a known fault's sections are in the specification of each API.

A fault gives the numbers of the OpenGL 4.6 core profile, or of the compatibility profile where core has none.
"""

import re
from typing import NamedTuple

from gl_depth.conformance.verdicts.known import Fault


class Section(NamedTuple):
    """Its title, and its number in ES 3.2 and in the compatibility profile if that differs from core's."""

    title: str
    es: str = ""
    compat: str = ""
    in_core: bool = True


SECTIONS = {
    "2.1": Section("Execution Model", "2.1"),
    "2.3.5": Section("Fixed-Point Data Conversions", "2.3.5"),
    "4.2.3": Section("Query Object Queries", "4.2.1"),
    "8.4.4": Section("Transfer of Pixel Rectangles"),
    "8.4.5": Section("Pixel Transfer Operations", in_core=False),
    "8.5": Section("Texture Image Specification", "8.5"),
    "8.6": Section("Alternate Texture Image Specification Commands", "8.6"),
    "8.11.4": Section("Texture Image Queries"),
    "8.14.1": Section("Scale Factor and Level of Detail", "8.14.1"),
    "8.14.2": Section("Coordinate Wrapping and Texel Selection", "8.14.2"),
    "8.18": Section("Texture Views"),
    "8.20": Section("Invalidating Texture Image Data"),
    "8.21": Section("Clearing Texture Image Data"),
    "8.23.1": Section("Depth Texture Comparison Mode", "8.20.1"),
    "9.2.2": Section("Attaching Images to Framebuffer Objects", "9.2.2"),
    "9.4.2": Section("Whole Framebuffer Completeness", "9.4.2"),
    "9.8": Section("Layered Framebuffers", "9.8"),
    "10.4": Section("Drawing Commands Using Vertex Arrays", "10.5"),
    "10.9": Section("Conditional Rendering"),
    "11.1.3.5": Section("Texture Access", "11.1.3.5"),
    "13.8.1": Section("Controlling the Viewport", "12.6.1"),
    "14.3.1": Section("Multisampling"),
    "14.4.3": Section("Point Multisample Rasterization"),
    "14.5.4": Section("Line Multisample Rasterization", "13.6.4"),
    "14.6.1": Section("Basic Polygon Rasterization", "13.7.1"),
    "14.6.2": Section("Stippling", in_core=False),
    "14.6.5": Section("Depth Offset", "13.7.2"),
    "14.7": Section("Current Raster Position", in_core=False),
    "14.8": Section("Bitmaps", in_core=False),
    "14.9.2": Section("Scissor Test", "13.8.2"),
    "14.9.3": Section("Multisample Fragment Operations", "13.8.3"),
    "14.9.4": Section("The Early Fragment Test Qualifier", "13.8.4"),
    "15.2.2": Section("Shader Inputs", "14.2.2"),
    "15.2.3": Section("Shader Outputs", "14.2.3"),
    "17.3.2": Section("Alpha Test", in_core=False),
    "17.3.4": Section("Depth Buffer Test", "15.1.3"),
    "17.3.5": Section("Occlusion Queries", "15.1.4"),
    "17.4.2": Section("Fine Control of Buffer Updates", "15.2.2"),
    "17.4.3": Section("Clearing the Buffers", "15.2.3"),
    "17.4.4": Section("Invalidating Framebuffer Contents", "15.2.4"),
    "18.1.1": Section("Final Conversion", in_core=False),
    "18.1.3": Section("Pixel Rectangle Multisample Rasterization", in_core=False),
    "18.2": Section("Reading Pixels", "16.1"),
    "18.3": Section("Copying Pixels", "16.2"),
    "18.3.1": Section("Blitting Pixel Rectangles", "16.2.1", compat="18.3.2"),
    "21.6": Section("Saving and Restoring State", in_core=False),
}
_NAMES = {
    "core": "OpenGL 4.6 core profile",
    "compat": "OpenGL 4.6 compatibility profile",
    "es": "OpenGL ES 3.2",
}


def cited(fault: Fault, api: str) -> tuple[str, dict[str, str]]:
    """The specification of `api`, or else the one that has the sections, and their titles by number in it."""
    numbers = re.split(r", *", fault.section)
    if missing := [x for x in numbers if x not in SECTIONS]:
        raise SystemExit(f"{fault.name} cites section {missing[0]}. Add it to SECTIONS in ci/citations.py.")
    sections = {x: SECTIONS[x] for x in numbers}
    if not all(x.in_core for x in sections.values()):
        api = "compat"
    elif api == "es" and not all(x.es for x in sections.values()):
        api = "core"
    return _NAMES[api], {
        {"core": number, "compat": x.compat or number, "es": x.es}[api]: x.title
        for number, x in sections.items()
    }
