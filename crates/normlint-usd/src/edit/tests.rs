use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{AttributeEdit, ColorSpaceEdit, change, verify};
use crate::layer::SpecId;
use crate::layer::tests::{
    CLASSIC_BINARIES, CLASSIC_BINARY, CLASSIC_TEXT, RECENT_BINARY, RECENT_TEXT, contents, damaged, find,
    in_prim, parse, property, seeded, tuple,
};
use crate::{Layer, Value};

/// An edit of the layer's first prim. `declaration` is a type and a name.
fn set(declaration: &str, time: Option<f64>, value: Value) -> AttributeEdit {
    let (type_name, name) = declaration.split_once(' ').unwrap();
    AttributeEdit { spec: SpecId(1), name: name.into(), type_name: type_name.into(), time, value }
}

fn on(layer: &Layer, path: &str, edits: &[AttributeEdit]) -> Vec<AttributeEdit> {
    edits.iter().map(|edit| AttributeEdit { spec: find(layer, path), ..edit.clone() }).collect()
}

fn scale() -> AttributeEdit {
    set("float4 inputs:scale", None, tuple(&[2.0, -2.0, 0.1, 1.0]))
}

fn raw() -> AttributeEdit {
    set("token inputs:space", None, Value::String("raw".into()))
}

/// The old and the new form of a text in which `«old→new»` marks what should change.
fn sides(marked: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let parts = marked.split(['«', '»']).map(|part| part.split('→').nth(side).unwrap_or(part));
        parts.collect::<String>().replace("SCALE", "float4 inputs:scale = (2, -2, 0.1, 1)")
    })
}

#[track_caller]
fn assert_edit(marked: &str, edits: &[AttributeEdit]) {
    let [before, after] = sides(marked);
    assert_eq!(String::from_utf8(parse(before).unwrap().edited(edits).unwrap()).unwrap(), after);
}

#[test]
fn only_the_value_is_replaced() {
    let statement = "\tfloat4  inputs:scale=«( 1,1,\n1,1 )→(2, -2, 0.1, 1)» (doc = \"x\") # why";
    assert_edit(&in_prim(statement), &[scale()]);
}

#[test]
fn a_value_that_is_already_right_keeps_its_spelling() {
    assert_edit(&in_prim("float4 inputs:scale = (2.0,-2.0,.1,1e0)"), &[scale(), scale()]);
}

#[test]
fn a_bare_declaration_is_given_its_value() {
    let statement = "float4 inputs:scale«→ = (2, -2, 0.1, 1); token inputs:space = \"raw\"»; int a";
    assert_edit(&in_prim(statement), &[raw(), scale()]);
}

#[test]
fn a_new_line_follows_the_other_inputs_and_matches_them() {
    let body = "\t\tasset inputs:file = @n.png@ (\n\t\t\tdoc = \"x\"\n\t\t) # map«→\n\t\tSCALE»\n\n  float3 outputs:rgb";
    assert_edit(&in_prim(body), &[scale()]);
    assert_edit(&in_prim(body).replace('\n', "\r\n"), &[scale()]);
    assert_edit(&in_prim("  token info:id;«→\n  SCALE;»\n  float3 outputs:rgb"), &[scale()]);
}

#[test]
fn a_one_line_prim_stays_on_one_line() {
    assert_edit(
        "#usda 1.0\ndef \"A\" { asset inputs:file = @n@«→; SCALE»; float3 outputs:rgb; }",
        &[scale()],
    );
    assert_edit("#usda 1.0\ndef \"A\" {«→ SCALE;»}", &[scale()]);
}

#[test]
fn the_first_property_of_a_prim_is_indented_as_the_file_is() {
    assert_edit("#usda 1.0\ndef \"A\"\n{ # empty«→\n    SCALE»\n}\n", &[scale()]);
    assert_edit("#usda 1.0\ndef \"A\"\n{«→\n  SCALE»\n\n  def \"B\" {}\n}\n", &[scale()]);
    let in_variant = AttributeEdit { spec: SpecId(2), ..scale() };
    assert_edit(&in_prim("\tvariantSet \"v\" = {\n\t\t\"x\" {«→\n\t\t\tSCALE»\n\t\t}\n\t}"), &[in_variant]);
}

#[test]
fn a_default_added_to_a_connected_attribute_repeats_its_qualifiers() {
    assert_edit(
        &in_prim("prepend uniform float4 inputs:scale.connect = </B.c>«→\nuniform SCALE»"),
        &[scale()],
    );
}

#[test]
fn a_new_type_goes_on_every_statement() {
    let statements = "«float3→float4» inputs:scale = «(1, 1, 1)→(2, -2, 0.1, 1)»
        «float3→float4» inputs:scale.timeSamples = { 1: None, 2: «(1, 1, 1)→(2, -2, 0.1, 1)» }
        «float3→float4» inputs:scale.connect = </B.c>";
    assert_edit(&in_prim(statements), &[scale(), AttributeEdit { time: Some(2.0), ..scale() }]);
}

#[test]
fn text_keeps_its_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(&text.replace('🪑', "")).0.into(),
        |text| [text.replace('ü', "u").as_bytes(), b"# \xe9"].concat(),
    ];
    for (i, encode) in encodings.into_iter().enumerate() {
        let file = |name: &str| encode(&in_prim(&format!("# é€🪑\nasset file = @{name}@ # é")));
        let name = if i == 4 { "u.png" } else { "ü.png" };
        let edit = set("asset file", None, Value::Asset(name.into()));
        assert_eq!(parse(file("é.png")).unwrap().edited(&[edit]).unwrap(), file(name), "encoding {i}");
    }
}

#[test]
fn edits_that_cannot_be_right_are_refused() {
    let layer = parse(in_prim("rel r\nfloat3 inputs:scale.timeSamples = {1: (1, 1, 1)}")).unwrap();
    let one = || Value::Float(1.0);
    let cases = [
        (vec![scale()], "`float4 inputs:scale` cannot hold (1, 1, 1)"),
        (vec![set("float4 a", None, tuple(&[1.0]))], "`float4 a` cannot hold (1)"),
        (vec![set("float a", Some(1.0), one())], "`a` has no sample at that time"),
        (vec![set("float r", None, one())], "`r` is not an attribute"),
        (vec![set("float a = 1; float b", None, one())], "`a = 1; float b` is not an attribute"),
        (vec![set("float[] a", None, one())], "a `float[]` cannot be written"),
        (
            vec![set("float a", None, one()), set("float a", None, Value::Float(2.0))],
            "`a` is given two values",
        ),
        (vec![set("float a", None, one()), set("half a", None, one())], "`a` is given two types"),
        (vec![AttributeEdit { spec: SpecId::ROOT, ..raw() }], "`inputs:space` has no prim to belong to"),
        (vec![set("asset a", None, Value::Asset("\n".into()))], "</A> would not read back as intended"),
    ];
    for (edits, cause) in cases {
        assert_eq!(layer.edited(&edits).unwrap_err().to_string(), format!("cannot edit the layer: {cause}"));
    }
}

#[test]
fn reading_back_notices_any_other_change() {
    let text = std::str::from_utf8(CLASSIC_TEXT).unwrap();
    let layer = parse(text).unwrap();
    let passes = |text: &str, edits: &[AttributeEdit]| {
        verify::only_changes(&layer, &parse(text).unwrap(), &change::gather(&layer, edits).unwrap()).is_ok()
    };
    assert!(passes(&text.replace("\n\n", "\n"), &[]));
    assert!(!passes(text, &[scale()]));
    let slips = [
        ("[3, 1, 2]", "[3, 1]"),
        ("b.usda", "c.usda"),
        ("2: None", "3: None"),
        ("\"Y\"", "\"Z\""),
        ("float bare", ""),
    ];
    for (right, wrong) in slips {
        assert!(!passes(&text.replace(right, wrong), &[]), "{right}");
    }
}

#[test]
fn every_binary_version_is_edited_as_its_text_is() {
    let edits = [
        scale(),
        raw(),
        set("color4f inputs:bias", Some(2.5), tuple(&[-1.0, -1.0, -1.0, 0.5])),
        set("asset inputs:file", None, Value::Asset("new@2x.png".into())),
        // A connection already leads here, so the path exists and the spec does not.
        set("half2 inputs:fallback", None, tuple(&[0.1, 3.0])),
        set("string note", None, Value::String("é\"".into())),
    ];
    let edited = |file: &[u8]| {
        let layer = parse(file).unwrap();
        layer.edited(&on(&layer, "/Looks/Wood/Normal", &edits)).unwrap()
    };
    let expected = contents(&parse(edited(CLASSIC_TEXT)).unwrap());
    for binary in CLASSIC_BINARIES {
        let written = edited(binary);
        assert_eq!(written[..16], binary[..16], "the signature and the version");
        assert_eq!(contents(&parse(written).unwrap()), expected);
    }
}

#[test]
fn a_spec_that_shares_its_fields_with_the_edited_one_is_left_alone() {
    let layer = parse(CLASSIC_BINARY).unwrap();
    let edited = parse(layer.edited(&on(&layer, "/Looks/Wood/Normal", &[scale()])).unwrap()).unwrap();
    assert_eq!(property(&edited, "/Looks/Wood/Normal.inputs:scale").type_name, "float4");
    assert_eq!(
        property(&edited, "/Looks/Wood/Twin.inputs:scale").default,
        Some(tuple(&[2.0, 2.0, 2.0, 0.1]))
    );
}

#[test]
fn values_left_behind_by_a_new_type_are_converted() {
    let layer = parse(CLASSIC_BINARY).unwrap();
    let edit = set("half4 inputs:bias", None, tuple(&[0.0; 4]));
    let edited = parse(layer.edited(&on(&layer, "/Looks/Wood/Normal", &[edit])).unwrap()).unwrap();
    let [before, after] = [&layer, &edited].map(|layer| property(layer, "/Looks/Wood/Normal.inputs:bias"));
    assert_ne!(after.time_samples, before.time_samples, "stored anew, as halves");
    assert_eq!(edited.time_samples(after), layer.time_samples(before));
}

fn any_edit() -> impl Strategy<Value = AttributeEdit> {
    let real = || any::<f32>().prop_map(f64::from);
    prop_oneof![
        [real(), real(), real(), real()].prop_map(|numbers| set(
            "float4 inputs:scale",
            None,
            tuple(&numbers)
        )),
        any::<f64>().prop_map(|number| set("double single", None, Value::Float(number))),
        "[^\0]{0,12}".prop_map(|text| set("token word", None, Value::String(text.into()))),
        "[a@ é./#]{0,9}".prop_map(|path| set("asset inputs:file", None, Value::Asset(path.into()))),
    ]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn an_edit_reads_back_and_a_second_one_changes_nothing(
        file in select(vec![CLASSIC_TEXT, RECENT_TEXT, CLASSIC_BINARIES[0], RECENT_BINARY]),
        prim in any::<Index>(),
        mut edit in any_edit(),
    ) {
        let layer = parse(file).unwrap();
        edit.spec = SpecId(1 + prim.index(layer.specs().len() - 1) as u32);
        let once = parse(layer.edited(&[edit.clone()]).unwrap()).unwrap();
        prop_assert_eq!(once.spec(edit.spec).property(&edit.name).unwrap().default.as_ref(), Some(&edit.value));
        let twice = parse(once.edited(&[edit]).unwrap()).unwrap();
        prop_assert_eq!((twice.text(), contents(&twice)), (once.text(), contents(&once)));
    }

    #[test]
    fn editing_a_damaged_layer_gives_a_layer_or_an_error(file in damaged(vec![CLASSIC_TEXT.into(), CLASSIC_BINARY.into()])) {
        if let Ok(written) = parse(file).and_then(|layer| layer.edited(&[scale(), raw()])) {
            prop_assert!(parse(written).unwrap().spec(SpecId(1)).property("inputs:scale").is_some());
        }
    }
}

const MATERIAL_TEXT: &[u8] = include_bytes!("../../tests/layers/material.usda");
const MATERIAL_BINARY: &[u8] = include_bytes!("../../tests/layers/material-0.8.usdc");

/// The first prim with an `inputs:file`.
fn texture(layer: &Layer) -> SpecId {
    SpecId(layer.specs().iter().position(|spec| spec.property("inputs:file").is_some()).unwrap() as u32)
}

#[test]
fn a_bool_and_a_color_space_are_written_in_both_formats() {
    for file in [MATERIAL_TEXT, MATERIAL_BINARY] {
        let layer = parse(file).unwrap();
        let spec = texture(&layer);
        let flip = AttributeEdit { spec, ..set("bool inputs:flip", None, Value::Bool(true)) };
        let flipped = parse(layer.edited(&[flip]).unwrap()).unwrap();
        let space = ColorSpaceEdit { spec, name: "inputs:file".into(), space: "raw".into() };
        let both = parse(flipped.with_color_spaces(&[space]).unwrap()).unwrap();
        let property = |name| both.spec(spec).property(name).unwrap();
        assert_eq!(property("inputs:flip").default, Some(Value::Bool(true)));
        assert_eq!(property("inputs:file").field("colorSpace"), Some(&Value::String("raw".into())));
    }
}

#[test]
fn a_color_space_joins_the_metadata_that_is_there() {
    for marked in [
        "asset a = @n@«→ (colorSpace = \"raw\")» # why",
        "asset a = @n@ (doc = \"x\"; colorSpace=«'srgb'→\"raw\"»)",
        "asset a = @n@ («→\n    colorSpace = \"raw\"»\n    doc = \"x\"\n  )",
        "asset a = @n@ («→ colorSpace = \"raw\";»doc = \"x\")",
        "asset a.timeSamples = {1: @n@}«→\nasset a (colorSpace = \"raw\")»",
    ] {
        let [before, after] = sides(&in_prim(marked));
        let space = ColorSpaceEdit { spec: SpecId(1), name: "a".into(), space: "raw".into() };
        assert_eq!(
            String::from_utf8(parse(before).unwrap().with_color_spaces(&[space]).unwrap()).unwrap(),
            after
        );
    }
}
