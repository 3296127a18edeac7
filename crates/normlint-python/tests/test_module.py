import dataclasses
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import normlint
from pages import ROOT
from scenes import BROKEN, DIRECTX_SCALE


def rules(findings):
    return [finding.rule for finding in findings]


def test_a_finding_says_where_the_fault_is_and_what_to_write(cubes):
    report = normlint.check(cubes / "cubes_broken.usda", ignore="viewer-dependent-decode")
    (finding,) = report.findings
    assert not report.ok
    assert (finding.rule, finding.severity, finding.prim) == ("handedness-mismatch", "error", BROKEN)
    line = (cubes / "cubes_broken.usda").read_text().splitlines()[finding.location.line - 1]
    assert "inputs:scale" in line
    assert finding.fix.edits[0].value == DIRECTX_SCALE
    assert report.assets[0].normal_maps[2].textures[0].handedness == "directx"
    with pytest.raises(dataclasses.FrozenInstanceError):
        finding.rule = "another"


def test_a_folder_gives_the_same_report_as_the_command(cubes):
    command = [sys.executable, "-m", "normlint", "check", "--format", "json", cubes]
    report = normlint.check([cubes])
    assert report.summary.assets == 4
    assert report.json == json.loads(subprocess.run(command, capture_output=True).stdout)


@pytest.mark.parametrize("name", ["cubes_broken.usda", "cubes_broken.usdz"])
def test_fix_makes_an_asset_clean(cubes, name):
    report = normlint.fix(cubes / name)
    assert rules(report.fixed) == ["handedness-mismatch"]
    assert report.written == (str(cubes / name),)
    assert normlint.check(cubes / name).ok


def test_a_diff_writes_nothing(cubes):
    before = (cubes / "cubes_broken.usda").read_bytes()
    assert "(2, -2, 2, 1)" in normlint.fix(cubes / "cubes_broken.usda", diff=True).diff
    assert (cubes / "cubes_broken.usda").read_bytes() == before


def test_the_nearest_configuration_counts_unless_an_option_overrules_it(cubes):
    (cubes.parent / "normlint.toml").write_text('target = "arkit"\nexclude = ["*_broken.*"]')
    report = normlint.check(cubes)
    assert (report.ok, report.summary.excluded) == (False, 2)
    assert normlint.check(cubes, target="usd").ok
    assert normlint.check(cubes, select=["missing-texture"]).findings == ()


def test_an_unreadable_asset_is_a_finding(tmp_path):
    (tmp_path / "bad.usda").write_text("#usda 1.0\ndef {")
    assert rules(normlint.check(tmp_path).findings) == ["unreadable-asset"]


@pytest.mark.parametrize(
    ("options", "exception", "text"),
    [
        ({"paths": "absent.usda"}, FileNotFoundError, "absent.usda"),
        ({"paths": []}, normlint.UsageError, "no paths"),
        ({"paths": 3}, TypeError, "PathLike"),
        ({"select": "handedness-mismach"}, normlint.UsageError, "did you mean handedness-mismatch"),
        ({"target": "ios"}, normlint.UsageError, "arkit"),
        ({"jobs": 0}, normlint.UsageError, "jobs"),
        ({"config": "absent.toml"}, FileNotFoundError, "absent.toml"),
        ({"config": __file__}, normlint.UsageError, "test_module.py"),
        ({"search_paths": __file__}, NotADirectoryError, "test_module.py"),
    ],
)
def test_wrong_usage_names_its_cause(cubes, options, exception, text):
    with pytest.raises(exception, match=text):
        normlint.check(**{"paths": cubes, **options})


def test_analyze_takes_a_path_or_bytes(cubes):
    texture = normlint.analyze(cubes / "directx.png")
    assert (texture.kind, texture.z_range, texture.handedness) == ("tangent", "signed", "directx")
    assert texture.json["curl"]["correlation"] < 0
    assert normlint.analyze((cubes / "directx.png").read_bytes()) == dataclasses.replace(texture, path=None)


def test_analyze_refuses_what_is_no_image(cubes):
    with pytest.raises(normlint.UnreadableImageError, match=r"cubes\.usda"):
        normlint.analyze(cubes / "cubes.usda")
    with pytest.raises(normlint.UnreadableImageError, match="empty"):
        normlint.analyze(b"")
    with pytest.raises(normlint.UsageError, match="not a regular file"):
        normlint.analyze(cubes)


def test_the_module_works_without_openusd(cubes):
    script = "import sys; sys.modules['pxr'] = None; from normlint import *; assert check(sys.argv[1]).ok"
    assert subprocess.run([sys.executable, "-c", script, cubes / "cubes.usdz"]).returncode == 0


def test_a_group_selects_or_ignores_its_rules(cubes):
    broken = cubes / "cubes_broken.usda"
    assert not normlint.check(broken, select="maps").ok
    assert normlint.check(broken, select=["files", "meshes"]).ok
    assert normlint.check(broken, ignore="maps").ok


def test_realitykit_verifies_only_one_of_the_cubes(cubes):
    report = normlint.check(cubes / "cubes.usda", target="realitykit")
    assert [normal_map.status for normal_map in report.assets[0].normal_maps].count("verified") == 1


def test_a_check_of_no_asset_says_why(tmp_path):
    assert normlint.check(tmp_path).why_empty == "no USD file was found"


def test_an_empty_selection_draws_a_warning(cubes):
    with pytest.warns(UserWarning, match="no rule runs"):
        assert normlint.check(cubes, select=[]).ok


def test_a_baseline_hides_what_it_recorded(cubes):
    baseline = cubes / "baseline.json"
    normlint.check(cubes, write_baseline=baseline)
    report = normlint.check(cubes, baseline=baseline)
    assert report.ok
    assert report.json["summary"]["baselined"] > 0


def test_a_fix_can_go_to_a_copy(cubes):
    package, copy = cubes / "cubes_broken.usdz", cubes / "copy.usdz"
    assert normlint.fix(package, output=copy).fixed[0].degrees > 1
    assert normlint.check(copy).ok
    assert not normlint.check(package).ok
    with pytest.raises(normlint.UsageError, match="exists already"):
        normlint.fix(package, output=copy)


def test_gltf_is_searched_for_only_when_asked_and_is_fixed(tmp_path: Path) -> None:
    shutil.copy(ROOT / "fixtures/gltf/compressed/jpeg.glb", tmp_path)
    assert normlint.check(tmp_path).summary.gltf_passed_by == 1
    assert rules(normlint.check(tmp_path, gltf=True).findings) == ["handedness-mismatch"]
    report = normlint.fix(tmp_path, gltf=True, unsafe_fixes=True)
    assert report.ok
    assert len(report.resized) == 1
