"""Which opinion wins on a live stage."""

from __future__ import annotations

from pxr import Sdf, Usd

# What a renderer sees: time samples where there are any, and else the default.
EARLIEST = Usd.TimeCode.EarliestTime()


def value_spec(attribute: Usd.Attribute) -> Sdf.AttributeSpec | None:
    """The strongest spec that gives a value, which may be a block."""
    stack = attribute.GetPropertyStack(EARLIEST) if attribute else []
    return next(
        (spec for spec in stack if any(map(spec.HasInfo, ("default", "timeSamples", "spline")))), None
    )


def connection_spec(attribute: Usd.Attribute) -> Sdf.AttributeSpec | None:
    """The strongest spec that says what the attribute is connected to."""
    return next(
        (spec for spec in attribute.GetPropertyStack(EARLIEST) if spec.HasInfo("connectionPaths")), None
    )
