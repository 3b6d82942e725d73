"""Keywords as the command's flags, which is how the native module takes them."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ._scalars import is_null, kind_of, nanos

#: These hold for every file that a call reads.
DIALECT_KEYWORDS = ("decimal", "date_order", "encoding", "sheet")


def words(keywords: Mapping[str, Any]) -> list[str]:
    """None stands for a flag that is left out."""
    found = []
    for name, value in keywords.items():
        flag = f"--{name.replace('_', '-')}"
        if value is None:
            continue
        if name == "stay_on":
            if not isinstance(value, bool | np.bool_):
                raise ValueError(f"stay_on cannot be {value!r}; give True or False")
            found += [flag] if value else []
        elif name == "radio" and isinstance(value, tuple | list | np.ndarray):
            found.append(f"{flag}={','.join(word(part, name) for part in value)}")
        else:
            found.append(f"{flag}={word(value, name)}")
    return found


def word(value: Any, name: str) -> str:
    """One value, with all of its digits."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        return value
    kind = kind_of(type(value))
    if kind in (None, "datetime") or is_null(value):
        raise ValueError(f"{name} cannot be {value!r:.60}; give one number, or a text")
    if kind == "timedelta":
        return f"{nanos(value, name)}ns"
    return str(int(value)) if isinstance(value, Integral) else repr(float(value)).removesuffix(".0")
