"""An exact planner for trading energy against time by speed scaling.

>>> import joulepace
>>> plan = joulepace.plan([0, 5, 6], [5, 2, 1], budget=17)
>>> plan.makespan, plan.energy
(6.5, 17.0)

`plan`, `curve`, `check`, `compare`, `audit` and `fit` do what the commands of those names do, and take
their flags as keywords. `read_jobs` and `read_cpu` read the same files.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._native import VERSION as _VERSION

__version__: str = _VERSION

__all__ = [
    "Audit",
    "Comparison",
    "Cpu",
    "Curve",
    "Fit",
    "Jobs",
    "NoPlanError",
    "Plan",
    "Verdict",
    "audit",
    "check",
    "compare",
    "curve",
    "fit",
    "plan",
    "read_cpu",
    "read_cpus",
    "read_jobs",
]

if TYPE_CHECKING:
    from ._audit import Audit, audit
    from ._check import Verdict, check
    from ._compare import Comparison, compare
    from ._cpu import Cpu, read_cpu, read_cpus
    from ._curve import Curve, curve
    from ._errors import NoPlanError
    from ._fit import Fit, fit
    from ._jobs import Jobs, read_jobs
    from ._plan import Plan, plan
else:
    # The command starts here too, and importing NumPy would take longer than most of its runs.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'joulepace' has no attribute {name!r}")
        for module in ("_audit", "_check", "_compare", "_cpu", "_curve", "_errors", "_fit", "_jobs", "_plan"):
            items = vars(_import_module(f".{module}", __name__))
            globals().update({public: items[public] for public in __all__ if public in items})
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted([*__all__, *(name for name in globals() if name.startswith("__"))])
