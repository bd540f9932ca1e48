import gc
import json
import os
from contextlib import ExitStack, closing

import pytest
from forked_workers import subprocess_that_forks
from helpers import SUPPORT, compile_library
from hypothesis import HealthCheck, settings

pytest_plugins = ["pytester"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Tests that want a display start their own. PyOpenGL 3.1.10 keeps per-context data only if told of EGL.
os.environ.pop("DISPLAY", None)
os.environ.pop("WAYLAND_DISPLAY", None)
os.environ["PYOPENGL_PLATFORM"] = "egl"
# A small draw takes less time than to optimise its shader, or to hand it to a thread. ci/drivers does both.
os.environ.update(GALLIVM_PERF="nopt", LP_NUM_THREADS="0", OPENBLAS_NUM_THREADS="1")
gc.set_threshold(20_000)  # cases make many objects and few cycles


def pytest_addoption(parser):
    parser.addoption("--every-own-call", action="store_true", help="break all of them, not a sample")


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that none is left to run alone at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_own_gl.py", "test_quick.py"))


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk every test and case


@pytest.fixture(scope="session", autouse=True)
def _forked_workers():
    with subprocess_that_forks() as module, pytest.MonkeyPatch.context() as patch:
        patch.setattr("gl_depth.conformance.running.worker.subprocess", module)
        yield


@pytest.fixture(params=["compat", "core", "es"])
def api(request):
    return request.param


def _shared_library(factory, name, *flags):
    output = factory.mktemp("libraries") / f"lib{name}.so"
    compile_library(SUPPORT / f"{name}.c", output, *flags)
    return str(output)


@pytest.fixture(scope="session")
def broken_driver(tmp_path_factory):
    """The environment for the real driver with one of broken_driver.c's faults in front of it."""
    library = _shared_library(tmp_path_factory, "broken_driver", "-lGL", "-ldl", "-pthread")
    return lambda fault, **more: {"GL_DEPTH_LIBRARY": library, "FAULT": fault, **more}


@pytest.fixture
def worker_on(broken_driver, monkeypatch):
    """Starts a worker on a `broken_driver`."""
    from gl_depth.conformance.running.worker import Worker, WorkerOptions

    def start(fault, timeout=60, **more):
        for name, value in broken_driver(fault, **more).items():
            monkeypatch.setenv(name, value)
        worker = workers.enter_context(closing(Worker(WorkerOptions(timeout=timeout))))
        worker.probe(("core",))
        return worker

    with ExitStack() as workers:
        yield start


@pytest.fixture(scope="session")
def egl_vendor(tmp_path_factory):
    """The environment for Mesa behind egl_vendor.c, with traits such as "PATCHES" turned on."""
    from gl_depth._driver.prototypes import SIGNATURES

    names = ",".join(f'"{name}"' for name in SIGNATURES)
    library = _shared_library(tmp_path_factory, "egl_vendor", f"-DNAMES={names}", "-ldl")
    file = tmp_path_factory.mktemp("vendors") / "vendor.json"
    file.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": {"library_path": library}}))
    return lambda *traits: {
        "__EGL_VENDOR_LIBRARY_FILENAMES": str(file),
        **{f"VENDOR_{x}": "1" for x in traits},
    }


@pytest.fixture(scope="session")
def one_broken_call(tmp_path_factory):
    return _shared_library(tmp_path_factory, "one_broken_call", "-ldl")


@pytest.fixture(scope="session")
def fake_platform(tmp_path_factory):
    return lambda system: _shared_library(tmp_path_factory, "fake_platform", f"-D{system}")


@pytest.fixture
def session():
    from starting import egl_session

    with egl_session() as session:
        yield session
