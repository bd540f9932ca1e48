"""Plausible driver faults, by topic. Each must be caught by the default run."""

from . import (
    blit,
    clear,
    context,
    depth_test,
    frame,
    legacy,
    makers,
    mask,
    order,
    past,
    pipeline,
    range,
    spelling,
    triggers,
)
