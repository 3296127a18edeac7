"""Writes into a live stage the fixes that the Rust side has planned and found safe."""

from __future__ import annotations

from dataclasses import dataclass

from pxr import Ar, Sdf, Usd

from .._results import Edit, from_json
from . import layers
from .opinions import EARLIEST


class RepairError(Exception):
    """A fix cannot be made. The text completes "not fixed, since ..."."""


def images_of(prim: Usd.Prim) -> tuple[str, ...]:
    """The files that a shader's own inputs name, in a form that outlives the stage."""
    values = (attribute.Get(EARLIEST) for attribute in prim.GetAuthoredAttributes()) if prim else ()
    return tuple(value.resolvedPath or value.path for value in values if isinstance(value, Sdf.AssetPath))


@dataclass(frozen=True)
class Repair:
    """The fix of one finding. It holds no USD objects, since a host may fix a reopened stage."""

    prim: str
    rule: str
    images: tuple[str, ...]
    layer: str | None
    """The layer that `normlint check --fix` would edit; None if that is more than one."""

    def best_layer(self, stage: Usd.Stage) -> Sdf.Layer:
        """That layer if the host can write it, and else the root layer."""
        layer = Sdf.Layer.Find(self.layer) if self.layer else None
        if layer and not _why_unwritable(layer) and layer != stage.GetSessionLayer():
            return layer
        self.edits(stage, Usd.EditTarget(stage.GetRootLayer()))
        return stage.GetRootLayer()

    def edits(self, stage: Usd.Stage, target: Usd.EditTarget) -> list[Edit]:
        """What to write in the target's layer, as the stage is now. Nothing, if the fault is gone."""
        if why := _why_unwritable(target.GetLayer()):
            raise RepairError(why)
        if images_of(stage.GetPrimAtPath(self.prim)) != self.images:
            raise RepairError("the stage has changed since it was validated")
        planned = [
            fix for fix in layers.fixes(stage, self.prim, target.GetLayer()) if fix["rule"] == self.rule
        ]
        if why := next((fix["refused"] for fix in planned if fix["refused"]), None):
            raise RepairError(why)
        return [from_json(Edit, edit) for fix in planned for edit in fix["edits"]]

    def apply(self, stage: Usd.Stage, target: Usd.EditTarget) -> None:
        """Makes every edit in the target's layer, or none."""
        edits = self.edits(stage, target)
        with Sdf.ChangeBlock():
            for edit in edits:
                _write(target.GetLayer(), edit)


def _why_unwritable(layer: Sdf.Layer) -> str | None:
    if layer.GetFileFormat().IsPackage() or Ar.IsPackageRelativePath(layer.identifier):
        return "OpenUSD cannot save a layer inside a package"
    if not layer.permissionToEdit or layer.GetFileFormat().primaryFileExtension == "mtlx":
        return f"{layer.GetDisplayName()} may not be edited"
    return None


def _write(layer: Sdf.Layer, edit: Edit) -> None:
    owner = Sdf.CreatePrimInLayer(layer, edit.prim)
    spec = owner.attributes.get(edit.attribute)
    if edit.type == "colorSpace":
        spec.colorSpace = edit.value
        return
    type_name = Sdf.ValueTypeNames.Find(edit.type)
    if not spec:
        variability = Sdf.VariabilityUniform if edit.attribute == "info:id" else Sdf.VariabilityVarying
        spec = Sdf.AttributeSpec(owner, edit.attribute, type_name, variability)
    spec.SetInfo("typeName", edit.type)
    value = type_name.type.pythonClass(*edit.value) if isinstance(edit.value, tuple) else edit.value
    if edit.time is None:
        spec.default = value
    else:
        layer.SetTimeSample(spec.path, edit.time, value)
