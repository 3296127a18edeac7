"""Which opinion wins on a live stage, and where another could be written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from pxr import Pcp, Sdf, Usd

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


@dataclass(frozen=True)
class Site:
    """A place for a prim's opinions, whether or not any is written there."""

    layer: Sdf.Layer
    path: Sdf.Path
    variant_sets: frozenset[str]
    """The variant sets whose current selection leads here."""

    def holds(self, spec: Sdf.PropertySpec) -> bool:
        return bool(self.layer == spec.layer and self.path == spec.path.GetParentPath())


def sites(prim: Usd.Prim) -> list[Site]:
    """Every place that the prim takes opinions from, strongest first."""

    def below(node: Pcp.NodeRef, variant_sets: frozenset[str]) -> Iterator[Site]:
        selections = (path for path in node.path.GetPrefixes() if path.IsPrimVariantSelectionPath())
        variant_sets |= {path.GetVariantSelection()[0] for path in selections}
        if node.CanContributeSpecs():
            yield from (Site(layer, node.path, variant_sets) for layer in node.layerStack.layers)
        for child in node.children:
            yield from below(child, variant_sets)

    # Nodes point into their index, which must outlive them.
    index = prim.GetPrimIndex()
    return list(below(index.rootNode, frozenset()))


def varying_sets(attribute: Usd.Attribute) -> set[str]:
    """The variant sets in which some variant, selected or not, has an opinion on the attribute."""
    found: set[str] = set()
    for site in sites(attribute.GetPrim()):
        path = site.path.AppendProperty(attribute.GetName())
        if site.layer.GetAttributeAtPath(path):
            found |= site.variant_sets
        for above in site.path.GetPrefixes():
            owner = site.layer.GetPrimAtPath(above)
            for name, variant_set in owner.variantSets.items() if owner else ():
                variants = (variant.primSpec.path for variant in variant_set.variantList)
                if any(site.layer.GetAttributeAtPath(path.ReplacePrefix(above, at)) for at in variants):
                    found.add(name)
    return found
