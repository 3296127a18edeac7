"""The composed shading of a live stage, as one layer in which every prim keeps its path."""

from __future__ import annotations

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from pxr import Sdf, Usd, UsdGeom

from .._native import MESH_ATTRIBUTES
from .files import Files
from .opinions import EARLIEST, connection_spec, value_spec
from .walk import COLOR_SPACE, PURPOSES, SHADING_TYPES, Walk, bound_materials

NORMAL_WORDS = ("normal", "bump")
# The attributes of a mesh and of its subsets. Tangent frames need only these and the texture coordinates.
SHAPE = frozenset({*MESH_ATTRIBUTES, "elementType", "indices"})


class Snapshot:
    """Holds no arcs and no variants: the host has composed them already."""

    def __init__(self, stage: Usd.Stage, walk: Walk, files: Files) -> None:
        self.shading: dict[Sdf.Path, Usd.Prim] = {}
        """The materials, node graphs and shaders that were copied."""
        self._readers: defaultdict[Sdf.Path, list[Sdf.Path]] = defaultdict(list)
        """For each attribute, those that are connected to it."""
        self._stage, self._files = stage, files
        self._layer = Sdf.Layer.CreateAnonymous(".usda")
        self._gaps = {*walk.unloaded, *(error.rootSite.path for error in stage.GetCompositionErrors())}
        self._bound = [
            (prim, materials)
            for prim, materials in zip(walk.geometry, bound_materials(walk.geometry), strict=True)
            if any(materials)
        ]
        with Sdf.ChangeBlock():
            self._add_networks(walk.shading)
            for prim, materials in self._bound:
                self._add_outline(prim, materials)
            self._add_shapes(self._normal_shaders())

    def contents(self) -> bytes:
        """As a binary layer, since meshes are slow to write and to read as text."""
        with tempfile.TemporaryDirectory() as folder:
            self._layer.Export(path := os.path.join(folder, "snapshot.usdc"))
            with open(path, "rb") as file:
                return file.read()

    def _normal_shaders(self) -> Iterator[Sdf.Path]:
        """Those that may take a normal map. Which of them do is for the Rust side to say."""
        for path, prim in self.shading.items():
            for attribute in prim.GetAuthoredAttributes():
                is_fed = (
                    attribute.HasAuthoredConnections() or attribute.GetTypeName() == Sdf.ValueTypeNames.Asset
                )
                if is_fed and any(word in attribute.GetName().lower() for word in NORMAL_WORDS):
                    yield path
            if prim.GetAttribute("info:mdl:sourceAsset"):
                yield path

    def _add_shapes(self, shaders: Iterable[Sdf.Path]) -> None:
        """Copies the real arrays of the meshes whose material uses one of these shaders."""
        users, waiting = set(), list(shaders)
        downstream: defaultdict[Sdf.Path, set[Sdf.Path]] = defaultdict(set)
        for source, readers in self._readers.items():
            downstream[source.GetPrimPath()].update(reader.GetPrimPath() for reader in readers)
        while waiting:
            if (path := waiting.pop()) not in users:
                users.add(path)
                waiting += [*downstream[path], *path.GetPrefixes()]
        meshes = {_mesh_of(prim) for prim, materials in self._bound if users.intersection(materials)}
        for mesh in meshes:
            subsets = [
                subset.GetPrim() for subset in UsdGeom.Subset.GetAllGeomSubsets(UsdGeom.Imageable(mesh))
            ]
            for prim in (mesh, *subsets):
                for attribute in prim.GetAuthoredAttributes():
                    if attribute.GetName() in SHAPE:
                        self._add_array(prim, attribute)
            for primvar in UsdGeom.PrimvarsAPI(mesh).GetPrimvarsWithAuthoredValues():
                if primvar.GetTypeName().type == Sdf.ValueTypeNames.Float2Array.type or (
                    primvar.GetTypeName().role == Sdf.ValueRoleNames.TextureCoordinate
                ):
                    self._add_array(mesh, primvar.GetAttr())
                    self._add_array(mesh, primvar.GetIndicesAttr())

    def _add_networks(self, prims: list[Usd.Prim]) -> None:
        """Also adds what the walk passed over, such as a class, if a binding or connection leads there."""
        waiting = list(prims)
        for path in {material for _, materials in self._bound for material in materials if material}:
            members = Usd.PrimRange(
                self._stage.GetPrimAtPath(path), Usd.TraverseInstanceProxies(Usd.PrimIsActive)
            )
            waiting += (prim for prim in members if prim.GetTypeName() in SHADING_TYPES)
        # The list grows as it is read.
        for prim in waiting:
            if prim.GetPath() in self.shading:
                continue
            self.shading[prim.GetPath()] = prim
            owner = self._define(prim)
            for attribute in (it for it in prim.GetAuthoredAttributes() if it.GetName() != COLOR_SPACE):
                for source in self._add_attribute(owner, attribute):
                    self._readers[source].append(attribute.GetPath())
                    waiting += self._source_prims(source.GetPrimPath())

    def _source_prims(self, path: Sdf.Path) -> list[Usd.Prim]:
        prim = self._stage.GetPrimAtPath(path)
        if prim and prim.IsActive() and prim.IsLoaded():
            return [prim]
        is_unseen = not self._gaps.isdisjoint(path.GetPrefixes())
        if is_unseen or not self._stage.GetPopulationMask().Includes(path):
            # To the rules an `over` is something that layers not seen here may supply, and so no error.
            Sdf.CreatePrimInLayer(self._layer, path)
        return []

    def _add_attribute(self, owner: Sdf.PrimSpec, attribute: Usd.Attribute) -> list[Sdf.Path]:
        """Returns what it is connected to."""
        winner = value_spec(attribute)
        type_name = (winner and winner.typeName) or attribute.GetTypeName()
        spec = Sdf.AttributeSpec(owner, attribute.GetName(), type_name or Sdf.ValueTypeNames.Token)
        if winner and type_name and not type_name.isArray:
            for time in attribute.GetTimeSamples():
                self._layer.SetTimeSample(spec.path, time, self._value(attribute, time, winner))
            if not spec.HasInfo("timeSamples"):
                spec.default = self._value(attribute, EARLIEST, winner)
        if attribute.HasColorSpace():
            spec.colorSpace = attribute.GetColorSpace()
        if not attribute.HasAuthoredConnections():
            return []
        sources: list[Sdf.Path] = attribute.GetConnections()
        # The host drops a connection that leaves the referenced prim. As authored, it shows as broken.
        dropped = None if sources else connection_spec(attribute)
        written = dropped.connectionPathList.GetAddedOrExplicitItems() if dropped else sources
        spec.connectionPathList.explicitItems = written
        return sources

    def _value(self, attribute: Usd.Attribute, time: Usd.TimeCode | float, winner: Sdf.AttributeSpec) -> Any:
        value = attribute.Get(time)
        if value is None:
            return Sdf.ValueBlock()
        if isinstance(value, Sdf.AssetPath):
            # An MDL module that is not found keeps its spelling, which says whether it is the asset's own.
            is_named = attribute.GetName().startswith("inputs:") or value.resolvedPath
            return Sdf.AssetPath(self._files.name(value, winner.layer) if is_named else value.path)
        if isinstance(value, str) and attribute.GetName() == "inputs:file":
            return self._files.name(Sdf.AssetPath(value), winner.layer)
        return value

    def _add_outline(self, prim: Usd.Prim, materials: tuple[Sdf.Path, ...]) -> None:
        """The bindings, and an empty array for the points and for each primvar that has a value."""
        owner = self._define(prim)
        for purpose, material in zip(PURPOSES, materials, strict=True):
            if material:
                Sdf.RelationshipSpec(owner, f"material:binding:{purpose}").targetPathList.explicitItems = [
                    material
                ]
        mesh = _mesh_of(prim)
        owner = self._define(mesh)
        if (
            "points" in owner.attributes
            or not mesh.IsA(UsdGeom.Mesh)
            or not mesh.GetAttribute("points").HasAuthoredValue()
        ):
            return
        primvars = UsdGeom.PrimvarsAPI(mesh).FindPrimvarsWithInheritance()
        for attribute in (mesh.GetAttribute("points"), *(primvar.GetAttr() for primvar in primvars)):
            type_name = attribute.GetTypeName().arrayType
            holder = self._define(attribute.GetPrim())
            if type_name and attribute.GetName() not in holder.attributes:
                Sdf.AttributeSpec(holder, attribute.GetName(), type_name).default = type_name.defaultValue

    def _add_array(self, prim: Usd.Prim, attribute: Usd.Attribute) -> None:
        value = attribute.Get(EARLIEST) if attribute else None
        if value is None:
            return
        owner, name = self._define(prim), attribute.GetName()
        if name in owner.attributes:
            owner.RemoveProperty(owner.attributes[name])
        spec = Sdf.AttributeSpec(owner, name, attribute.GetTypeName())
        spec.default = value
        if attribute.HasAuthoredMetadata("interpolation"):
            spec.SetInfo("interpolation", attribute.GetMetadata("interpolation"))

    def _define(self, prim: Usd.Prim) -> Sdf.PrimSpec:
        spec = above = Sdf.CreatePrimInLayer(self._layer, prim.GetPath())
        if type_name := prim.GetTypeName():
            spec.typeName = type_name
        while above and above.specifier != Sdf.SpecifierDef:
            above.specifier = Sdf.SpecifierDef
            inherited = self._stage.GetAttributeAtPath(above.path.AppendProperty(COLOR_SPACE))
            if inherited and inherited.HasAuthoredValue() and COLOR_SPACE not in above.attributes:
                self._add_attribute(above, inherited)
            above = above.nameParent
        return spec


def _mesh_of(prim: Usd.Prim) -> Usd.Prim:
    return prim.GetParent() if prim.IsA(UsdGeom.Subset) else prim
