"""What the plugins see of a live stage, through OpenUSD's own validator."""

import math
import shutil

import pytest
from pxr import Ar, Sdf, Tf, Usd, UsdGeom, UsdShade, UsdUtils, UsdValidation

import normlint
from conftest import FIXTURES
from scenes import BROKEN, DIRECTX, DIRECTX_SCALE, OPENGL, material, mesh, png, scale, stage_of, write

MISMATCH = "handedness-mismatch"


def validate(stage):
    return UsdValidation.ValidationContext(keywords=["normlint"]).Validate(stage)


def faults(stage):
    return [error for error in validate(stage) if error.GetType() != UsdValidation.ValidationErrorType.Info]


def names(stage):
    return [error.GetName() for error in faults(stage)]


def fix(error, layer):
    (fixer,) = error.GetFixers()
    can_apply = fixer.CanApplyFix(error, Usd.EditTarget(layer))
    if can_apply and layer.anonymous:
        # OpenUSD saves the layer after the fix is written, and cannot.
        with pytest.raises(Tf.ErrorException, match="Cannot save anonymous layer"):
            fixer.ApplyFix(error, Usd.EditTarget(layer))
    else:
        assert fixer.ApplyFix(error, Usd.EditTarget(layer)) == can_apply
    return can_apply


@pytest.mark.parametrize("name", ["cubes.usda", "cubes.usdz", "cubes_broken.usda", "cubes_broken.usdz"])
def test_findings_are_those_of_the_command(cubes, name):
    stage = Usd.Stage.Open(str(cubes / name))
    found = [(error.GetName(), error.GetSites()[0].GetPrim().GetPath()) for error in validate(stage)]
    assert found == [(finding.rule, finding.prim) for finding in normlint.check(cubes / name).findings]


def test_sites_name_the_prim_the_attribute_and_the_winning_spec(cubes):
    library = write(cubes / "library.usda", material())
    stage = stage_of(cubes, 'def "Oak" (references = @./library.usda@</Mat>) {}')
    (error,) = faults(stage)
    prim, attribute, spec = error.GetSites()
    assert prim.GetPrim().GetPath() == "/Oak/Tex"
    assert attribute.GetProperty().GetPath() == "/Oak/Tex.inputs:scale"
    assert (spec.GetLayer().realPath, spec.GetPropertySpec().path) == (library, "/Mat/Tex.inputs:scale")


def test_unsaved_edits_and_the_session_layer_count(cubes):
    stage = Usd.Stage.Open(str(cubes / "cubes.usda"))
    file = stage.GetAttributeAtPath(f"{BROKEN}.inputs:file")
    file.Set("./opengl.png")
    assert names(stage) == [MISMATCH]
    stage.SetEditTarget(stage.GetSessionLayer())
    file.Set(str(cubes / "directx.png"))
    assert names(stage) == []


def test_a_muted_layer_does_not_count(cubes):
    write(cubes / "base.usda", material())
    patch = write(cubes / "patch.usda", f'over "Mat" {{\n over "Tex" {{\n{DIRECTX}\n}}\n}}')
    stage = stage_of(cubes, "(subLayers = [@./patch.usda@, @./base.usda@])")
    assert names(stage) == []
    stage.MuteLayer(patch)
    assert names(stage) == [MISMATCH]


def looks(selected, **bodies):
    variants = "\n".join(f'"{name}" {{\n{body}\n}}' for name, body in bodies.items())
    metadata = f'(variants = {{string look = "{selected}"}}\n variantSets = "look")'
    return f'{metadata} {{\n variantSet "look" = {{\n{variants}\n}}\n'


def swap(file):
    return f'over "Mat" {{\n over "Tex" {{\n asset inputs:file = @./{file}.png@\n}}\n}}'


def test_the_selected_variant_is_judged_and_fixed_in_place(cubes):
    stage = stage_of(cubes, f'def "Chair" {looks("a", a=material("./opengl.png"), b=material())} }}')
    look = stage.GetPrimAtPath("/Chair").GetVariantSet("look")
    assert names(stage) == []
    look.SetVariantSelection("b")
    assert fix(*faults(stage), stage.GetRootLayer())
    assert normlint.check(cubes / "scene.usda").ok


def test_a_fix_is_refused_when_other_variants_share_the_decode(cubes):
    variants = looks("b", a=swap("opengl"), b=swap("directx"))
    stage = stage_of(cubes, f'def "Chair" {variants} {material(None)} }}')
    assert not fix(*faults(stage), stage.GetRootLayer())


def test_a_fix_is_refused_when_an_unselected_variant_has_another_file(cubes):
    write(cubes / "chair.usda", f'def "Chair" {{ {material()} }}')
    variants = looks("a", a="", b=swap("opengl")).replace("(", "(references = @./chair.usda@</Chair>\n", 1)
    stage = stage_of(cubes, f'def "Chair" {variants} }}')
    assert not fix(*faults(stage), stage.GetRootLayer())


def test_an_unloaded_payload_is_said_and_draws_no_false_alarm(cubes):
    write(cubes / "library.usda", material())
    user = (
        'normal3f inputs:normal.connect = </Oak/Tex.outputs:rgb>\nuniform token info:id = "UsdPreviewSurface"'
    )
    text = f'def "Oak" (payload = @./library.usda@</Mat>) {{}}\ndef Shader "User" {{\n{user}\n}}'
    stage = stage_of(cubes, text, Usd.Stage.LoadNone)
    assert names(stage) == []
    assert "unloaded payload of /Oak" in validate(stage)[-1].GetMessage()
    stage.Load()
    assert names(stage) == [MISMATCH]


def test_an_arc_that_does_not_compose_and_a_mask_are_said(cubes):
    stage = stage_of(cubes, 'def "Oak" (references = @./absent.usda@) {}')
    stage.SetPopulationMask(Usd.StagePopulationMask(["/Oak"]))
    mask, arc = (error.GetMessage() for error in validate(stage))
    assert "population mask" in mask
    assert "absent.usda" in arc


def test_instances_are_reported_once_and_fixed_in_their_source(cubes):
    write(cubes / "chair.usda", f'def "Chair" {{ {material()} }}')
    arcs = "(instanceable = true\n references = @./chair.usda@</Chair>)"
    stage = stage_of(cubes, "\n".join(f'def "Chair{n}" {arcs} {{}}' for n in range(3)))
    (error,) = faults(stage)
    assert not fix(error, stage.GetRootLayer())
    assert fix(error, error.GetSites()[-1].GetLayer())
    assert scale(stage, "/Chair2/Mat/Tex") == DIRECTX_SCALE


def test_the_prototypes_of_a_point_instancer_are_seen(cubes):
    stage = stage_of(cubes, f'def PointInstancer "Crowd" {{\n over "Prototypes" {{ {material()} }}\n}}')
    assert names(stage) == [MISMATCH]


def test_a_material_in_a_class_counts_only_if_it_is_bound(cubes):
    stage = stage_of(cubes, f'class "Looks" {{ {material()} }}' + mesh(binding=""))
    assert names(stage) == []
    stage.GetPrimAtPath("/Quad").CreateRelationship("material:binding").SetTargets(["/Looks/Mat"])
    assert names(stage) == [MISMATCH]


def test_a_stage_in_memory_is_judged_and_fixed(cubes):
    stage = Usd.Stage.CreateInMemory()
    stage.GetRootLayer().ImportFromString(f"#usda 1.0\n{material(cubes / 'directx.png')}")
    assert fix(*faults(stage), stage.GetRootLayer())
    assert names(stage) == []


def test_the_resolver_context_of_the_stage_finds_textures(cubes, tmp_path):
    layer = Sdf.Layer.FindOrOpen(write(tmp_path / "scene.usda", material("directx.png")))
    assert names(Usd.Stage.Open(layer)) == ["missing-texture"]
    assert names(Usd.Stage.Open(layer, Ar.DefaultResolverContext([str(cubes)]))) == [MISMATCH]


@pytest.mark.parametrize("packaged", [False, True])
def test_every_udim_tile_is_read(cubes, packaged):
    shutil.copy(cubes / "opengl.png", cubes / "n.1001.png")
    shutil.copy(cubes / "directx.png", cubes / "n.1012.png")
    asset = write(cubes / "tiles.usda", material("./n.<UDIM>.png"))
    if packaged:
        layer, asset = asset, str(cubes / "tiles.usdz")
        assert UsdUtils.CreateNewUsdzPackage(layer, asset)
    stage = Usd.Stage.Open(asset)
    (error,) = faults(stage)
    assert error.GetName() == MISMATCH
    assert "n.1012.png" in error.GetMessage()


def test_every_time_sample_is_judged(cubes):
    files = "asset inputs:file.timeSamples = {1: @./opengl.png@, 2: @./directx.png@}"
    stage = stage_of(cubes, material(None, f"{OPENGL}\n{files}"))
    (error,) = faults(stage)
    assert error.GetName() == MISMATCH
    assert not fix(error, stage.GetRootLayer())


def color_managed():
    return material("./opengl.png", OPENGL.replace("float4", "color4f")).replace('"UsdUV', '"ND_UsdUV')


def test_a_color_space_above_a_later_instance_counts(cubes):
    write(cubes / "chair.usda", f'def "Chair" {{ {color_managed()} }}')
    chair = 'def "Chair" (instanceable = true\n references = @./chair.usda@</Chair>) {}'
    space = 'uniform token colorSpace:name = "srgb_texture"'
    stage = stage_of(cubes, f'{chair}\ndef "Odd" {{\n{space}\n{chair}\n}}')
    (error,) = faults(stage)
    assert error.GetName() == "srgb-decode"
    assert error.GetSites()[0].GetPrim().GetPath().HasPrefix("/Odd")


def test_color_space_metadata_counts(cubes):
    stage = stage_of(cubes, color_managed())
    assert names(stage) == []
    stage.GetAttributeAtPath("/Mat/Tex.inputs:file").SetColorSpace("srgb_texture")
    assert names(stage) == ["srgb-decode"]


@pytest.mark.parametrize(("primvar", "expected"), [("st", []), ("map1", ["missing-uv"])])
def test_bound_meshes_need_the_coordinates(cubes, primvar, expected):
    assert names(stage_of(cubes, material(decode=DIRECTX) + mesh(primvar))) == expected


def test_an_object_space_map_is_solved_on_the_real_mesh(cubes):
    def on_sphere(u, v):
        around, up = 2 * math.pi * u, math.pi * (v - 0.5) * 0.9
        return math.cos(up) * math.sin(around), math.sin(up), math.cos(up) * math.cos(around)

    (cubes / "ball.png").write_bytes(png(128, on_sphere))
    stage, side = stage_of(cubes, material("./ball.png")), 17
    ball = UsdGeom.Mesh.Define(stage, "/Ball")
    uvs = [(column / (side - 1), row / (side - 1)) for row in range(side) for column in range(side)]
    corners = [row * side + column for row in range(side - 1) for column in range(side - 1)]
    ball.CreatePointsAttr([on_sphere(*uv) for uv in uvs])
    ball.CreateFaceVertexCountsAttr([4] * len(corners))
    ball.CreateFaceVertexIndicesAttr([at + step for at in corners for step in (0, 1, side + 1, side)])
    UsdGeom.PrimvarsAPI(ball).CreatePrimvar("st", Sdf.ValueTypeNames.TexCoord2fArray, "vertex").Set(uvs)
    UsdShade.MaterialBindingAPI.Apply(ball.GetPrim()).Bind(UsdShade.Material.Get(stage, "/Mat"))
    stage.Save()
    report = normlint.check(cubes / "scene.usda")
    assert report.assets[0].normal_maps[0].object_space_axes == "+r+g+b"
    assert report.findings[0].message in faults(stage)[0].GetMessage()


def test_the_configuration_above_the_root_layer_counts(cubes):
    stage = Usd.Stage.Open(str(cubes / "cubes_broken.usdz"))
    for config in [
        f'ignore = ["{MISMATCH}"]',
        '[[suppress]]\nprims = ["/Cubes/DirectX"]',
        '[[suppress]]\npaths = ["cubes/cubes_broken.usdz"]',
        '[[texture]]\npaths = ["cubes_broken.usdz[directx.png]"]\nhandedness = "opengl"',
        'exclude = ["cubes"]',
    ]:
        (cubes.parent / "normlint.toml").write_text(config)
        assert names(stage) == [], config
    (cubes.parent / "normlint.toml").write_text('tagret = "usd"')
    assert names(stage) == ["normlint-failure"]


def test_a_failure_of_ours_is_reported(cubes, monkeypatch):
    stage = Usd.Stage.Open(str(cubes / "cubes.usda"))
    monkeypatch.delattr("normlint._native.check_snapshot")
    assert names(stage) == ["normlint-failure"]


def test_a_resolver_that_fails_gives_an_unreadable_texture(cubes, monkeypatch):
    def fail(*_):
        raise OSError("the server is down\n::error \x1b[2J")

    monkeypatch.setattr("normlint._live.files.Files.read", fail)
    stage = stage_of(cubes, material())
    (error,) = faults(stage)
    assert error.GetName() == "unreadable-texture"
    assert "the server is down" in error.GetMessage()
    assert error.GetMessage().isprintable()


def test_the_fixer_makes_the_broken_fixture_clean(cubes):
    stage = Usd.Stage.Open(str(cubes / "cubes_broken.usda"))
    (error,) = faults(stage)
    # The plugin keeps the repairs of the latest stage only, and must find this one's again.
    other = Usd.Stage.Open(str(cubes / "cubes.usda"))
    assert names(other) == []
    assert fix(error, stage.GetRootLayer())
    assert normlint.check(cubes / "cubes_broken.usda").ok


def test_a_package_is_fixed_in_the_session_layer_only(cubes):
    stage = Usd.Stage.Open(str(cubes / "cubes_broken.usdz"))
    (error,) = faults(stage)
    assert not fix(error, stage.GetRootLayer())
    assert fix(error, stage.GetSessionLayer())
    assert names(stage) == []


@pytest.mark.parametrize(
    "decode",
    [
        "",
        "float3 inputs:scale = (2, 2, 2)\nfloat3 inputs:bias = (-1, -1, -1)",
        "float4 inputs:scale = None",
        "float4 inputs:scale.timeSamples = {5: (2, 2, 2, 1)}\nfloat4 inputs:bias = (-1, -1, -1, 0)",
    ],
)
@pytest.mark.parametrize("layer_of", [Usd.Stage.GetRootLayer, Usd.Stage.GetSessionLayer])
def test_fixing_each_finding_in_turn_leaves_none(cubes, decode, layer_of):
    stage = stage_of(cubes, material(decode=decode).replace('"raw"', '"auto"'))
    errors = faults(stage)
    assert len(errors) > 1
    assert all(fix(error, layer_of(stage)) for error in errors)
    assert names(stage) == []


def test_a_fix_is_refused_in_a_layer_where_it_would_lose(cubes):
    write(cubes / "weak.usda", "")
    stage = stage_of(cubes, "(subLayers = [@./weak.usda@])" + material())
    assert not fix(*faults(stage), stage.GetLayerStack()[-1])


def test_a_fix_is_refused_once_the_texture_has_been_swapped(cubes):
    stage = stage_of(cubes, material())
    (error,) = faults(stage)
    stage.GetAttributeAtPath("/Mat/Tex.inputs:file").Set("./opengl.png")
    assert not fix(error, stage.GetRootLayer())


def test_a_referenced_opinion_that_suits_its_own_file_is_overridden_and_not_edited(cubes):
    write(cubes / "library.usda", f'def "Chair" {{ {material("./opengl.png")} }}')
    stage = stage_of(cubes, f'def "Chair" (references = @./library.usda@</Chair>) {{\n{swap("directx")}\n}}')
    (error,) = faults(stage)
    assert not fix(error, error.GetSites()[-1].GetLayer())
    assert fix(error, stage.GetRootLayer())
    assert normlint.check([cubes / "scene.usda", cubes / "library.usda"]).ok


def test_an_opinion_that_another_prim_inherits_is_left_alone(cubes):
    heir = f'def "Heir" (references = </Chair>) {{\n{swap("opengl")}\n}}'
    stage = stage_of(cubes, f'def "Chair" {{ {material()} }}\n{heir}')
    assert not fix(*faults(stage), stage.GetRootLayer())


INTERFACE = (
    "float4 inputs:scale.connect = </Mat.inputs:scale>\nfloat4 inputs:bias.connect = </Mat.inputs:bias>"
)
COLOR = 'def Shader "Color" {\nuniform token info:id = "UsdUVTexture"\n' + INTERFACE + "\n}"


def test_a_value_on_the_interface_of_a_material_is_fixed_there(cubes):
    stage = stage_of(cubes, material(decode=INTERFACE, interface=OPENGL))
    assert fix(*faults(stage), stage.GetRootLayer())
    assert scale(stage, "/Mat") == DIRECTX_SCALE


@pytest.mark.parametrize(
    ("parts", "user"),
    [
        ({"decode": INTERFACE, "interface": OPENGL, "more": COLOR}, "/Mat/Color"),
        ({"surface": "color3f inputs:diffuseColor.connect = </Mat/Tex.outputs:rgb>"}, "diffuseColor"),
    ],
)
def test_a_value_that_also_serves_a_color_is_left_alone(cubes, parts, user):
    stage = stage_of(cubes, material(**parts))
    (error,) = faults(stage)
    assert user in error.GetMessage()
    assert not fix(error, stage.GetRootLayer())


def test_a_fix_that_needs_a_new_image_is_refused(cubes):
    (cubes / "normlint.toml").write_text('target = "arkit"')
    stage = stage_of(cubes, material(decode=DIRECTX))
    assert normlint.check(cubes / "scene.usda").findings[0].fix.safety == "safe"
    (error,) = faults(stage)
    assert "new image" in error.GetMessage()
    assert not fix(error, stage.GetRootLayer())


def test_an_unsafe_fix_is_not_offered(cubes):
    shutil.copy(FIXTURES / "rules" / "height.png", cubes / "directx.png")
    stage = stage_of(cubes, material())
    assert normlint.check(cubes / "scene.usda").findings[0].fix.safety == "unsafe"
    assert not fix(*faults(stage), stage.GetRootLayer())


def test_a_materialx_document_is_followed_whether_or_not_the_host_reads_it(cubes):
    text = (FIXTURES / "materialx" / "oak_1_39.mtlx").read_text()
    (cubes / "oak.mtlx").write_text(text.replace('value="1, -1"', 'value="1, 1"'))
    stage = stage_of(cubes, 'def "Looks" (references = @./oak.mtlx@</MaterialX>) {}')
    assert names(stage) == [MISMATCH]


def test_an_mdl_material_is_followed_and_fixed(cubes):
    stage = stage_of(
        cubes,
        """def Material "Mat" {
            token outputs:mdl:surface.connect = <Pbr.outputs:out>
            def Shader "Pbr" {
                uniform token info:implementationSource = "sourceAsset"
                uniform asset info:mdl:sourceAsset = @OmniPBR.mdl@
                uniform token info:mdl:sourceAsset:subIdentifier = "OmniPBR"
                asset inputs:normalmap_texture = @./opengl.png@
                token outputs:out
            }
        }""",
    )
    (error,) = faults(stage)
    assert error.GetName() == MISMATCH
    assert fix(error, stage.GetRootLayer())
    assert stage.GetAttributeAtPath("/Mat/Pbr.inputs:flip_tangent_v").Get() is False
    assert names(stage) == []


def test_the_mesh_testifies_on_a_live_stage(tmp_path):
    stage = Usd.Stage.Open(str(shutil.copytree(FIXTURES / "baked", tmp_path / "baked") / "cube.usda"))
    assert names(stage) == []
    stage.GetAttributeAtPath("/Cube/Material/Normal.inputs:scale").Set((-2, 2, 2, 1))
    stage.GetAttributeAtPath("/Cube/Material/Normal.inputs:bias").Set((1, -1, -1, 0))
    assert names(stage) == [MISMATCH]
    stage.GetAttributeAtPath("/Cube/Shape.normals").Set([(0, 0, 1)])
    assert names(stage) == ["bad-mesh-normals"]
