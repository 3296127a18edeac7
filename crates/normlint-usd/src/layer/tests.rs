//! What holds for text and binary layers alike, and the inputs that the other storage tests share.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{Layer, LayerError, PrimSpec, PropertySpec, SpecId, Value};
use crate::Token;

pub(crate) const CLASSIC_TEXT: &[u8] = include_bytes!("../../tests/layers/classic.usda");
pub(crate) const RECENT_TEXT: &[u8] = include_bytes!("../../tests/layers/recent.usda");
/// Versions 0.4 to 0.8.
pub(crate) const CLASSIC_BINARIES: [&[u8]; 5] = [
    include_bytes!("../../tests/layers/classic-0.4.usdc"),
    include_bytes!("../../tests/layers/classic-0.5.usdc"),
    include_bytes!("../../tests/layers/classic-0.6.usdc"),
    include_bytes!("../../tests/layers/classic-0.7.usdc"),
    include_bytes!("../../tests/layers/classic-0.8.usdc"),
];
pub(crate) const CLASSIC_BINARY: &[u8] = CLASSIC_BINARIES[4];
pub(crate) const RECENT_BINARY: &[u8] = include_bytes!("../../tests/layers/recent-0.16.usdc");

pub(crate) fn parse(file: impl AsRef<[u8]>) -> Result<Layer, LayerError> {
    Layer::parse(file.as_ref().to_vec().into())
}

pub(crate) fn refusal(file: impl AsRef<[u8]>) -> String {
    parse(file).expect_err("the layer should be refused").to_string()
}

/// A layer whose one prim, `/A`, holds these statements.
pub(crate) fn in_prim(statements: &str) -> String {
    format!("#usda 1.0\ndef \"A\" {{\n{statements}\n}}\n")
}

pub(crate) fn find(layer: &Layer, path: &str) -> SpecId {
    SpecId(layer.specs().iter().position(|spec| spec.path.as_str() == path).expect(path) as u32)
}

pub(crate) fn property<'a>(layer: &'a Layer, path: &str) -> &'a PropertySpec {
    let (prim, name) = path.split_once('.').unwrap();
    layer.spec(find(layer, prim)).property(name).expect(path)
}

pub(crate) fn tuple(numbers: &[f64]) -> Value {
    Value::Tuple(numbers.into())
}

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// One of the files with a few bytes changed, and sometimes cut short.
pub(crate) fn damaged(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), select(&b"\0\xff\x7f\n\"@<[{()}]>#/"[..])];
    let changes = prop::collection::vec((any::<Index>(), byte), 1..4);
    (select(files), changes, prop::option::weighted(0.1, any::<Index>())).prop_map(
        |(mut file, changes, cut)| {
            changes.into_iter().for_each(|(at, byte)| *at.get_mut(&mut file) = byte);
            file.truncate(cut.map_or(usize::MAX, |cut| cut.index(file.len())));
            file
        },
    )
}

fn value_text(layer: &Layer, value: &Value) -> Result<String, LayerError> {
    match value {
        Value::Array(array) => Ok(format!("{:?}", layer.numbers(*array)?)),
        Value::Dictionary(entries) => fields_text(layer, entries),
        _ => Ok(format!("{value:?}")),
    }
}

fn fields_text(layer: &Layer, fields: &[(Token, Value)]) -> Result<String, LayerError> {
    let texts = fields.iter().map(|(name, value)| Ok(format!("{name}={}", value_text(layer, value)?)));
    let mut texts: Vec<String> = texts.collect::<Result<_, LayerError>>()?;
    texts.sort();
    Ok(texts.join(" "))
}

fn prim_text(layer: &Layer, prim: &PrimSpec) -> Result<String, LayerError> {
    let PrimSpec { path, specifier, type_name, child_order, .. } = prim;
    let children: Vec<_> = prim.children.iter().map(|child| &layer.spec(*child).name).collect();
    let arcs = prim.arcs.clone().unwrap_or_default();
    let references =
        [&arcs.references, &arcs.payloads].map(|list| {
            let edits = list.edits().iter();
            Vec::from_iter(edits.map(|(edit, items)| {
                (edit, Vec::from_iter(items.iter().map(|r| (&r.asset, &r.prim, r.timing))))
            }))
        });
    let others = (&arcs.inherits, &arcs.specializes, &arcs.variant_set_names, &arcs.variant_selections);
    let fields = fields_text(layer, &prim.metadata)?;
    Ok(format!(
        "{path} {specifier:?} {type_name} {children:?} {child_order:?} {references:?} {others:?} {fields}"
    ))
}

/// A sorted line for each spec, with every lazy value read and nothing that depends on the format.
pub(crate) fn contents(layer: &Layer) -> Result<Vec<String>, LayerError> {
    let mut lines = Vec::new();
    for prim in layer.specs() {
        lines.push(prim_text(layer, prim)?);
        for property in &prim.properties {
            let PropertySpec { name, type_name, has_spline, targets, .. } = property;
            let mut values = Vec::from_iter(property.default.clone().map(|value| ("default".into(), value)));
            values.extend(
                layer
                    .time_samples(property)?
                    .into_iter()
                    .map(|(time, value)| (time.to_string().into(), value)),
            );
            let (values, fields) = (fields_text(layer, &values)?, fields_text(layer, &property.metadata)?);
            lines
                .push(format!("{}.{name} {type_name} {has_spline} {targets:?} {values} {fields}", prim.path));
        }
    }
    lines.sort();
    Ok(lines)
}

#[test]
fn every_binary_version_gives_the_same_specs_as_its_text() {
    let pairs = CLASSIC_BINARIES
        .map(|binary| (CLASSIC_TEXT, binary))
        .into_iter()
        .chain([(RECENT_TEXT, RECENT_BINARY)]);
    for (text, binary) in pairs {
        let [expected, found] = [text, binary].map(|file| contents(&parse(file).unwrap()).unwrap());
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(found, expected, "version 0.{}", binary[9]);
        }
    }
}

#[test]
fn other_files_under_a_layers_name_are_named() {
    let cases: [(&[u8], &str); 8] = [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (b"\n<!DOCTYPE html><html>", "HTML page"),
        (b"PK\x03\x04", "zip archive"),
        (b"\x89PNG\r\n", "PNG image"),
        (b"\n#usda 1.0\n", "before `#usda`"),
        (b"def \"A\" {}", "neither `#usda` nor `PXR-USDC`"),
    ];
    for (file, cause) in cases {
        assert!(refusal(file).contains(cause), "{}", refusal(file));
    }
}

#[test]
fn an_array_of_another_layer_is_an_error() {
    let [text, binary] = [CLASSIC_TEXT, CLASSIC_BINARY].map(|file| parse(file).unwrap());
    for (owner, other) in [(&text, &binary), (&binary, &text)] {
        let Some(Value::Array(array)) = property(owner, "/Types.short").default else {
            panic!("not an array")
        };
        assert_eq!(other.numbers(array), Err(LayerError::foreign_value()));
    }
}

#[test]
fn values_display_as_usda() {
    let entries = [("a b".into(), Value::Int(1)), ("c".into(), Value::List([Value::Bool(true)].into()))];
    let cases = [
        (tuple(&[2.0, -0.0, 0.1_f32.into(), 0.1]), "(2, 0, 0.1, 0.1)"),
        (tuple(&[1e-7, 1e300, f64::NEG_INFINITY, f64::NAN]), "(1e-7, 1e300, -inf, nan)"),
        (tuple(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]), "((1, 2, 3), (4, 5, 6), (7, 8, 9))"),
        (Value::Float(1073741824.0), "1073741824"),
        (Value::String("a\"\\\n\x1b".into()), r#""a\"\\\n\x1b""#),
        (Value::Asset("a\\b.png".into()), r"@a\b.png@"),
        (Value::Asset("a@2x.png".into()), "@@@a@2x.png@@@"),
        (Value::Dictionary(entries.into()), r#"{int "a b" = 1; bool[] c = [true]}"#),
        (Value::Blocked, "None"),
    ];
    for (value, text) in cases {
        assert_eq!(value.to_string(), text);
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_layers_are_read_or_refused_with_a_reason(
        file in damaged([CLASSIC_TEXT, RECENT_TEXT, CLASSIC_BINARIES[0], CLASSIC_BINARY, RECENT_BINARY].map(Vec::from).into())
    ) {
        match parse(file).and_then(|layer| contents(&layer)) {
            Ok(lines) => prop_assert!(!lines.is_empty()),
            Err(LayerError::Syntax { text, offset, .. }) => prop_assert!(text.is_char_boundary(offset)),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }
}
