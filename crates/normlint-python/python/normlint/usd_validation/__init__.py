"""The plugin for OpenUSD's UsdValidation, which imports this module when it first needs the validator."""

from __future__ import annotations

from pxr import Sdf, Tf, Usd, UsdValidation

from .._live import Issue, Repair, RepairError, review

_ERROR_TYPES = {
    "error": UsdValidation.ValidationErrorType.Error,
    "warning": UsdValidation.ValidationErrorType.Warn,
    "note": UsdValidation.ValidationErrorType.Info,
}

# An error made in Python can carry no data, so the repairs of the latest stage are kept here. For an error
# from an earlier stage, that stage is reviewed again.
_latest: dict[tuple[str, Sdf.Path, str], Repair | None] = {}


def _key(stage: Usd.Stage, prim: Usd.Prim, message: str) -> tuple[str, Sdf.Path, str]:
    return repr(stage), prim.GetPath(), message


def _review(stage: Usd.Stage) -> list[Issue]:
    global _latest
    issues = review(stage)
    _latest = {_key(stage, issue.prim, issue.message): issue.repair for issue in issues if issue.prim}
    return issues


def _validate(stage: Usd.Stage, _: UsdValidation.ValidationTimeRange) -> list[UsdValidation.ValidationError]:
    return [
        UsdValidation.ValidationError(
            issue.rule, _ERROR_TYPES[issue.severity], _sites(stage, issue), issue.message
        )
        for issue in _review(stage)
    ]


def _sites(stage: Usd.Stage, issue: Issue) -> list[UsdValidation.ValidationErrorSite]:
    """The prim, then any attribute, then the spec in its layer."""
    paths = [found.GetPath() for found in (issue.prim or stage.GetPseudoRoot(), issue.attribute) if found]
    sites = [UsdValidation.ValidationErrorSite(stage, path) for path in paths]
    if issue.spec:
        sites.append(UsdValidation.ValidationErrorSite(issue.spec.layer, issue.spec.path))
    return sites


def _repair_of(error: UsdValidation.ValidationError) -> tuple[Repair, Usd.Stage]:
    site = error.GetSites()[0]
    stage = site.GetStage()
    if not stage or not site.GetPrim():
        raise RepairError("its prim is gone")
    key = _key(stage, site.GetPrim(), error.GetMessage())
    if key not in _latest:
        _review(stage)
    if not (repair := _latest.get(key)):
        raise RepairError("it has no safe fix")
    return repair, stage


def _can_apply(error: UsdValidation.ValidationError, target: Usd.EditTarget, _: Usd.TimeCode) -> bool:
    try:
        repair, stage = _repair_of(error)
        repair.edits(stage, target)
    except RepairError:
        return False
    return True


def _apply(error: UsdValidation.ValidationError, target: Usd.EditTarget, _: Usd.TimeCode) -> bool:
    try:
        repair, stage = _repair_of(error)
        repair.apply(stage, target)
    except RepairError as reason:
        Tf.Warn(f"{error.GetName()} was not fixed, since {reason}")
        return False
    return True


UsdValidation.ValidationRegistry().RegisterPluginStageValidator(
    f"{__name__}:NormalMaps",
    _validate,
    fixers=[
        UsdValidation.ValidationFixer(
            name="DeclareAsMeasured",
            description="Writes the scale, bias and color space that suit the normal map's pixels.",
            fixerImplFn=_apply,
            canApplyFn=_can_apply,
            keywords=["normlint"],
        )
    ],
)
