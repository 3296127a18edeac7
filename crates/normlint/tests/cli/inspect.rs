use crate::Folder;

#[test]
fn inspect_names_the_layer_that_each_value_comes_from() {
    let folder = Folder::with(&[]);
    folder.write(
        "lib.usda",
        b"#usda 1.0\ndef Xform \"M\" {\n int a = 1\n int b = 1\n rel r = </M/C>\n def \"C\" {}\n}\n",
    );
    folder.write(
        "a.usda",
        b"#usda 1.0\ndef \"A\" (references = @./lib.usda@</M>) {\n int b = 2\n}\ndef \"B\" {}\n",
    );
    let expected = "/A Xform\n    int a = 1  # lib.usda:3\n    int b = 2  # a.usda:3\n    rel r = [</A/C>]  # lib.usda:5\n/A/C\n";
    assert_eq!(folder.succeed("inspect a.usda --prim /A"), expected);
    let json: serde_json::Value =
        serde_json::from_str(&folder.succeed("inspect a.usda --format json")).unwrap();
    assert_eq!(json["prims"][0]["properties"]["b"], serde_json::json!({ "value": 2, "targets": [] }));
}
