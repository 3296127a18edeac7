use normlint_usd::{Revision, Site, Value};

use crate::*;

fn flip(revision: &mut Revision, node: &Site) {
    revision.set(node, "inputs:scale", "float2", None, Value::Tuple([1.0, -1.0].into()));
}

fn set_file(path: &str) -> impl Fn(&mut Revision, &Site) {
    move |revision, node| revision.set(node, "inputs:file", "asset", None, Value::Asset(path.into()))
}

fn edited(files: &Files, node: &str, edit: impl Fn(&mut Revision, &Site)) -> Result<Vec<u8>, String> {
    let (mut revision, site) = (Revision::default(), prim(&files.stage(), node).site());
    edit(&mut revision, &site);
    revision.revised(&files.library, &site.file().id).map_err(|error| error.to_string())
}

/// Edits the node `n`, in a text in which `«old→new»` marks what should change.
#[track_caller]
fn assert_edit(marked: &str, edit: impl Fn(&mut Revision, &Site)) {
    let marked = document(&marked.replace("SCALE", r#"<input name="scale" type="vector2" value="1, -1" />"#));
    for end in ["\n", "\r\n"] {
        let side = |side| {
            marked.split(['«', '»']).map(|part| part.split('→').nth(side).unwrap_or(part)).collect::<String>()
        };
        let written =
            edited(&Files::one(side(0).replace('\n', end)), "/MaterialX/NodeGraphs/n", &edit).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), side(1).replace('\n', end));
    }
}

#[test]
fn only_the_type_and_value_are_replaced() {
    assert_edit("<a name='n'><input value = '«1→1, -1»'\n name='scale' type='«float→vector2»'/></a>", flip);
    assert_edit("<a name='n'><input name='scale' type='vector2' value='1.0,-1.0'/></a>", flip);
    assert_edit("<a name='n'><input name='scale' type='vector2'«→ value='1, -1'»/></a>", flip);
}

#[test]
fn a_new_input_matches_its_neighbors() {
    assert_edit("\t<a name=\"n\">\n\t\t<input name=\"in\" /> <!-- why -->«→\n\t\tSCALE»\n\t</a>", flip);
    assert_edit("<a name=\"n\"><input name=\"in\" />«→SCALE»</a>", flip);
    assert_edit("    <a name=\"n\"« />→>\n        SCALE\n    </a>»", flip);
    assert_edit(
        "<a name='n'><input name='in'/>«→<input name='flip_g' type='boolean' value='true'/>»</a>",
        |revision, node| {
            revision.set(node, "inputs:flip_g", "bool", None, Value::Bool(true));
        },
    );
}

#[test]
fn a_file_name_loses_its_prefix_and_is_escaped() {
    let node = |value| {
        format!("<a name='n' fileprefix='maps/'><input name='file' type='filename' value='{value}/></a>")
    };
    assert_edit(&node("«n→a&amp;b.&lt;UDIM&gt;».png'"), set_file("maps/a&b.<UDIM>.png"));
    assert_edit(&node("«→else/»n.png'«→ fileprefix=''»"), set_file("else/n.png"));
}

#[test]
fn an_identifier_is_written_only_where_one_is_stated() {
    let rename = |revision: &mut Revision, node: &Site| {
        revision.set(node, "info:id", "token", None, Value::String("B".into()))
    };
    assert_edit("<a name='n' nodedef='«A→B»'/>", rename);
    assert_edit("<a name='n'/>", rename);
}

#[test]
fn a_color_space_is_set_on_the_input() {
    let files = Files::one(oak());
    let mut revision = Revision::default();
    revision.set_color_space(&authored(&files.stage(), &format!("{OAK}/G/tex.inputs:file")).site, "none");
    let expected = oak().replace("n.png\"", "n.png\" colorspace=\"none\"");
    assert_eq!(revision.revised(&files.library, &files.root).unwrap(), expected.as_bytes());
}

#[test]
fn an_included_node_is_edited_in_its_file_under_the_includers_prefix() {
    let root = document(&format!("<xi:include href='g.mtlx'/>{MATERIAL}"))
        .replace("1.39\"", "1.39\" fileprefix='maps/'");
    let files = Files::new(&[("oak.mtlx", root), ("g.mtlx", document(GRAPH))]);
    let written = edited(&files, &format!("{OAK}/G/tex"), set_file("maps/m.png")).unwrap();
    assert_eq!(written, document(GRAPH).replace("n.png", "m.png").as_bytes());
}

#[test]
fn a_document_in_a_code_page_gets_character_references() {
    let text = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", oak());
    let written = edited(&Files::one(&text), &format!("{OAK}/G/tex"), set_file("é.png")).unwrap();
    assert_eq!(written, text.replace("n.png", "&#233;.png").as_bytes());
}

#[test]
fn a_connected_input_takes_no_value() {
    let set = |revision: &mut Revision, node: &Site| {
        revision.set(node, "inputs:in", "float", None, Value::Float(1.0))
    };
    assert!(edited(&Files::one(oak()), &format!("{OAK}/G/map"), set).unwrap_err().contains("is connected"));
}

#[test]
fn a_line_is_spelled_in_the_layers_own_syntax() {
    let files = Files::new(&[
        ("root.usda", format!("#usda 1.0\ndef \"A\" (references = @oak.mtlx@<{OAK}>) {{}}\n")),
        ("oak.mtlx", oak()),
    ]);
    let spelled = prim(&files.stage(), "/A")
        .sites()
        .map(|site| site.spelled("inputs:a", "float", &Value::Float(0.5)))
        .collect::<Vec<_>>();
    assert_eq!(spelled, ["float inputs:a = 0.5", r#"<input name="a" type="float" value="0.5" />"#]);
}
