"""One view for each kind of result. A view is imported only when its result is shown."""

from importlib import import_module
from typing import Any

from weakspot.report.views.base import View
from weakspot.results.base import Result

VIEWS = {
    "compare": ("comparison", "ComparisonView"),
    "critical": ("critical", "CriticalView"),
    "curve": ("curve", "CurveView"),
    "disaster": ("disaster", "DisasterView"),
    "evaluate": ("evaluation", "EvaluationView"),
    "harden": ("hardening", "HardeningView"),
    "info": ("info", "InfoView"),
    "rank": ("ranking", "RankingView"),
}
"""For each command, the module of its view and of its result, and the view's class."""


def view_class(command: str) -> type[View[Any]]:
    """Return the view of a command's result."""
    module, name = VIEWS[command]
    view: type[View[Any]] = getattr(import_module(f"{__name__}.{module}"), name)
    return view


def view_of(result: Result) -> View[Any]:
    """Return the view that shows a result."""
    modules = {base.__module__.removeprefix("weakspot.results.") for base in type(result).__mro__}
    command = next(command for command, (module, _) in VIEWS.items() if module in modules)
    return view_class(command)(result)
