"""Makes every HDF5 library in this process, and in its children, find the plugin."""

from __future__ import annotations

import contextlib
import ctypes
import importlib.util
import os
import platform
import re
import sys
from pathlib import Path

ON_WINDOWS = sys.platform == "win32"
PROGRAM_PLACE = "bin/meshz.exe" if ON_WINDOWS else "bin/meshz"
PLUGIN_NAME = "h5meshz.dll" if ON_WINDOWS else "libh5meshz.so"


def find_install() -> Path:
    """A wheel has the program and the plugin within the package. conda has them at the top of its environment."""
    package = Path(__file__).resolve().parent
    return next((folder for folder in (package, *package.parents) if (folder / PROGRAM_PLACE).exists()), package)


INSTALL = find_install()
FOLDER = str(INSTALL / "lib/hdf5/plugin")
VARIABLE = "HDF5_PLUGIN_PATH"


def register() -> None:
    """A library reads the variable only when it starts, so those that have started are told directly."""
    others = os.environ[VARIABLE].split(os.pathsep) if VARIABLE in os.environ else default_folders()
    if others and Path(others[0], PLUGIN_NAME).exists():
        # `meshz plugin` has set the variable, and netCDF4 adds its own filters only where that is unset.
        others = list(dict.fromkeys([*plugins_of("netCDF4"), *others]))
    os.environ[VARIABLE] = os.pathsep.join([FOLDER, *(other for other in others if other not in ("", FOLDER))])
    for path in loaded_libraries():
        with contextlib.suppress(OSError, AttributeError):  # it is no HDF5 after all
            library = ctypes.PyDLL(path, getattr(os, "RTLD_NOLOAD", 0))
            prepend = getattr(library, "H5PLprepend", None) or library.vtkhdf5_H5PLprepend
            prepend(FOLDER.encode("mbcs", "replace") if ON_WINDOWS else os.fsencode(FOLDER))


def default_folders() -> list[str]:
    """Where other plugins would be found if the variable stayed unset. conda has one for netCDF, and one for HDF5."""
    prefixes = dict.fromkeys(filter(None, [sys.prefix, sys.base_prefix, os.environ.get("CONDA_PREFIX")]))
    places = ("hdf5/lib/plugin", "lib/hdf5/plugin", "Library/hdf5/lib/plugin")
    folders = [
        *(f"{prefix}/{place}" for prefix in prefixes for place in places),
        f"/usr/lib/{platform.machine()}-linux-gnu/hdf5/serial/plugins",
        "/usr/local/hdf5/lib/plugin",
    ]
    return [*plugins_of("netCDF4"), *filter(os.path.isdir, folders)]


def plugins_of(package: str) -> list[str]:
    """The folder of filters that a package brings, if it is installed. This does not import it."""
    with contextlib.suppress(ValueError):  # something else has taken its name
        found = importlib.util.find_spec(package)
        folder = os.path.join(os.path.dirname(found.origin), "plugins") if found and found.origin else ""
        if os.path.isdir(folder):
            return [folder]
    return []


def program_environment() -> dict[str, str]:
    """Lets the program use the filters of this Python's packages too."""
    folders = [*os.environ.get(VARIABLE, "").split(os.pathsep), *plugins_of("hdf5plugin"), *plugins_of("netCDF4")]
    return {**os.environ, VARIABLE: os.pathsep.join(dict.fromkeys(filter(None, folders)))}


def loaded_libraries() -> set[str]:
    """Wheels bring their own HDF5 under names of their own, or link it into a module."""
    if sys.platform == "win32":
        return {path for path in windows_libraries() if "hdf5" in os.path.basename(path).lower()}
    modules = [sys.modules.get(name) for name in ("h5py.defs", "netCDF4._netCDF4")]
    paths = {module.__file__ for module in modules if module and module.__file__}
    with contextlib.suppress(OSError):  # only Linux has this
        maps = os.fsdecode(Path("/proc/self/maps").read_bytes())
        paths.update(re.findall(r"/.*/lib(?:vtk)?hdf5[^/\n]*$", maps, re.MULTILINE))
    return paths


def windows_libraries() -> list[str]:
    system = ctypes.CDLL("kernel32")
    this_process, most = ctypes.c_void_p(-1), 4096
    handles, size, path = (ctypes.c_void_p * most)(), ctypes.c_uint32(), ctypes.create_unicode_buffer(32768)
    system.K32EnumProcessModules(this_process, handles, ctypes.sizeof(handles), ctypes.byref(size))
    paths = []
    for handle in filter(None, handles):
        if system.GetModuleFileNameW(ctypes.c_void_p(handle), path, len(path)):
            paths.append(path.value)
    return paths
