"""Walks a live stage for its shading, its geometry, and the parts that are not there to be seen."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from pxr import Sdf, Tf, Usd, UsdGeom, UsdShade

SHADING_TYPES = frozenset({"Material", "NodeGraph", "Shader"})
COLOR_SPACE = "colorSpace:name"
PURPOSES = ("preview", "full")


@dataclass
class Walk:
    """What bears on the normal maps of a stage."""

    shading: list[Usd.Prim] = field(default_factory=list)
    geometry: list[Usd.Prim] = field(default_factory=list)
    """Gprims, and the subsets that bind a material of their own."""
    unloaded: list[Sdf.Path] = field(default_factory=list)
    """Prims whose payload is not loaded."""

    @classmethod
    def of(cls, stage: Usd.Stage) -> Walk:
        found = cls()
        instances: set[Hashable] = set()
        predicate = Usd.TraverseInstanceProxies(Usd.PrimIsActive & ~Usd.PrimIsAbstract)
        walk = iter(Usd.PrimRange.Stage(stage, predicate))
        for prim in walk:
            if not prim.IsLoaded():
                found.unloaded.append(prim.GetPath())
                walk.PruneChildren()
                continue
            if prim.IsDefined() or _is_point_instanced(prim):
                found._take(prim)
            if prim.IsInstance():
                likeness = _likeness(prim)
                if likeness in instances:
                    walk.PruneChildren()
                instances.add(likeness)
        return found

    def _take(self, prim: Usd.Prim) -> None:
        if prim.GetTypeName() in SHADING_TYPES:
            self.shading.append(prim)
        elif prim.IsA(UsdGeom.Gprim) or (
            prim.IsA(UsdGeom.Subset) and prim.GetAuthoredPropertiesInNamespace("material:binding")
        ):
            self.geometry.append(prim)


def bound_materials(prims: list[Usd.Prim]) -> list[tuple[Sdf.Path, ...]]:
    """For each prim, its material for each of `PURPOSES`; an empty path where it has none."""
    # OpenUSD warns of each binding that lacks MaterialBindingAPI, which is for other validators to report.
    with Tf.DiagnosticTrap() as trap:
        by_purpose = [
            UsdShade.MaterialBindingAPI.ComputeBoundMaterials(prims, purpose)[0] for purpose in PURPOSES
        ]
        trap.ClearWarnings()
    return [
        tuple(material.GetPath() for material in materials) for materials in zip(*by_purpose, strict=True)
    ]


def _is_point_instanced(prim: Usd.Prim) -> bool:
    """A point instancer's prototypes are drawn even though they are usually kept under an `over`."""
    above = prim.GetParent()
    while above and not above.IsDefined():
        above = above.GetParent()
    return bool(prim.HasDefiningSpecifier() and above.IsA(UsdGeom.PointInstancer))


def _likeness(instance: Usd.Prim) -> Hashable:
    """Equal for instances that share a prototype and all that it inherits from outside."""
    path, prototype = instance.GetPath(), instance.GetPrototype().GetPath()
    materials = tuple(material.ReplacePrefix(path, prototype) for material in bound_materials([instance])[0])
    primvars = UsdGeom.PrimvarsAPI(instance).FindInheritablePrimvars()
    return prototype, materials, frozenset(primvar.GetName() for primvar in primvars), _color_space(instance)


def _color_space(prim: Usd.Prim) -> str | None:
    while prim and not (prim.HasAttribute(COLOR_SPACE) and prim.GetAttribute(COLOR_SPACE).HasAuthoredValue()):
        prim = prim.GetParent()
    return str(prim.GetAttribute(COLOR_SPACE).Get()) if prim else None
