"""The plugin for `usd-validation-nvidia`, which finds it through an entry point."""

from __future__ import annotations

from dataclasses import dataclass

from pxr import Sdf, Usd
from usd_validation_nvidia import BaseRuleChecker, IssueSeverity, Suggestion, register_rule, unregister_rule
from usd_validation_nvidia import Issue as HostIssue

from ._live import FAILURE, Issue, Repair, RepairError, review

__all__ = ["NormlintChecker", "Plugin"]

_SEVERITIES = {"error": IssueSeverity.FAILURE, "warning": IssueSeverity.WARNING, "note": IssueSeverity.INFO}


class NormlintChecker(BaseRuleChecker):  # type: ignore[misc]
    """Compares how each normal map is declared with what its pixels hold.

    Disable NormalMapTextureChecker when fixing: its fix undoes a correct DirectX declaration.
    """

    def CheckStage(self, stage: Usd.Stage) -> None:
        for issue in review(stage):
            self._report(stage, issue)

    def _report(self, stage: Usd.Stage, issue: Issue) -> None:
        at, suggestion = issue.attribute or issue.prim or stage, None
        if repair := issue.repair:
            try:
                layer = repair.best_layer(stage)
            except RepairError as reason:
                issue = issue.without_repair(reason)
            else:
                suggestion = Suggestion(_Fix(repair), "Declare the normal map as it measures", at=[layer])
                at = _leading_to(layer, at)
        # To this host an error is a fault of the validator, and a failure one of the asset.
        severity = IssueSeverity.ERROR if issue.rule == FAILURE else _SEVERITIES[issue.severity]
        self._AddIssue(HostIssue(issue.message, severity, type(self), at, suggestion))


def _leading_to(layer: Sdf.Layer, at: Usd.Object) -> Usd.Object | tuple[Sdf.Layer, Usd.Object]:
    """The host fixes only in a layer where the issue's location has a spec, unless the location names it."""
    strongest = next((spec for spec in at.GetPrim().GetPrimStack() if spec.layer == layer), None)
    has_spec = strongest and (isinstance(at, Usd.Prim) or at.GetName() in strongest.attributes)
    return at if has_spec else (layer, at)


@dataclass(frozen=True)
class _Fix:
    """A class and not a closure, so that issues can be pickled between the host's processes."""

    repair: Repair

    def __call__(self, stage: Usd.Stage, _: object) -> None:
        self.repair.apply(stage, stage.GetEditTarget())


class Plugin:
    """Adds `NormlintChecker` to the rules that run by default."""

    def on_startup(self) -> None:
        register_rule("Material")(NormlintChecker)

    def on_shutdown(self) -> None:
        unregister_rule(NormlintChecker)
