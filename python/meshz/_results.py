"""What the commands return. Each field is the JSON field of the same name in docs/usage.md."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, cast

Record = TypeVar("Record")


def build(kind: type[Record], record: dict[str, Any], **lists: type) -> Record:
    """Makes a dataclass from JSON, given the kind of item in each of its lists of records."""
    known = {entry.name for entry in fields(cast(Any, kind))}
    values = {name: value for name, value in record.items() if name in known and value is not None}
    for name, item_kind in lists.items():
        values[name] = [build(item_kind, item) for item in values.get(name, [])]
    return kind(**values)


@dataclass(frozen=True)
class Variable:
    """One physical variable. Only `verify` against an original gives the fields from `ok` on."""

    name: str
    path: str
    type: str
    shape: list[int]
    lossy: bool
    bytes_before: int
    bytes_after: int
    ratio: float | None = None
    mesh: str | None = None
    location: str | None = None
    rule: str | None = None
    goal: str | None = None
    reason: str | None = None
    bound: float | None = None
    pwrel: float | None = None
    markers: list[float] = field(default_factory=list)
    keeps: list[str] = field(default_factory=list)
    level_bounds: list[float] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    predictor: str | None = None
    ok: bool | None = None
    problem: str | None = None
    max_error: float | None = None
    bit_rate: float | None = None
    mse: float | None = None
    rmse: float | None = None
    nrmse: float | None = None
    psnr: float | None = None
    cmse: float | None = None
    crmse: float | None = None
    cnrmse: float | None = None
    cpsnr: float | None = None
    mean_shift: float | None = None
    sign_changes: float | None = None
    level_errors: list[float] = field(default_factory=list)


def named(variables: list[Variable], name: str) -> Variable:
    for variable in variables:
        if name in (variable.name, variable.path) or variable.name.startswith(name + " ("):
            return variable
    raise KeyError(name)


@dataclass(frozen=True)
class Result:
    """What became of a file. Index it by a variable's name."""

    file: str
    status: str
    output: str | None = None
    reason: str | None = None
    bytes_before: int | None = None
    bytes_after: int | None = None
    ratio: float | None = None
    mesh_bytes: int = 0
    mesh_file: str | None = None
    breakdown: dict[str, int] = field(default_factory=dict)
    variables: list[Variable] = field(default_factory=list, repr=False)
    in_doubt: list[str] = field(default_factory=list)
    doubt_bytes: int = 0
    damage: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> Variable:
        return named(self.variables, name)


@dataclass(frozen=True)
class Mesh:
    """One location of a mesh."""

    name: str
    location: str
    points: int
    spherical: bool
    source: str
    convention: str | None = None
    hash: str | None = None


@dataclass(frozen=True)
class Info:
    """What is in a file. Index it by a variable's name."""

    file: str
    bytes: int
    container: str
    compressed: bool
    meshes: list[Mesh]
    variables: list[Variable] = field(repr=False)
    format_version: int | None = None
    original_container: str | None = None
    breakdown: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> Variable:
        return named(self.variables, name)


@dataclass(frozen=True)
class Proposal:
    """The bound that `suggest` gives one variable, or the reason for none."""

    name: str
    units: str | None = None
    reason: str | None = None
    min: float | None = None
    max: float | None = None
    abs: float | None = None
    rel_per_level: float | None = None
    estimated_bytes: int | None = None
    estimated_ratio: float | None = None
    markers: list[float] = field(default_factory=list)
    warning: str | None = None


@dataclass(frozen=True)
class Suggestion:
    """A config as YAML, with the reasons for it. `compress` takes it as its `config`."""

    file: str
    aim: str
    estimated_payload_bytes: int
    estimated_file_bytes: int
    estimated_ratio: float
    config: str = field(repr=False)
    variables: list[Proposal] = field(repr=False)
    warnings: list[str] = field(default_factory=list)
