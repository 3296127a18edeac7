"""Checks and repairs the normal maps of USD assets, by measuring their pixels.

>>> import normlint
>>> report = normlint.check("fixtures/cubes/cubes_broken.usdz")
>>> [finding.rule for finding in report.findings]
['handedness-mismatch']
"""

from ._native import UnreadableImageError, UsageError, __version__

# The command imports this package too, and would take twice as long to start if it loaded `typing` and
# `dataclasses`. So type checkers see these imports, and `__getattr__` makes them on first use.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._api import analyze, check, fix
    from ._results import (
        Asset,
        Coverage,
        Edit,
        Finding,
        Fix,
        Island,
        Location,
        NormalMap,
        Report,
        Resized,
        Summary,
        Texture,
    )
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _api, _results

        return getattr(_results if name[0].isupper() else _api, name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Asset",
    "Coverage",
    "Edit",
    "Finding",
    "Fix",
    "Island",
    "Location",
    "NormalMap",
    "Report",
    "Resized",
    "Summary",
    "Texture",
    "UnreadableImageError",
    "UsageError",
    "__version__",
    "analyze",
    "check",
    "fix",
]
