"""The commands. Each keyword is the flag of the same name, which `meshz COMMAND --help` describes."""

from __future__ import annotations

import dataclasses
import os
import warnings
from typing import Any, Iterable, Literal, Sequence

from ._errors import MeshzWarning, UsageError
from ._program import Config, FilePath, execute, flags, interpret, run
from ._results import Info, Mesh, Proposal, Result, Suggestion, Variable, build


def compress(
    path: FilePath,
    output: FilePath | None = None,
    *,
    rel: float | None = None,
    abs: float | Sequence[float] | None = None,
    pwrel: float | None = None,
    psnr: float | None = None,
    cpsnr: float | None = None,
    config: Config | None = None,
    conserve: bool = False,
    weights: str | None = None,
    monotone: bool = False,
    per_level: bool = False,
    mesh: FilePath | None = None,
    link_mesh: bool = False,
    in_place: bool = False,
    force: bool = False,
    min_age: str | int | None = None,
    dry_run: bool = False,
    lossy_restarts: bool = False,
    lossy_packed: bool = False,
    compact: bool = False,
    only_if_smaller: bool = False,
    single_steps: bool = False,
    predictor: Literal["auto", "kriging", "traversal"] | None = None,
    effort: Literal["fast", "default", "best"] | None = None,
    layout: Literal["filter", "opaque"] | None = None,
    threads: int | None = None,
) -> Result:
    """Compresses a file to `output`, or `in_place`, under one bound or a `config`.

    A config is a path, a dictionary with the same keys as the file, or what `suggest` returns.
    """
    return build(Result, run("compress", **locals()), variables=Variable)


def _as_flag(steps: int | slice | str | None) -> int | str | None:
    if isinstance(steps, slice):
        return ":".join("" if number is None else str(number) for number in (steps.start, steps.stop, steps.step))
    return steps


def restore(
    path: FilePath,
    output: FilePath | None = None,
    *,
    mesh: FilePath | None = None,
    in_place: bool = False,
    force: bool = False,
    min_age: str | int | None = None,
    variables: str | Sequence[str] | None = None,
    steps: int | slice | str | None = None,
    time: int | str | None = None,
    salvage: bool = False,
    no_provenance: bool = False,
    threads: int | None = None,
) -> Result:
    """Writes the original container again. `steps` is an index or a slice, and `time` its older form.

    With `salvage`, the result's `damage` lists what has become fill.
    """
    steps = _as_flag(steps)
    return build(Result, run("restore", **locals()), variables=Variable)


def export(
    path: FilePath,
    output: FilePath,
    *,
    variables: str | Sequence[str] | None = None,
    steps: int | slice | str | None = None,
    mesh: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Result:
    """Writes deflated NetCDF-4 that needs no meshz to read. Rounding adds at most each field's bound again."""
    steps = _as_flag(steps)
    return build(Result, run("export", **locals()), variables=Variable)


def upgrade(
    path: FilePath,
    output: FilePath | None = None,
    *,
    in_place: bool = False,
    force: bool = False,
    min_age: str | int | None = None,
    layout: Literal["filter", "opaque"] | None = None,
    threads: int | None = None,
) -> Result:
    """Rewrites a file from an earlier release in today's format, and adds no error."""
    return build(Result, run("upgrade", **locals()), variables=Variable)


def extract(
    path: FilePath,
    output: FilePath,
    *,
    variables: str | Sequence[str] | None = None,
    steps: int | slice | str | None = None,
    mesh: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Result:
    """Writes some variables or steps of a compressed file, and adds no error. `steps` is an index or a slice."""
    steps = _as_flag(steps)
    return build(Result, run("extract", **locals()), variables=Variable)


def join(
    paths: Iterable[FilePath],
    output: FilePath,
    *,
    variables: str | Sequence[str] | None = None,
    mesh: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Result:
    """Joins compressed files along their time axis, in the order given, and adds no error."""
    options = dict(locals())
    del options["paths"]
    listed = [paths] if isinstance(paths, (str, bytes, os.PathLike)) else list(paths)
    if not listed:
        raise UsageError("there are no files to join")
    return build(Result, run("join", listed[0], others=listed[1:], **options), variables=Variable)


def to_netcdf(dataset: Any, path: FilePath, **options: Any) -> Result:
    """Writes xarray's Dataset, DataArray or DataTree as a compressed file. It takes the keywords of `compress`.

    A variable that has not changed since it was read keeps count of its errors: the earlier bound is added to the new.
    """
    from ._writing import written

    with written(dataset, path) as plain:
        result = dataclasses.replace(compress(plain, path, **options), file=os.fsdecode(path))
    if result.in_doubt:
        names = ", ".join(result.in_doubt)
        advice = "to give them a bound, name them in a config"
        warnings.warn(f"{result.file}: {names} stayed exact, since they may not be fields; {advice}", MeshzWarning, 2)
    return result


def verify(
    path: FilePath,
    file: FilePath | None = None,
    *,
    rel: float | None = None,
    abs: float | Sequence[float] | None = None,
    pwrel: float | None = None,
    psnr: float | None = None,
    cpsnr: float | None = None,
    config: Config | None = None,
    conserve: bool = False,
    weights: str | None = None,
    monotone: bool = False,
    per_level: bool = False,
    mesh: FilePath | None = None,
    threads: int | None = None,
) -> Result:
    """`verify(file)` looks for damage, and `verify(original, file)` measures errors. Either raises on a failure."""
    options = dict(locals())
    if options.pop("file") is not None:
        options.update(original=path, path=file)
    return build(Result, run("verify", **options), variables=Variable)


def info(path: FilePath, *, config: Config | None = None, mesh: FilePath | None = None) -> Info:
    """Says what is in a file, compressed or not."""
    return build(Info, run("info", **locals()), meshes=Mesh, variables=Variable)


def suggest(
    path: FilePath,
    *,
    rel: float | None = None,
    psnr: float | None = None,
    cpsnr: float | None = None,
    ratio: float | None = None,
    config: Config | None = None,
    mesh: FilePath | None = None,
    link_mesh: bool = False,
    threads: int | None = None,
) -> Suggestion:
    """Proposes a bound for each variable."""
    return build(Suggestion, run("suggest", **locals()), variables=Proposal)


def sample(
    output: FilePath,
    *,
    cells: int | None = None,
    levels: int | None = None,
    steps: int | None = None,
    seed: int | None = None,
    format: Literal["CDF-1", "CDF-2", "CDF-5", "NetCDF-4"] | None = None,
    force: bool = False,
) -> None:
    """Writes a synthetic MPAS-Ocean file to try things on."""
    interpret(*execute(["sample", "--json", *flags(locals())]))
