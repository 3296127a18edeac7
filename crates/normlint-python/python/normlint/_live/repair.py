"""Writes a fix into a layer of a live stage, at a place where it wins and reaches nothing else."""

from __future__ import annotations

from dataclasses import dataclass

from pxr import Ar, Sdf, Usd

from .opinions import EARLIEST, Site, sites, value_spec, varying_sets

Value = tuple[float, ...] | str
State = tuple[str, str] | None


class RepairError(Exception):
    """A fix cannot be made. The text completes "not fixed, since ..."."""


def state_of(attribute: Usd.Attribute) -> State:
    """The type and the value, in a form that outlives the stage; None if nothing is authored."""
    spec = value_spec(attribute)
    return spec and (str(spec.typeName), str(attribute.Get(EARLIEST)))


def file_of(attribute: Usd.Attribute) -> str:
    value = attribute.Get(EARLIEST) if attribute else None
    return str(getattr(value, "resolvedPath", None) or value)


@dataclass(frozen=True)
class Change:
    """A new value for one attribute of a composed prim."""

    prim: str
    name: str
    type: str
    value: Value
    before: State
    bystanders: tuple[str, ...]
    """Prims that may share this one's specs, and do not need the new value."""

    def is_made(self, stage: Usd.Stage) -> bool:
        value = self.value if isinstance(self.value, str) else self._typed_value()
        return state_of(self.attribute(stage)) == (self.type, str(value))

    def attribute(self, stage: Usd.Stage) -> Usd.Attribute:
        return stage.GetAttributeAtPath(f"{self.prim}.{self.name}")

    def write(self, site: Site) -> None:
        owner = Sdf.CreatePrimInLayer(site.layer, site.path)
        spec = owner.attributes.get(self.name)
        if not spec:
            variability = Sdf.VariabilityUniform if self.name == "info:id" else Sdf.VariabilityVarying
            spec = Sdf.AttributeSpec(owner, self.name, Sdf.ValueTypeNames.Find(self.type), variability)
        spec.SetInfo("typeName", self.type)
        times = site.layer.ListTimeSamplesForPath(spec.path)
        for time in times:
            site.layer.SetTimeSample(spec.path, time, self._typed_value())
        if spec.HasDefaultValue() or not times:
            spec.default = self._typed_value()

    def _typed_value(self) -> object:
        if isinstance(self.value, str):
            return self.value
        return Sdf.ValueTypeNames.Find(self.type).type.pythonClass(*self.value)


@dataclass(frozen=True)
class Repair:
    """The changes that mend one finding. It holds no USD objects, since a host may fix a reopened stage."""

    changes: tuple[Change, ...]
    file_input: str
    """The attribute that names the texture."""
    file: str
    inputs: tuple[str, ...]
    """Every attribute that bears on the decode."""

    def best_layer(self, stage: Usd.Stage) -> Sdf.Layer:
        """The weakest layer that can take the fix: the one with the faulty opinion, if that will do."""
        winning = (_winning_sites(stage.GetPrimAtPath(change.prim), change.name) for change in self.changes)
        layers = dict.fromkeys(site.layer for places in winning for site in reversed(places))
        # A fix in a session layer would be lost with the stage.
        session = set(stage.GetLayerStack()) - set(stage.GetLayerStack(includeSessionLayers=False))
        reasons = [RepairError("its value comes from the session layer or a value clip")]
        for layer in (layer for layer in layers if layer not in session):
            try:
                self.places(stage, Usd.EditTarget(layer))
            except RepairError as reason:
                reasons.append(reason)
            else:
                return layer
        raise reasons[-1]

    def apply(self, stage: Usd.Stage, target: Usd.EditTarget) -> None:
        """Makes every change in the target's layer, or none."""
        places = self.places(stage, target)
        with Sdf.ChangeBlock():
            for change, site in places:
                change.write(site)

    def places(self, stage: Usd.Stage, target: Usd.EditTarget) -> list[tuple[Change, Site]]:
        """Where in the target's layer each change goes, unless it has been made already."""
        layer = target.GetLayer()
        if layer.GetFileFormat().IsPackage() or Ar.IsPackageRelativePath(layer.identifier):
            raise RepairError("OpenUSD cannot save a layer inside a package")
        if not layer.permissionToEdit:
            raise RepairError(f"{layer.GetDisplayName()} may not be edited")
        pending = [change for change in self.changes if not change.is_made(stage)]
        if file_of(stage.GetAttributeAtPath(self.file_input)) != self.file or any(
            state_of(change.attribute(stage)) != change.before for change in pending
        ):
            raise RepairError("the stage has changed since it was validated")
        return [(change, self._place(stage, target, change)) for change in pending]

    def _place(self, stage: Usd.Stage, target: Usd.EditTarget, change: Change) -> Site:
        prim = stage.GetPrimAtPath(change.prim)
        # A place weaker than the file's would also decode whatever file the weaker layers name.
        file = value_spec(stage.GetAttributeAtPath(self.file_input))
        usable = _winning_sites(prim, change.name)
        if file:
            own = sites(prim)
            beside = [site for site in own if site.holds(file)] or [
                site for site in own if site.layer == file.layer
            ]
            usable = usable[: own.index(beside[-1]) + 1] if beside else usable
        # A spec is added only where the caller would expect one.
        expected = (target.MapToSpecPath(prim.GetPath()), prim.GetPath())
        inputs = [*map(stage.GetAttributeAtPath, self.inputs), change.attribute(stage)]
        varying = {name for attribute in inputs if attribute for name in varying_sets(attribute)}
        others = [other for other in map(stage.GetPrimAtPath, change.bystanders) if other]
        reason = f"an opinion in {target.GetLayer().GetDisplayName()} would not take effect"
        for site in reversed(usable):
            if site.layer != target.GetLayer() or not (
                site.path in expected or site.layer.GetPrimAtPath(site.path)
            ):
                continue
            if outside := varying - site.variant_sets:
                reason = f"the same {change.name} would also serve other variants of {min(outside)}"
            elif other := next((other for other in others if _reaches(site, other, change.name)), None):
                reason = f"the same {change.name} also serves {other.GetPath()}"
            else:
                return site
        raise RepairError(reason)


def _winning_sites(prim: Usd.Prim, name: str) -> list[Site]:
    """The places where a value for this attribute would be the one in force, strongest first."""
    every, winner = sites(prim), value_spec(prim.GetAttribute(name))
    if not winner:
        return every
    # A value clip is none of the prim's sites.
    return next((every[: at + 1] for at, site in enumerate(every) if site.holds(winner)), [])


def _reaches(site: Site, prim: Usd.Prim, name: str) -> bool:
    return any((other.layer, other.path) == (site.layer, site.path) for other in _winning_sites(prim, name))
