use crate::layer::tests::{find, in_prim, parse, property, refusal, tuple};
use crate::layer::{ListEdit, Span, SpecId};
use crate::limits::{PRIM_DEPTH, VALUE_DEPTH};
use crate::{EncodingFault, Layer, LayerError, Path, Value};

/// The default of the attribute `a`.
fn value(statement: &str) -> Value {
    property(&parse(in_prim(statement)).unwrap(), "/A.a").default.clone().unwrap()
}

fn numbers(statement: &str) -> Result<Vec<f64>, LayerError> {
    let layer = parse(in_prim(statement)).unwrap();
    let Some(Value::Array(array)) = property(&layer, "/A.a").default else { panic!("not an array") };
    Ok(layer.numbers(array)?.values)
}

fn spanned<'a>(layer: &'a Layer, span: &Span) -> &'a str {
    let span = span.clone().unwrap();
    &layer.text().unwrap()[span.start as usize..span.end as usize]
}

#[test]
fn values_take_their_declared_type() {
    let cases = [
        ("bool a = 1", Value::Bool(true)),
        ("bool a = False", Value::Bool(false)),
        ("bool a = \"yes\"", Value::Bool(true)),
        ("int a = -1.9", Value::Int(-1)),
        ("uint64 a = 18446744073709551615", Value::Int(u64::MAX.into())),
        ("float a = 2", Value::Float(2.0)),
        ("float a = .1", Value::Float(0.1_f32.into())),
        ("float a = 1e99", Value::Float(f64::INFINITY)),
        ("half a = 0.1", Value::Float(0.0999755859375)),
        ("double a = \"-inf\"", Value::Float(f64::NEG_INFINITY)),
        ("Vec2d a = (1., -2E+1,)", tuple(&[1.0, -20.0])),
        ("matrix2d a = ((1, 2),\n (3, 4))", tuple(&[1.0, 2.0, 3.0, 4.0])),
        ("asset a = \"x.png\"", Value::Asset("x.png".into())),
        ("token [ ] a = [\"x\"]", Value::List([Value::String("x".into())].into())),
        ("float4 a = None", Value::Blocked),
        ("fromPlugin a = (1, \"x\")", Value::Opaque),
        ("int[] a = edit [write 2 to [0]]", Value::Opaque),
    ];
    for (statement, expected) in cases {
        assert_eq!(value(statement), expected, "{statement}");
    }
}

#[test]
fn every_quoting_is_understood() {
    let strings = [
        (r#""""#, ""),
        (r#"'say "hi"'"#, "say \"hi\""),
        ("\"\"\"two \"quoted\"\nlines\"\"\"", "two \"quoted\"\nlines"),
        ("'''# no comment'''", "# no comment"),
        (r#""\"\\\t\q\x41\101\xc3\xa9""#, "\"\\\tqAAé"),
    ];
    for (quoted, text) in strings {
        assert_eq!(value(&format!("string a = {quoted}")), Value::String(text.into()));
    }
    let assets = [("@@", ""), (r"@a\n b#c@", r"a\n b#c"), ("@@@a@@@@", "a@"), (r"@@@a\@@@b@@@", "a@@@b")];
    for (quoted, path) in assets {
        assert_eq!(value(&format!("asset a = {quoted}")), Value::Asset(path.into()));
    }
}

#[test]
fn comments_may_stand_wherever_spaces_do() {
    assert_eq!(value("# }\nfloat /* }\n */ a = 1 // }"), Value::Float(1.0));
}

#[test]
fn brackets_in_comments_and_strings_do_not_end_bulk_data() {
    let padding = "1, ".repeat(40);
    assert_eq!(
        numbers(&format!("int[] a = [{padding}# ]\n 2 /* ] */, // ]\n 3]")).unwrap()[39..],
        [1.0, 2.0, 3.0]
    );
    let samples = "string a.timeSamples = {1: \"}\", 2: '''\n}'''}\nasset b.timeSamples = {1: @}'@}";
    let layer = parse(in_prim(samples)).unwrap();
    assert_eq!(layer.time_samples(property(&layer, "/A.b")).unwrap(), [(1.0, Value::Asset("}'".into()))]);
}

#[test]
fn a_fault_in_an_array_shows_only_when_it_is_read() {
    let error = numbers("float2[] a = [(1, 2), (3)]").unwrap_err();
    assert_eq!(error.to_string(), "expected 2 numbers for this type, found 1");
}

#[test]
fn time_samples_come_in_order_and_the_last_of_a_time_wins() {
    let layer =
        parse(in_prim("float a.timeSamples = {2: 1, -1: None, 2: 3,}\nfloat b.timeSamples = { }")).unwrap();
    assert_eq!(
        layer.time_samples(property(&layer, "/A.a")).unwrap(),
        [(-1.0, Value::Blocked), (2.0, Value::Float(3.0))]
    );
    assert_eq!(property(&layer, "/A.b").time_samples, None);
}

#[test]
fn statements_about_one_attribute_merge_and_keep_their_spans() {
    let text = "float a.timeSamples = {1: 2}\ncustom float a = 1 (doc = \"x\")\nadd float a.connect = </B.c>";
    let layer = parse(in_prim(text)).unwrap();
    let prim = layer.spec(find(&layer, "/A"));
    assert_eq!(spanned(&layer, &prim.span), "def \"A\"");
    let [attribute] = &prim.properties[..] else { panic!("not merged") };
    assert_eq!(spanned(&layer, &attribute.span), "custom float a = 1");
    assert_eq!(spanned(&layer, &attribute.targets_span), "add float a.connect = </B.c>");
    assert_eq!(attribute.field("doc"), Some(&Value::String("x".into())));
}

#[test]
fn relative_paths_anchor_to_their_prim_without_its_variants() {
    let text = "variantSet \"v\" = { \"x\" {\ndef \"B\" {\nrel r = [<C>, <.p>, <..>, <../.q>, <../../D.a:b>]\n}\n} }";
    let layer = parse(in_prim(text)).unwrap();
    let paths = ["/A/B/C", "/A/B.p", "/A", "/A.q", "/D.a:b"].map(Path::new);
    assert_eq!(property(&layer, "/A{v=x}B.r").targets.edits(), [(ListEdit::Explicit, paths.into())]);
}

#[test]
fn retired_forms_are_still_read() {
    let statements =
        "config token a.default = \"x\"; varying float b (permission = private; symmetryFunction = )
        float b.mapper[</A.c>] = Gain { double k = 1 }
        varying rel r.default = </A>; rel r[</A>]; rel r.timeSamples = {1: </A>}
        reorder properties = [\"b\", \"a\"]";
    let layer = parse(in_prim(statements)).unwrap();
    let names: Vec<_> =
        layer.spec(find(&layer, "/A")).properties.iter().map(|found| found.name.as_str()).collect();
    assert_eq!(names, ["a", "b", "r"]);
}

#[test]
fn names_may_be_keywords_or_any_script() {
    let layer = parse(in_prim("def \"椅子\" {\nfloat rel = 1; float größe:def = 2\n}")).unwrap();
    assert_eq!(property(&layer, "/A/椅子.größe:def").default, Some(Value::Float(2.0)));
}

#[test]
fn edited_lists_in_metadata_keep_what_they_add() {
    let fields =
        "append apiSchemas = [\"C\"]; delete apiSchemas = [\"X\"]; prepend apiSchemas = [\"B\"]; active = 0";
    let layer = parse(format!("#usda 1.0\n(relocates = {{}})\ndef \"A\" ({fields}) {{}}")).unwrap();
    let prim = layer.spec(find(&layer, "/A"));
    assert_eq!(prim.field("apiSchemas").unwrap().to_string(), r#"["B", "C"]"#);
    assert_eq!(prim.field("active"), Some(&Value::Bool(false)));
    assert_eq!(layer.spec(SpecId::ROOT).field("relocates"), None);
}

#[test]
fn errors_say_what_is_wrong_and_where() {
    // `^` marks where reading should stop.
    let cases = [
        ("float4 a = ^(1, 2, 3)", "expected 4 numbers for this type, found 3"),
        ("float4 a = ^1", "expected `(`, found `1`"),
        ("float2 a = (1 ^2)", "expected `,` or `)`, found `2`"),
        ("float a = ^\n1", "expected a number, found the end of the line"),
        ("token a = ^raw", "expected a string in quotes, found `raw`"),
        ("float a = ^-.", "expected a number, found `-`"),
        ("float a = ^infinity", "expected a number, found `infinity`"),
        ("float a = 1^e+", "expected a new line or `;`, found `e`"),
        ("uchar a = ^300", "300 is out of range for its type"),
        ("float a = 1 ^float b", "expected a new line or `;`, found `float`"),
        ("def \"B\" {} ^def \"C\" {}", "expected a new line after `}`, found `def`"),
        ("string a = ^\"open", "this string is never closed"),
        ("asset a = @open^", "expected `@` to close the asset path, found the end of the line"),
        ("int[] a = ^[1, 2", "this `[` is never closed"),
        ("^/* open", "expected a property, a prim or `}`, found a comment that is never closed"),
        ("^\x1b[2J", "expected a property, a prim or `}`, found `\\u{1b}`"),
        ("def \"B\" {}\nover ^\"B\" {}", "duplicate prim \"B\""),
        ("float a\n^double a = 1", "`a` is already declared as `float`"),
        ("uniform token a\n^token a.connect = </B.c>", "`a` is already declared as `uniform token`"),
        ("rel r = ^<../../B>", "the path <../../B> climbs above the root"),
        ("rel r = ^</B{v=x}C>", "the path </B{v=x}C> may not hold a variant selection"),
        ("rel r = ^[</A/B>, <B>]", "the list names </A/B> twice"),
        ("def \"B\" (inherits = ^</C.d>) {}", "the path </C.d> must name a prim, not a property"),
    ];
    for (statements, expected) in cases {
        let marked = in_prim(statements);
        let Err(LayerError::Syntax { message, offset, .. }) = parse(marked.replace('^', "")) else {
            panic!("accepted: {statements}")
        };
        assert_eq!((message.as_str(), Some(offset)), (expected, marked.find('^')));
    }
}

#[test]
fn only_the_usda_header_is_accepted() {
    assert_eq!(parse("#usda 1.0").unwrap().specs().len(), 1);
    assert_eq!(refusal("#sdf 1.4.32\n"), "the first line must be `#usda 1.0`");
    assert_eq!(refusal("#usda 2.0\n"), "usda version 2.0 is not supported");
}

#[test]
fn a_file_cut_anywhere_inside_a_prim_is_refused() {
    let text = in_prim("float3[] p = [(1, 2, 3)]\nasset f = @a@ (doc = \"x\")\ndef \"B\" {\n}");
    for end in text.find("def").unwrap() + 1..text.len() - "\n".len() {
        assert!(parse(&text[..end]).is_err(), "{}", &text[..end]);
    }
}

#[test]
fn cr_alone_is_named_as_the_cause_of_a_syntax_error() {
    let message = |text: String| parse(&text).unwrap_err().to_string();
    assert!(message(in_prim("int a = 1\nint b = 2").replace('\n', "\r")).contains("carriage return"));
    assert!(!message(in_prim("int a = 1 int b = 2").replace('\n', "\r\n")).contains("carriage return"));
}

#[test]
fn text_is_read_however_it_was_saved() {
    let text = in_prim("string a = \"é€\"").replace('\n', "\r\n");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(order));
    let marked = format!("\u{feff}{text}");
    let legacy = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
    let cases = [
        (text.clone().into_bytes(), None),
        (marked.clone().into_bytes(), Some(EncodingFault::ByteOrderMark)),
        (utf16(&marked, u16::to_le_bytes), Some(EncodingFault::Utf16)),
        (utf16(&marked, u16::to_be_bytes), Some(EncodingFault::Utf16)),
        (utf16(&text, u16::to_le_bytes), Some(EncodingFault::Utf16)),
        (utf16(&text, u16::to_be_bytes), Some(EncodingFault::Utf16)),
        (legacy, Some(EncodingFault::LegacyCodePage { offset: text.find('é').unwrap() })),
        (
            [text.as_bytes(), b"# \xe9"].concat(),
            Some(EncodingFault::LegacyCodePage { offset: text.len() + 2 }),
        ),
    ];
    for (file, fault) in cases {
        let layer = parse(file).unwrap();
        assert_eq!(layer.encoding_fault(), fault);
        assert_eq!(property(&layer, "/A.a").default, Some(Value::String("é€".into())));
    }
}

#[test]
fn very_wide_layers_are_read() {
    let statements: String = (0..100_000).map(|i| format!("float p{i}\ndef \"P{i}\" {{}}\n")).collect();
    let layer = parse(in_prim(&(statements + "float p99999 = 1"))).unwrap();
    let prim = layer.spec(find(&layer, "/A"));
    assert_eq!((prim.children.len(), prim.properties.len()), (100_000, 100_000));
}

#[test]
fn nesting_is_refused_just_past_its_limit() {
    let prims = |depth| format!("#usda 1.0\n{}{}", "def \"A\" {\n".repeat(depth), "}\n".repeat(depth));
    assert_eq!(parse(prims(PRIM_DEPTH)).unwrap().specs().len(), PRIM_DEPTH + 1);
    for (open, close) in [("[", "]"), ("(", ")"), ("{dictionary a = ", "}")] {
        let values =
            |depth| format!("#usda 1.0\n(a = {}{{}}{})", open.repeat(depth - 1), close.repeat(depth - 1));
        assert!(parse(values(VALUE_DEPTH)).is_ok());
        for depth in [VALUE_DEPTH + 1, 100_000] {
            assert_eq!(refusal(values(depth)), "values are nested past the limit of 64 levels");
        }
    }
    for depth in [PRIM_DEPTH + 1, 100_000] {
        assert_eq!(refusal(prims(depth)), "prims are nested past the limit of 256 levels");
    }
}
