"""The call that made a result: a report shows it, and never writes over the files that it read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._scalars import kind_of

_POSITIONAL = ("release", "work")
_FILES = ("path", "cpu", "against", "price")
_SHORT = ("radio", "governor", "sleep")


@dataclass(frozen=True)
class Call:
    text: str
    inputs: list[Path]

    @staticmethod
    def of(function: str, keywords: Mapping[str, Any]) -> "Call":
        """Columns are shown by their keyword, and not kept."""
        arguments, inputs = [], []
        for name, value in keywords.items():
            if value is None or value is False:
                continue
            is_positional = name == "path" or (name in _POSITIONAL and "path" not in keywords)
            is_file = name in _FILES or (is_positional and name == "release")
            if is_file and isinstance(value, str | os.PathLike):
                value = os.fspath(value)
                inputs.append(Path(value).absolute())
            if isinstance(source := getattr(value, "_call", None), Call):
                shown = source.text
                inputs += source.inputs
            else:
                is_short = isinstance(value, str | bool) or kind_of(type(value)) or name in _SHORT
                shown = repr(value) if is_short else name
                inputs += _files_of_tables(value) if name == "cpu" else []
            arguments.append(shown if is_positional else f"{name}={shown}")
        return Call(f"joulepace.{function}({', '.join(arguments)})", inputs)


def _files_of_tables(cpu: Any) -> list[Path]:
    """The files behind a list or a mapping of tables."""
    parts = cpu.values() if isinstance(cpu, Mapping) else cpu if isinstance(cpu, list | tuple) else ()
    paths = [Path(part).absolute() for part in parts if isinstance(part, str | os.PathLike)]
    return paths + [path for part in parts if hasattr(part, "_call") for path in part._call.inputs]
