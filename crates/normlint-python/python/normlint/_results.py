"""Results, as plain immutable values. Their fields are those of the JSON report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

Json = Mapping[str, Any]
Confidence = Literal["high", "medium", "low"]
Handedness = Literal["opengl", "directx", "mixed", "undetermined"]
Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Texture:
    """How one image is encoded, going by its pixels alone."""

    path: str | None
    """None for an image that was given as bytes."""
    kind: Literal["tangent", "xy-only", "object-space", "height", "other"]
    z_range: Literal["signed", "unsigned", "undetermined"]
    handedness: Handedness
    confidence: Confidence
    json: Json = field(repr=False, compare=False)
    """The whole measurement, with the evidence for each verdict."""


@dataclass(frozen=True)
class NormalMap:
    """A texture shader that feeds a normal input. What is not authored is None."""

    prim: str
    file: str
    scale: tuple[float, float, float, float] | None
    bias: tuple[float, float, float, float] | None
    source_color_space: str | None
    object_space_axes: str | None
    variants: tuple[str, ...]
    textures: tuple[Texture, ...]
    """The image, or each UDIM tile."""
    status: Literal["verified", "faulty", "undetermined", "unchecked"] = "unchecked"
    handedness: Handedness = "undetermined"
    """Of the texels that it uses, from all the evidence."""
    signs: str | None = None
    """What red and green hold, such as "+x-y"; None unless each is known."""
    evidence: tuple[str, ...] = ()


@dataclass(frozen=True)
class Asset:
    """One layer or package that was checked."""

    path: str
    normal_maps: tuple[NormalMap, ...]


@dataclass(frozen=True)
class Location:
    """The opinion that won. A binary layer has no lines or columns."""

    layer: str
    line: int | None
    column: int | None
    path: str | None
    """The prim or property inside the layer."""


@dataclass(frozen=True)
class Edit:
    """One attribute value to write."""

    layer: str
    prim: str
    attribute: str
    type: str
    time: float | None
    """The time of the sample to replace; None for the default value."""
    value: tuple[float, ...] | float | bool | str
    usda: str


@dataclass(frozen=True)
class Fix:
    """A repair that normlint can make."""

    safety: Literal["safe", "unsafe"]
    edits: tuple[Edit, ...]
    """Empty if it writes new pixels or repacks a package."""
    refused: str | None
    """Why it was not made, or would not be."""
    assumes: str | None = None
    """What it takes for granted, since no evidence shows it."""
    cost: str | None = None
    """What is still wrong afterward in some viewers or tools."""


@dataclass(frozen=True)
class Island:
    """A UV island whose texels are stored otherwise than the rest of its map."""

    uv_bounds: tuple[float, float, float, float]
    """The least U and V, and then the greatest."""
    share: float
    """Its share of the surface that reads the image, from 0 to 1."""
    meshes: tuple[str, ...]
    signs: tuple[str, ...]
    """What its red and green may hold, such as "+x-y"."""


@dataclass(frozen=True)
class Finding:
    """One fault, or one thing that could not be checked."""

    rule: str
    severity: Severity
    confidence: Confidence
    asset: str
    prim: str | None
    texture: str | None
    title: str
    message: str
    help: str
    location: Location
    variants: tuple[str, ...]
    meshes: tuple[str, ...]
    affects: tuple[str, ...]
    """Every checked asset that has this same fault."""
    fix: Fix | None
    degrees: float | None = None
    """The mean angle between the normals shown and those meant; None where that has no meaning."""
    islands: tuple[Island, ...] = ()
    """For `mixed-handedness`, the UV islands that are wrong, the largest first."""


@dataclass(frozen=True)
class Coverage:
    """How many distinct normal maps have each status."""

    verified: int = 0
    faulty: int = 0
    undetermined: int = 0
    unchecked: int = 0


@dataclass(frozen=True)
class Summary:
    """Counts of assets and findings."""

    assets: int
    normal_maps: int
    errors: int
    warnings: int
    notes: int
    excluded: int
    """Assets that a configuration left out."""
    coverage: Coverage = Coverage()
    gltf_passed_by: int = 0
    """glTF files that a folder search left out, since `gltf` was not set."""


@dataclass(frozen=True)
class Resized:
    """The size in bytes of a file that a fix of glTF wrote, and of the file that it replaces."""

    file: str
    before: int
    after: int


@dataclass(frozen=True)
class Report:
    """Everything that a check found."""

    assets: tuple[Asset, ...]
    findings: tuple[Finding, ...]
    """After a fix, those that are left."""
    fixed: tuple[Finding, ...]
    written: tuple[str, ...]
    """The files that a fix wrote."""
    diff: str | None
    """What a fix would change, when only that was asked for."""
    summary: Summary
    json: Json = field(repr=False, compare=False)
    """The same as `normlint check --format json` gives."""
    replaced: tuple[str, ...] = ()
    """The images that a fix replaced with new ones, and left where they were."""
    why_empty: str | None = None
    """Why no asset was checked, if none was."""
    resized: tuple[Resized, ...] = ()
    """How a fix of glTF changed the size of each file that it wrote."""

    @property
    def ok(self) -> bool:
        """Whether no finding is an error."""
        return self.summary.errors == 0


_Result = TypeVar("_Result")

_NESTED: Mapping[tuple[type, str], type] = {
    (Report, "assets"): Asset,
    (Report, "findings"): Finding,
    (Report, "fixed"): Finding,
    (Report, "summary"): Summary,
    (Report, "resized"): Resized,
    (Summary, "coverage"): Coverage,
    (Asset, "normal_maps"): NormalMap,
    (NormalMap, "textures"): Texture,
    (Finding, "location"): Location,
    (Finding, "fix"): Fix,
    (Finding, "islands"): Island,
    (Fix, "edits"): Edit,
}


def from_json(result: type[_Result], record: Json) -> _Result:
    """Builds one of the classes above from its JSON object."""

    def convert(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return tuple(convert(name, item) for item in value)
        return from_json(_NESTED[result, name], value) if isinstance(value, dict) else value

    names = [member.name for member in fields(result) if member.name in {*record, "json"}]  # type: ignore[arg-type]
    return result(**{name: record if name == "json" else convert(name, record[name]) for name in names})
