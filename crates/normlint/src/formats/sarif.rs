//! SARIF 2.1.0. Section numbers are those of the OASIS standard.

use std::path::Path;

use normlint_check::{Report, Rule};
use serde_json::{Value, json};

use super::annotation::{Annotation, annotations};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(report: &Report) -> Value {
    let notice =
        |why| json!({ "level": "warning", "message": { "text": format!("Checked nothing: {why}.") } });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "normlint",
                "version": env!("CARGO_PKG_VERSION"),
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Rule::all().iter().map(rule).collect::<Value>(),
            } },
            "invocations": [{
                "executionSuccessful": true,
                "toolExecutionNotifications": report.why_empty.iter().map(notice).collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "results": annotations(report).iter().map(result).collect::<Value>(),
            "properties": { "summary": report.summary },
        }],
    })
}

fn rule(rule: &Rule) -> Value {
    let explanation = rule.explanation.trim();
    let opening = explanation.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": opening },
        "help": { "text": explanation, "markdown": explanation },
        "defaultConfiguration": { "level": rule.severity },
        "properties": { "tags": ["correctness"] },
    })
}

fn result(annotation: &Annotation) -> Value {
    let finding = annotation.finding;
    let region = match annotation.position {
        Some((line, column)) => json!({ "startLine": line, "startColumn": column }),
        // GitHub requires a line number, even for a binary file.
        None => json!({ "startLine": 1 }),
    };
    let prim = |prim| json!({ "fullyQualifiedName": prim, "kind": "element" });
    json!({
        "ruleId": finding.rule,
        "ruleIndex": Rule::all().iter().position(|rule| rule.name == finding.rule),
        "level": finding.severity,
        "message": { "text": literal(&annotation.lines().join("\n")) },
        "locations": [{
            "physicalLocation": { "artifactLocation": artifact(&annotation.path), "region": region },
            "logicalLocations": finding.prim.iter().map(prim).collect::<Value>(),
        }],
        "partialFingerprints": {
            "normlint/v1": annotation.fingerprint,
            "primaryLocationLineHash": line_hash(&annotation.fingerprint),
        },
        "properties": { "confidence": finding.confidence, "affects": finding.affects, "degrees": finding.degrees },
    })
}

/// The only fingerprint that GitHub reads, in its form: 16 hex digits and an occurrence. A hash of the line's
/// text would not tell apart the findings in a package, or those on the same `inputs:scale` of different
/// materials.
fn line_hash(fingerprint: &str) -> String {
    format!("{fingerprint:.16}:1")
}

/// Escapes message text, in which braces would be placeholders (3.11.5) and `[text](target)` a link (3.11.6).
fn literal(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

fn artifact(path: &str) -> Value {
    if !Path::new(path).is_absolute() {
        return json!({ "uri": percent_encoded(path, b"/"), "uriBaseId": "%SRCROOT%" });
    }
    // The colon of a Windows drive stays.
    json!({ "uri": format!("file:///{}", percent_encoded(path.trim_start_matches('/'), b"/:")) })
}

fn percent_encoded(text: &str, kept: &[u8]) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) || kept.contains(&byte);
    text.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}
