use normlint_usd::LayerError;

use crate::*;

#[test]
fn every_encoding_reads_alike() {
    let text = oak().replace("n.png", "é.png");
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect();
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>{text}");
    for bytes in [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        declared.chars().map(|letter| letter as u8).collect(),
    ] {
        let file = authored(&Files::one(bytes).stage(), &format!("{OAK}/G/tex.inputs:file"));
        let layer = &file.site.file().layer;
        assert_eq!(
            (file.value().to_string().as_str(), file.site.line_and_column()),
            ("@é.png@", Some((3, 36)))
        );
        assert_eq!((layer.encoding_fault(), layer.materialx_version()), (None, Some((1, 39))));
    }
}

#[test]
fn broken_xml_is_a_syntax_error_where_it_breaks() {
    for marked in [
        "<materialx version='1.39'>→<image",
        "<materialx><image>→</materialx>",
        "<materialx>→<image>",
        "<materialx><image name=→n/></materialx>",
        "<materialx/>→<materialx/>",
        "→<!DOCTYPE m [<!ENTITY a 'b'>]><materialx doc='&a;'/>",
    ] {
        let Err(OpenError::Layer(LayerError::Syntax { offset, .. })) =
            Files::one(marked.replace('→', "")).open()
        else {
            panic!("{marked} is no syntax error");
        };
        assert_eq!(Some(offset), marked.find('→'), "{marked}");
    }
}

#[test]
fn what_is_no_document_is_named() {
    for (contents, expected) in [
        ("", "the file is empty"),
        ("version https://git-lfs.github.com/spec/v1\n", "a Git LFS pointer, not a MaterialX document"),
        ("<!DOCTYPE html><html><br></html>", "an HTML page"),
        ("<svg/>", "no `<materialx>` element"),
        (&document(&"<nodegraph>".repeat(10_000)), "limit of 64 levels"),
    ] {
        assert!(Files::one(contents).refusal().contains(expected), "{expected}");
    }
}
