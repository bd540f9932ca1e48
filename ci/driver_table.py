"""What ci/ knows of each driver. A name is a key of DRIVERS, with a Mesa release unless that is the system's.

    driver_table.py NAME              prints its entry, as shell variables
    driver_table.py list usual|newest prints the names that ci/drivers checks
    driver_table.py list all          prints every name

ci/on-driver runs this before any virtual environment exists, so it imports only the standard library.
"""

import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

# Each Mesa release, and how its GL_VERSION goes on after "Mesa ".
RELEASES = {"system": "", "20.3": r"20\.3\.", "25.0": r"25\.0\.", "newest": r"(2[6-9]|[3-9][0-9])\."}
SYSTEM, NEWEST, SINCE_25 = ("system",), ("newest",), ("25.0", "newest")


@dataclass(frozen=True)
class ByHand:
    """For a bug report: a glob for GL_RENDERER, the commands that run a.out without ci/, and a caveat."""

    renderer: str
    commands: str
    note: str = ""


@dataclass(frozen=True)
class Driver:
    renderer: str = "^llvmpipe"  # with `version`, a pattern that proves that this driver ran
    version: str = "Mesa {release}"
    releases: tuple[str, ...] = tuple(RELEASES)  # those that ci/on-driver offers
    checked: tuple[str, ...] = SYSTEM  # those that ci/drivers checks
    setup: str = ""  # calls to the functions of ci/on-driver
    environment: str = ""
    unpacked_environment: str = ""  # more of it, for a Mesa that is not the system's
    options: str = ""  # of `gl-depth check`
    baseline: str = ""  # a file in ci/
    renders: bool = True
    whole: tuple[str, ...] = ()  # the releases that get every case even under --quick
    by_hand: ByHand | None = None


def on_shim(
    kernel: str, renderer: str, environment: str, releases: tuple[str, ...], options: str = ""
) -> Driver:
    """Mesa's driver for a real GPU, over a kernel device that does nothing."""
    return Driver(
        renderer,
        releases=releases,
        checked=releases,
        setup=f"use_shim {kernel}",
        environment=environment,
        options=options,
        renders=False,
        whole=releases,
    )


_SOFTWARE = "LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER="
DRIVERS = {
    "llvmpipe": Driver(
        checked=tuple(RELEASES), whole=SYSTEM, by_hand=ByHand("llvmpipe*", f"{_SOFTWARE}llvmpipe ./a.out")
    ),
    "softpipe": Driver(
        "^softpipe",
        checked=SYSTEM + NEWEST,
        environment="GALLIUM_DRIVER=softpipe",
        by_hand=ByHand("softpipe*", f"{_SOFTWARE}softpipe ./a.out"),
    ),
    "zink": Driver(
        "^zink",
        releases=SYSTEM + SINCE_25,
        checked=SYSTEM + SINCE_25,
        setup="use_lavapipe",
        environment="GALLIUM_DRIVER=zink",
        unpacked_environment="MESA_LOADER_DRIVER_OVERRIDE=zink",
        by_hand=ByHand(
            "zink*llvmpipe*",
            "export VK_LOADER_DRIVERS_SELECT='*lvp*'\n"
            f"{_SOFTWARE}zink MESA_LOADER_DRIVER_OVERRIDE=zink ./a.out",
            "This runs zink over lavapipe (Debian's `mesa-vulkan-drivers`), so the bug may be in either.",
        ),
    ),
    "zink-swiftshader": Driver(
        "^zink", releases=SYSTEM, checked=(), setup="use_swiftshader", environment="GALLIUM_DRIVER=zink"
    ),
    "virgl": Driver(
        "^virgl",
        releases=SINCE_25,  # Mesa 22.3 can reach only one fixed socket
        checked=SINCE_25,
        setup="start_virgl_server",
        environment="GALLIUM_DRIVER=virpipe",
        by_hand=ByHand(
            "virgl*",
            "export LIBGL_ALWAYS_SOFTWARE=1\n"
            "GALLIUM_DRIVER=llvmpipe virgl_test_server --use-egl-surfaceless --multi-clients "
            '--socket-path="$PWD/socket" &\n'
            "sleep 2\n"
            'GALLIUM_DRIVER=virpipe VTEST_SOCKET_NAME="$PWD/socket" ./a.out\n'
            "kill $!",
            "In place of a virtual machine, virglrenderer's test server (Debian's `virgl-server`) is the "
            "host, and draws with llvmpipe. So the bug may be in the driver or in virglrenderer.",
        ),
    ),
    "osmesa": Driver(releases=SYSTEM, setup="need_packages libosmesa6", options="--backend osmesa"),
    # llvmpipe, cut down to older versions
    "gl1.1": Driver(
        version=r"^1\.1 .*Mesa {release}",
        environment="MESA_GL_VERSION_OVERRIDE=1.1 MESA_EXTENSION_MAX_YEAR=1997",
        options="--api compat",
        whole=SYSTEM,
    ),
    "gl2.1": Driver(
        version=r"^2\.1 .*Mesa {release}",
        environment="MESA_GL_VERSION_OVERRIDE=2.1 MESA_GLSL_VERSION_OVERRIDE=120 "
        "MESA_EXTENSION_MAX_YEAR=2008",
        options="--api compat",
    ),
    "gl3.0": Driver(
        version=r"^3\.0 .*Mesa {release}",
        environment="MESA_GL_VERSION_OVERRIDE=3.0 MESA_EXTENSION_MAX_YEAR=2008 "
        "MESA_EXTENSION_OVERRIDE=-GL_ARB_ES2_compatibility",
        options="--api compat",
    ),
    "gl4.1": Driver(
        version=r"^4\.1 .*Core.*Mesa {release}",
        environment="MESA_GL_VERSION_OVERRIDE=4.1FC MESA_EXTENSION_MAX_YEAR=2010",
        options="--api core",
    ),
    # The NV_read_* extensions date from 2011. Turning them off by name would lose OES_depth24 and others too.
    "es2.0": Driver(
        version=r"ES 2\.0 .*Mesa {release}",
        environment="MESA_GLES_VERSION_OVERRIDE=2.0 MESA_EXTENSION_MAX_YEAR=2010",
        options="--api es",
        whole=SYSTEM,
    ),
    "es3.0": Driver(
        version=r"ES 3\.0 .*Mesa {release}",
        environment="MESA_GLES_VERSION_OVERRIDE=3.0 "
        "'MESA_EXTENSION_OVERRIDE=-GL_NV_read_depth -GL_NV_read_depth_stencil -GL_NV_read_stencil'",
        options="--api es",
    ),
    # Not Mesa
    "angle": Driver("^ANGLE.*Vulkan.*llvmpipe", "ANGLE", SYSTEM + SINCE_25, setup="use_lavapipe; use_angle"),
    "angle-swiftshader": Driver(
        "^ANGLE.*SwiftShader",
        "ANGLE",
        SYSTEM,
        setup="use_swiftshader; use_angle",
        options="--timeout 15",  # one case hangs
    ),
    "angle-gl": Driver("^ANGLE.*llvmpipe.*OpenGL", "ANGLE", SYSTEM, setup="use_angle_over_gl"),
    "swiftshader-4.1": Driver(
        "^Google SwiftShader",
        r"SwiftShader 4\.1",
        SYSTEM,
        checked=(),  # it needs micromamba, so it is left to ci/swiftshader
        setup="use_swiftshader_es",
        baseline="swiftshader-4.1.csv",
    ),
    # GPUs' drivers, with no GPU
    "amd": on_shim("amdgpu", "navi21", "AMDGPU_GPU_ID=navi21", SINCE_25),
    "r600": on_shim("radeon", "CYPRESS", "RADEON_GPU_ID=CYPRESS MESA_LOADER_DRIVER_OVERRIDE=r600", SINCE_25),
    # The shim refuses the request for CMASK without setting errno, so libdrm may retry it for ever.
    "r300": on_shim("radeon", "R300", "RADEON_GPU_ID=R300 RADEON_DEBUG=nocmask", SINCE_25),
    "nvidia": on_shim("nouveau", "^NVF0", "NOUVEAU_CHIPSET=f0", SINCE_25),
    # Under its shim this driver dies on a fourth 2049x2051 texture of any format, which the ES cases need.
    "apple": on_shim("asahi", "^Apple M1", "", NEWEST, "--api compat --api core"),
    "adreno630": on_shim("freedreno", "^FD630", "FD_GPU_ID=630", NEWEST),
    "adreno320": on_shim("freedreno", "^FD320", "FD_GPU_ID=320", NEWEST),
    "adreno200": on_shim("freedreno", "^FD200", "FD_GPU_ID=200", NEWEST),
}
NAMES = {
    key if release == "system" else f"{key}-{release}": (driver, release)
    for release in RELEASES
    for key, driver in DRIVERS.items()
    if release in driver.releases
}
LISTS = {
    "list usual": [
        name for name, (x, release) in NAMES.items() if release in x.checked and release != "newest"
    ],
    "list newest": [
        name for name, (x, release) in NAMES.items() if release in x.checked and release == "newest"
    ],
    "list all": list(NAMES),
}


def as_shell(driver: Driver, release: str) -> str:
    environment = f"{driver.environment} {driver.unpacked_environment if release != 'system' else ''}"
    expected = ["--expect-renderer", driver.renderer]
    expected += ["--expect-version", driver.version.format(release=RELEASES[release])]
    baseline = [str(Path(__file__).with_name(driver.baseline))] if driver.baseline else []
    expected += ["--baseline", *baseline] if baseline else []
    expected += [] if driver.renders else ["--no-pixels"]
    return f"""
        release={release}
        setup={shlex.quote(driver.setup)}
        environment=({environment})
        options=({driver.options} {shlex.join(expected)})
        baseline=({shlex.join(baseline)})
        renders={str(driver.renders).lower()}
        whole={str(release in driver.whole).lower()}
    """


if __name__ == "__main__":
    asked = " ".join(sys.argv[1:])
    if asked not in NAMES | LISTS:
        sys.exit(f'There is no driver "{asked}".')
    print(" ".join(LISTS[asked]) if asked in LISTS else as_shell(*NAMES[asked]))
