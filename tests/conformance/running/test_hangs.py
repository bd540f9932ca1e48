"""A hang names its call, and its repeats cost little."""

import math
from contextlib import closing
from ctypes import c_int
from dataclasses import replace
from sys import _getframe

import pytest

from gl_depth._driver.enums import GL
from gl_depth.conformance.cases.catalog import find
from gl_depth.conformance.playback import calls
from gl_depth.conformance.running.hangs import Hangs, Stall
from gl_depth.conformance.running.worker import Worker

HANGS, SLOW = (f"core/mask/raw-byte-lets-clears-write/{x}-d24s8" for x in (128, 2))
STALL = Stall("step 1", 1, ("Clear", False), "glClear", "GL_DEPTH_BUFFER_BIT")


def test_repeats_are_given_up_early_and_a_slow_call_is_not(worker_on):
    worker = worker_on("hang-or-slow", timeout=3)
    first = worker.run(HANGS)
    assert (first.status, first.hung_in) == ("timeout", "glDepthMask")
    assert "128" in first.steps[first.last_step - 1]
    assert first.message.startswith(f"At step {first.last_step}, ")
    assert "glDepthMask(128) did not return within the time-out of 3 s" in first.message
    hurried = worker.attempt(find(HANGS), patience=0.2)
    assert (hurried.hung_in, hurried.last_step) == (first.hung_in, first.last_step)
    assert "in 0.2 s. It was given up early" in hurried.message
    assert "early" not in worker.run(HANGS).message  # one that was given up is no evidence
    with closing(Worker(worker.choice, worker.source)) as other:
        third, slow = other.run_each([HANGS, SLOW])
    assert "in 1 s. It was given up early" in third.message
    assert slow.status == "pass" or slow.fault


def test_a_hang_in_set_up_has_no_step(worker_on):
    result = worker_on("clear-hangs", timeout=1.5).run(SLOW)
    assert (result.hung_in, result.last_step) == ("glClear", None)
    assert "_BUFFER_BIT) did not return" in result.message


def test_many_slow_calls_are_no_hang(worker_on):
    worker = worker_on("slow-clears", timeout=1.5)
    case = find(SLOW)
    result = worker.attempt(replace(case, steps=case.steps * 20), patience=0.05)
    assert (result.status, result.hung_in) == ("timeout", "")
    assert "no one GL call is to blame" in result.message


@pytest.mark.parametrize(
    ("arguments", "change", "seconds"),
    [
        ("a", {}, math.inf),
        ("aa", {}, 2),
        ("bb", {}, math.inf),
        ("bc", {}, math.inf),
        ("bcd", {}, 2),
        ("aa", {"function": "glFlush"}, math.inf),
        ("aa", {"setting": ("Draw", False)}, math.inf),
        ("aa", {"setting": ("Clear", True)}, math.inf),
    ],
)
def test_only_the_same_kind_is_hurried(arguments, change, seconds):
    hangs = Hangs()
    for each in arguments:
        hangs.note_time_out(replace(STALL, arguments=each))
    assert hangs.seconds_for(replace(STALL, arguments="a", **change), 60) == seconds


def test_a_function_that_has_been_slow_is_waited_for():
    hangs = Hangs()
    hangs.note_time_out(STALL)
    hangs.note_time_out(STALL)
    hangs.note_return(replace(STALL, seconds=3))
    assert hangs.seconds_for(STALL, 60) == hangs.seconds_for(STALL, 60, patience=0.1) == 12


@pytest.mark.parametrize(
    ("name", "arguments", "text"),
    [
        ("glDepthMask", (False,), "GL_FALSE"),
        ("glDepthRange", (0.1, 1), "0.1, 1"),
        ("glGetIntegerv", (GL.DEPTH_FUNC, (c_int * 1)()), "GL_DEPTH_FUNC, <pointer>"),
        ("glGetError", (), ""),
    ],
)
def test_arguments_read_as_in_c(name, arguments, text):
    assert calls._call(name, lambda *_: calls.call_in(_getframe()), *arguments) == (name, text)
