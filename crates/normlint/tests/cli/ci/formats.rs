use normlint_fixtures::usdz;
use serde_json::{Value, json};

use super::{layer, repository};
use crate::Folder;

const FORMATS: [&str; 8] = ["text", "concise", "json", "sarif", "github", "gitlab", "junit", "html"];

/// The same fault in a text layer and in a package, and a sound asset.
fn faulty() -> Folder {
    let folder = repository();
    folder.put("props/a é#,.usda", layer("../dx.png"));
    folder.write(
        "props/b.usdz",
        &usdz(&[("b.usda", layer("./n.png").as_bytes()), ("n.png", &folder.read("dx.png"))]),
    );
    folder.put("props/sound.usda", layer("../gl.png"));
    folder
}

fn line_of_scale() -> usize {
    layer("").lines().position(|line| line.contains("inputs:scale")).unwrap() + 1
}

#[test]
fn the_exit_code_is_the_same_in_every_format() {
    let folder = faulty();
    folder.put("lax.toml", "severity.handedness-mismatch = 'warning'");
    for format in FORMATS {
        let options = ["", "--exit-zero", "--config lax.toml", "--config lax.toml --strict"];
        assert_eq!(
            options.map(|options| folder.check(&format!("--format {format} {options}")).code),
            [1, 0, 0, 1],
            "{format}"
        );
    }
}

#[test]
fn sarif_points_at_files_on_disk_from_the_top_of_the_repository() {
    let log = faulty().check_in("props", "--format sarif").json();
    let run = &log["runs"][0];
    let place = |index: usize| &run["results"][index]["locations"][0]["physicalLocation"];
    assert_eq!(
        place(0)["artifactLocation"],
        json!({ "uri": "props/a%20%C3%A9%23%2C.usda", "uriBaseId": "%SRCROOT%" })
    );
    assert_eq!(place(0)["region"], json!({ "startLine": line_of_scale(), "startColumn": 13 }));
    assert_eq!(
        (&place(1)["artifactLocation"]["uri"], &place(1)["region"]),
        (&json!("props/b.usdz"), &json!({ "startLine": 1 }))
    );
    let result = &run["results"][1];
    assert!(
        result["message"]["text"].as_str().unwrap().contains(&format!("b.usdz[b.usda]:{}", line_of_scale()))
    );
    assert_eq!(
        run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"],
        result["ruleId"]
    );
}

#[test]
fn fingerprints_are_distinct_and_survive_moved_lines_and_another_checkout() {
    let fingerprints = |folder: &Folder, subfolder, path: &str| -> Vec<Value> {
        folder.put("props/arcs.usda", "#usda 1.0\ndef \"A\" (references = [@./x.usda@, @./y.usda@]) {}");
        let issues = folder.check_in(subfolder, &format!("--format gitlab {path}")).json();
        issues.as_array().unwrap().iter().map(|issue| issue["fingerprint"].clone()).collect()
    };
    let (first, second) = (faulty(), faulty());
    let expected = fingerprints(&first, "", "");
    assert_eq!(expected.iter().collect::<std::collections::HashSet<_>>().len(), 4);
    second.put("props/a é#,.usda", layer("../dx.png").replace("def Xform", "\n\ndef Xform"));
    assert_eq!(fingerprints(&second, "props", ""), expected);
    assert_eq!(fingerprints(&first, "", second.at("props").to_str().unwrap()), expected);
    let log = first.check("--format sarif").json();
    assert_eq!(log["runs"][0]["results"][0]["partialFingerprints"]["normlint/v1"], expected[0]);
    for (result, fingerprint) in log["runs"][0]["results"].as_array().unwrap().iter().zip(&expected) {
        let hash = format!("{}:1", &fingerprint.as_str().unwrap()[..16]);
        assert_eq!(result["partialFingerprints"]["primaryLocationLineHash"], hash);
    }
}

#[test]
fn github_and_gitlab_get_a_line_only_where_the_file_has_one() {
    let folder = faulty();
    let out = folder.check("--format github").out;
    let heads: Vec<_> = out.lines().filter_map(|line| line.strip_prefix("::")?.split("::").next()).collect();
    let first =
        format!("error file=props/a é#%2C.usda,line={},col=13,title=handedness-mismatch", line_of_scale());
    assert_eq!(heads, [first.as_str(), "error file=props/b.usdz,title=handedness-mismatch"]);
    let issues = folder.check("--format gitlab").json();
    assert_eq!(
        issues[0]["location"],
        json!({ "path": "props/a é#,.usda", "lines": { "begin": line_of_scale() } })
    );
    assert_eq!(issues[1]["location"], json!({ "path": "props/b.usdz", "lines": { "begin": 1 } }));
}

#[test]
fn a_junit_test_fails_exactly_when_its_asset_fails_the_run() {
    let folder = faulty();
    folder.put("normlint.toml", "severity.handedness-mismatch = 'warning'");
    for (options, failures) in [("", 0), ("--strict", 2)] {
        let xml = folder.check(&format!("--format junit {options}")).out;
        assert!(xml.contains(&format!("tests=\"3\" failures=\"{failures}\"")), "{xml}");
        assert_eq!(
            [xml.matches("<failure ").count(), xml.matches("<system-out>").count()],
            [failures, 2 - failures]
        );
    }
}

/// Windows allows few of these characters in a file's name.
#[cfg(unix)]
#[test]
fn hostile_names_stay_text_in_every_format() {
    // Repeated, so that wrapping brings a command to the start of some line.
    let name = format!(
        "::error::<script>&\"\n::error::x\r\x1b[2J\u{9b}\u{202e}##[error]=1+1{}",
        " ::error::y".repeat(12)
    );
    let quoted = name.replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
    let folder = repository();
    folder.put(
        &format!("{name}.usda"),
        layer("./dx.png")
            .replace("float4 inputs:scale", "string s = '''\n::error::z'''\nfloat4 inputs:scale"),
    );
    folder.put("prim.usda", format!("#usda 1.0\ndef \"{quoted}\" {{}}"));
    folder.put("node.usda", layer("./gl.png").replace("UsdUVTexture", &quoted));
    folder.put("texture.usda", layer(&format!("./{}.png", name.replace(['\n', '\r'], ""))));
    let entry = format!("{name}.exe");
    folder.write("package.usdz", &usdz(&[("a.usda", layer("./n.png").as_bytes()), (&entry, b"")]));
    let findings = folder.report("")["findings"].as_array().unwrap().clone();
    assert!(findings.len() >= 5 && findings[0]["asset"] == format!("{name}.usda"), "{findings:#?}");
    for finding in &findings {
        let help = finding["help"].as_str().unwrap();
        assert!(
            help.lines().skip(1).all(|line| line.starts_with("    float4") || line.starts_with("Quick Look")),
            "{help}"
        );
        assert!(!finding["message"].as_str().unwrap().contains(char::is_control));
    }
    for format in FORMATS {
        for options in ["", "--diff"] {
            let out = folder.check(&format!("--format {format} {options}")).out;
            assert!(
                out.contains("=1+1")
                    && !out.contains("##[")
                    && !out.contains(['\r', '\x1b', '\u{9b}', '\u{202e}']),
                "{format}: {out}"
            );
            let commands = out.lines().filter(|line| line.trim_start().starts_with("::")).count();
            assert_eq!(commands, if format == "github" { findings.len() } else { 0 }, "{format}: {out}");
            assert!(
                !["junit", "html"].contains(&format)
                    || out.contains("&lt;script&gt;&amp;&quot;") && !out.contains("<script>")
            );
        }
    }
}
