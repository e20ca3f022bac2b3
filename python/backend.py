"""Builds the wheel, as PEP 517 describes. It needs no other package, so pip needs no network.

MESHZ_TREE names a portable install to put in the wheel, and MESHZ_PLATFORM the tag of what it is for.
Without them, the program is built from source.
"""

from __future__ import annotations

import base64
import hashlib
import os
import platform
import re
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONTENTS = ("bin/meshz*", "lib/hdf5/plugin/*h5meshz.*", "share/meshz/viewer.html")
ENTRY_POINTS = """\
[console_scripts]
meshz = meshz.__main__:main

[xarray.backends]
meshz = meshz._engine:Engine

[zarr.codecs]
meshz = meshz._zarr_codec:Codec
"""

# What each extra installs. The commands and the plugin need none.
EXTRAS = {
    "numpy": ["numpy"],
    "xarray": ["xarray", "h5netcdf", "h5py"],
    "url": ["fsspec", "aiohttp"],
    "zarr": ["zarr>=3.1", "virtualizarr>=2.8"],
}


def extras() -> str:
    lines = []
    for extra, packages in EXTRAS.items():
        lines.append(f"Provides-Extra: {extra}\n")
        lines.extend(f'Requires-Dist: {package}; extra == "{extra}"\n' for package in packages)
    return "".join(lines)


def version() -> str:
    return str(re.findall(r'const version = "(.+)"', (ROOT / "cmd/meshz/main.go").read_text())[0])


def metadata() -> str:
    return (
        "Metadata-Version: 2.1\n"
        "Name: meshz\n"
        f"Version: {version()}\n"
        "Summary: Error-bounded lossy compression for simulation output on unstructured meshes\n"
        "License: MIT\n"
        "Requires-Python: >=3.8\n"
        f"{extras()}"
        "Description-Content-Type: text/markdown\n\n"
    ) + (ROOT / "README.md").read_text(encoding="utf-8")


def contents(tree: Path, tag: str, info: str) -> dict[str, bytes]:
    package = ROOT / "python/meshz"
    files = {f"meshz/{path.name}": path.read_bytes() for path in [*package.glob("*.py"), package / "py.typed"]}
    for pattern in CONTENTS:
        (path,) = tree.glob(pattern)
        files[f"meshz/{path.relative_to(tree).as_posix()}"] = path.read_bytes()
    for licence in [ROOT / "LICENSE", *tree.glob("share/doc/meshz/licences/*")]:
        files[f"{info}/licenses/{licence.name}"] = licence.read_bytes()
    files[f"{info}/METADATA"] = metadata().encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: meshz\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/entry_points.txt"] = ENTRY_POINTS.encode()
    return dict(sorted(files.items(), key=lambda item: (item[0].startswith(info), item[0])))


def record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(data)}\n"


def write_wheel(folder: str, tree: Path, system: str) -> str:
    tag = "py3-none-" + re.sub(r"\W", "_", system)
    info = f"meshz-{version()}.dist-info"
    files = contents(tree, tag, info)
    record = "".join(record_line(name, data) for name, data in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    wheel_name = f"meshz-{version()}-{tag}.whl"
    with zipfile.ZipFile(Path(folder, wheel_name), "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.startswith("meshz/bin/") else 0o100644) << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel_name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    if "MESHZ_TREE" in os.environ:
        system = os.environ.get("MESHZ_PLATFORM", f"manylinux2014_{platform.machine()}")
        return write_wheel(wheel_directory, Path(os.environ["MESHZ_TREE"]), system)
    with tempfile.TemporaryDirectory() as tree:
        subprocess.run([str(ROOT / "scripts/install.sh"), tree], check=True)
        return write_wheel(wheel_directory, Path(tree), sysconfig.get_platform())


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    name = f"meshz-{version()}"
    archive = Path(sdist_directory, name + ".tar.gz").resolve()
    command = ["git", "archive", f"--prefix={name}/", f"--add-virtual-file={name}/PKG-INFO:{metadata()}"]
    subprocess.run([*command, "-o", str(archive), "HEAD"], cwd=ROOT, check=True)
    return archive.name


if __name__ == "__main__":
    build_wheel(sys.argv[1])  # pip builds none for another system
