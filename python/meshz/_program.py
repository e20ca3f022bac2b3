"""Runs the meshz program on one file."""

from __future__ import annotations

import contextlib
import json
import os
import re
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping, Sequence, Tuple, Union

from ._errors import KINDS, MeshzError, MeshzWarning, UsageError
from ._plugin import INSTALL, PROGRAM_PLACE, program_environment
from ._results import Result, Suggestion, Variable, build

PROGRAM = INSTALL / PROGRAM_PLACE

FilePath = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]
Config = Union[FilePath, Mapping[str, Any], Suggestion]
Message = Tuple[str, str]  # its kind, and its text


class StandIn(str):
    """The path of a temporary file, which messages call by another."""

    shown: str


def run(
    command: str, path: FilePath, config: Config | None = None, others: Sequence[FilePath] = (), **options: object
) -> dict[str, Any]:
    """Returns the JSON that the program prints. Each option is the flag of the same name."""
    path = os.fsdecode(path)
    if os.path.isdir(path):
        raise UsageError(f"{path} is a folder; give one file at a time, or use the meshz command")
    with as_file(config) as config:
        paths = [path, *map(os.fsdecode, others)]
        status, output, messages = execute([command, "--json", *flags({**options, "config": config}), "--", *paths])
    if isinstance(path, StandIn):
        output = output.replace(json.dumps(path, ensure_ascii=False)[1:-1], json.dumps(path.shown)[1:-1])
        messages = [(kind, text.replace(path, path.shown)) for kind, text in messages]
    return with_own_names(interpret(status, output, messages), path, options.get("output"))


@contextlib.contextmanager
def as_file(config: Config | None) -> Iterator[FilePath | None]:
    if not isinstance(config, (Mapping, Suggestion)):
        yield config
        return
    with tempfile.TemporaryDirectory(prefix="meshz-config-") as folder:
        path = Path(folder, "config.yaml")
        path.write_text(config.config if isinstance(config, Suggestion) else json.dumps(config, default=plain), "utf-8")
        yield path


def with_own_names(record: dict[str, Any], *paths: object) -> dict[str, Any]:
    """JSON has no way to write a name that is not UTF-8, so this puts back those that the caller gave."""
    names = [os.fsdecode(path) for path in paths if isinstance(path, (str, bytes, os.PathLike))]
    for field, name in zip(("file", "output"), names):
        if record.get(field) == re.sub("[\udc80-\udcff]", "\ufffd", name):
            record[field] = name
    return record


def plain(value: Any) -> object:
    """Turns NumPy's numbers and arrays into those that JSON has."""
    return value.tolist()


def flags(options: Mapping[str, object]) -> list[str]:
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, Iterable) and not isinstance(value, (str, bytes, os.PathLike)):
            words.append(f"{flag}={','.join(map(word, value))}")
            if name == "abs":  # a bound for each level
                words.append("--per-level")
        elif value is not None and value is not False:
            words.append(f"{flag}={word(value)}")
    return words


def word(value: object) -> str:
    return os.fsdecode(value) if isinstance(value, (bytes, os.PathLike)) else str(value)


def execute(arguments: Sequence[str]) -> tuple[int, str, list[Message]]:
    pipe, line = subprocess.PIPE, [str(PROGRAM), *arguments]
    environment = {**program_environment(), "MESHZ_MESSAGES": "json"}
    with subprocess.Popen(line, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, env=environment) as process:
        try:
            output, messages = process.communicate()
        except BaseException:
            process.terminate()  # unlike a kill, this lets it remove its temporary files
            process.communicate()
            raise
    return process.returncode, output.decode(), list(map(message_in, messages.splitlines()))


def message_in(line: bytes) -> Message:
    """A line that is not JSON comes from a crash, or from a library."""
    try:
        message = json.loads(line)
        return message["kind"], message["text"]
    except (ValueError, TypeError, KeyError):
        return "other", line.decode(errors="replace")


def interpret(status: int, output: str, messages: list[Message]) -> dict[str, Any]:
    for kind, text in messages:
        if kind == "usage":
            raise UsageError(text)
        if kind == "warning":
            warnings.warn(text, MeshzWarning, stacklevel=4)
    records: list[dict[str, Any]] = [json.loads(line) for line in output.split("\n") if line]
    if not records:
        raise MeshzError(f"meshz ended with status {status}: " + "\n".join(text for _, text in messages))
    for record in records:
        if record.get("status") == "failed":
            raise failure(record)
    return records[0]


def failure(record: dict[str, Any]) -> MeshzError:
    kind = KINDS.get(record.get("error_kind", ""), MeshzError)
    if "file" not in record:
        return kind(record["error"])
    error = kind(f"{record['file']}: {record['error']}")
    error.result = build(Result, record, variables=Variable)
    return error
