"""Turns the rules' fixes into repairs, unless something else on the stage depends on the same values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from pxr import Sdf, Usd

from .._results import Edit, Finding
from .opinions import sites
from .repair import Change, Repair, RepairError, Value, file_of, state_of
from .snapshot import Snapshot

DECODE_INPUTS = ("inputs:file", "inputs:scale", "inputs:bias", "inputs:sourceColorSpace")


def safe_edits(finding: Finding) -> tuple[Edit, ...]:
    return finding.fix.edits if finding.fix and finding.fix.safety == "safe" else ()


class Sharing:
    """Knows who reads each value of a stage, and who asks for it to change."""

    def __init__(self, stage: Usd.Stage, snapshot: Snapshot, findings: tuple[Finding, ...]) -> None:
        self._stage, self._snapshot = stage, snapshot
        self._asked = {
            (finding.prim, _attribute(edit), edit.value)
            for finding in findings
            for edit in safe_edits(finding)
        }
        self._wanted = {(attribute, value) for _, attribute, value in self._asked}
        self._known_bystanders: dict[tuple[Sdf.Path, str, Value], list[str]] = {}

    def repair(self, finding: Finding) -> Repair:
        """Raises `RepairError` if the finding's edits would do harm wherever they were written."""
        shader = self._stage.GetPrimAtPath(finding.prim)
        for output in shader.GetAuthoredPropertiesInNamespace("outputs"):
            for reader in self._inputs_fed_by(output.GetPath()) if output.GetBaseName() != "a" else ():
                if reader.name != "inputs:in" and "normal" not in reader.name.lower():
                    raise RepairError(f"the texture also feeds {reader}")
        decode = [self._source(shader.GetAttribute(name)) for name in DECODE_INPUTS]
        edited = [self._stage.GetAttributeAtPath(_attribute(edit)) for edit in safe_edits(finding)]
        if any(attribute and attribute.GetNumTimeSamples() > 1 for attribute in decode + edited):
            raise RepairError("its inputs are animated")
        changes = tuple(self._change(finding, edit) for edit in safe_edits(finding))
        file = decode[0]
        inputs = tuple(str(attribute.GetPath()) for attribute in decode if attribute)
        return Repair(changes, str(file.GetPath()), file_of(file), inputs)

    def _change(self, finding: Finding, edit: Edit) -> Change:
        path = _attribute(edit)
        for reader in self._inputs_fed_by(path):
            prim = str(reader.GetPrimPath())
            is_own = prim == finding.prim or self._reads(reader.GetPrimPath(), finding.prim)
            if not is_own and (prim, path, edit.value) not in self._asked:
                raise RepairError(f"the same {edit.attribute} also serves {reader}")
        places = {site.path for site in sites(self._stage.GetPrimAtPath(edit.prim))}
        bystanders = {prim for place in places for prim in self._bystanders(place, edit)}
        before = state_of(self._stage.GetAttributeAtPath(path))
        return Change(edit.prim, edit.attribute, edit.type, edit.value, before, tuple(sorted(bystanders)))

    def _bystanders(self, place: Sdf.Path, edit: Edit) -> list[str]:
        """The prims that take opinions from a spec path, and do not ask for this edit."""
        # Thousands of references to one asset all ask the same.
        key = (place, edit.attribute, edit.value)
        if key not in self._known_bystanders:
            attributes = (prim.AppendProperty(edit.attribute) for prim in self._prims_by_place[place])
            unasked = (path for path in attributes if (path, edit.value) not in self._wanted)
            self._known_bystanders[key] = [str(path.GetPrimPath()) for path in unasked]
        return self._known_bystanders[key]

    @cached_property
    def _prims_by_place(self) -> defaultdict[Sdf.Path, set[Sdf.Path]]:
        """For each spec path, the prims that take opinions from it in some layer."""
        prims = defaultdict(set)
        for path, prim in self._snapshot.shading.items():
            for site in sites(prim):
                prims[site.path].add(path)
        return prims

    def _inputs_fed_by(self, source: Sdf.Path) -> Iterator[Sdf.Path]:
        """The shader inputs that an attribute leads to, through any materials and node graphs."""
        seen, waiting = {source}, [source]
        while waiting:
            for reader in set(self._snapshot.readers.get(waiting.pop(), ())) - seen:
                seen.add(reader)
                if self._snapshot.shading[reader.GetPrimPath()].GetTypeName() == "Shader":
                    yield reader
                else:
                    waiting.append(reader)

    def _reads(self, node: Sdf.Path, texture: str | None) -> bool:
        """Whether `node` is one that the texture feeds, as MaterialX's normalmap is."""
        outputs = self._stage.GetPrimAtPath(texture).GetAuthoredPropertiesInNamespace("outputs")
        fed = (reader for output in outputs for reader in self._inputs_fed_by(output.GetPath()))
        return node.AppendProperty("inputs:in") in fed

    def _source(self, attribute: Usd.Attribute) -> Usd.Attribute:
        """The input that gives `attribute` its value: itself, or one on a material's interface."""
        source, seen = attribute, set()
        while attribute and attribute.GetPath() not in seen:
            seen.add(attribute.GetPath())
            source = attribute if attribute.HasAuthoredValue() else source
            connections = attribute.GetConnections()
            attribute = self._stage.GetAttributeAtPath(connections[0]) if connections else None
        return source


def _attribute(edit: Edit) -> Sdf.Path:
    return Sdf.Path(edit.prim).AppendProperty(edit.attribute)
