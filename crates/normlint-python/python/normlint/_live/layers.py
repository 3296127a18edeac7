"""A live stage by its layers, so that the Rust side can compose it as `normlint check` would."""

from __future__ import annotations

import json
import os
from typing import Any

from pxr import Ar, Sdf, Usd

from .. import _native
from .._results import Report, from_json

EMPTY_LAYER = "#usda 1.0\n"
# Nothing is written under this name. It stands beside the root layer, to share its configuration.
TOP_LAYER = "<live stage>.usda"


def check(stage: Usd.Stage) -> Report:
    """Sees what the host cannot read itself, such as MaterialX documents."""
    return from_json(Report, json.loads(_native.check_live(_describe(stage))))


def fixes(stage: Usd.Stage, prim: str | None = None, layer: Sdf.Layer | None = None) -> list[dict[str, Any]]:
    """Each safe fix, with its edits or its refusal; only for `prim` and within `layer`, if given."""
    planned: list[dict[str, Any]] = json.loads(
        _native.plan_live(_describe(stage), prim, layer and _name(layer))
    )
    return planned


def _describe(stage: Usd.Stage) -> dict[str, object]:
    root = stage.GetRootLayer()
    top = Sdf.Layer.CreateAnonymous(".usda")
    top.subLayerPaths = [_name(layer) for layer in (stage.GetSessionLayer(), root) if layer]
    top.expressionVariables = {
        name: value
        for layer in (root, stage.GetSessionLayer())
        for name, value in (layer.expressionVariables if layer else {}).items()
    }
    top_name = os.path.join(os.path.dirname(root.realPath) or os.sep, TOP_LAYER)
    unsaved = {
        _name(layer): layer.ExportToString()
        for layer in stage.GetUsedLayers()
        if layer.dirty or layer.anonymous
    }
    unsaved |= dict.fromkeys(stage.GetMutedLayers(), EMPTY_LAYER) | {top_name: top.ExportToString()}
    contexts = stage.GetPathResolverContext().Get()
    return {
        "top": top_name,
        "root": _name(root),
        "unsaved": list(unsaved.items()),
        "search_paths": [
            folder
            for it in contexts
            if isinstance(it, Ar.DefaultResolverContext)
            for folder in it.GetSearchPath()
        ],
    }


def _name(layer: Sdf.Layer) -> str:
    return str(layer.identifier if layer.anonymous else layer.realPath or layer.identifier)
