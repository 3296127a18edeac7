//! One finding on the page.

use std::io::{self, Write};

use normlint_check::{Excerpt, Finding, Safety};
use normlint_usd::extensions;

use super::lines;
use crate::formats::concise::position;
use crate::formats::escape::xml;
use crate::formats::names::{LISTED, affected_assets};

/// What sets the lines to write apart from the prose of a finding's help.
const CODE_INDENT: &str = "    ";

pub(super) fn write(out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
    let Finding { severity, rule, .. } = finding;
    writeln!(
        out,
        r#"<section class="finding {severity}" data-severity="{severity}" data-rule="{rule}">
<h3><span class="badge">{severity}</span> <span class="title">{}</span> <code>{rule}</code></h3>"#,
        xml(&finding.title)
    )?;
    writeln!(out, r#"<div class="columns"><div>"#)?;
    write_facts(out, finding)?;
    writeln!(out, "</div><div>")?;
    write_help(out, finding)?;
    writeln!(out, r#"<h4>Where</h4><p class="place">{}</p>"#, xml(&position(&finding.location)))?;
    // A report may be shared with the package, so it must not quote files from outside the package.
    let is_outside_package =
        extensions::matches(&finding.asset, &[extensions::PACKAGE]) && finding.location.file != finding.asset;
    if let Some(excerpt) = finding.excerpt.as_ref().filter(|_| !is_outside_package) {
        write_excerpt(out, excerpt)?;
    }
    writeln!(out, "</div></div></section>")
}

fn write_facts(out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
    let text = |text: &Option<String>| text.as_deref().map(xml);
    let rows = [
        ("You see", text(&finding.effect)),
        ("Off by", finding.angle()),
        ("Declared", text(&finding.declared)),
        ("Measured", text(&finding.measured)),
        ("Texture", text(&finding.texture)),
        ("Prim", text(&finding.prim).filter(|_| !finding.is_of_gltf())),
        ("Variant", listed(&finding.variants)),
        ("Meshes", listed(&finding.meshes).filter(|_| !finding.is_of_gltf())),
        ("Affects", listed(affected_assets(finding))),
    ];
    write!(out, "<dl>")?;
    for (name, markup) in rows {
        markup.map_or(Ok(()), |markup| writeln!(out, "<dt>{name}</dt><dd>{markup}</dd>"))?;
    }
    write!(out, "</dl>")
}

/// Lists names as HTML. Those past `LISTED` are folded rather than dropped, so that a search finds them.
fn listed(names: &[String]) -> Option<String> {
    let joined = |names: &[String]| xml(&names.join(", "));
    match names.split_at(names.len().min(LISTED)) {
        ([], _) => None,
        (all, []) => Some(joined(all)),
        (first, rest) => Some(format!(
            "{} <details><summary>and {} more</summary> {}</details>",
            joined(first),
            rest.len(),
            joined(rest)
        )),
    }
}

fn write_help(out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
    writeln!(out, "<h4>What to do</h4>")?;
    let mut code = Vec::new();
    for line in finding.help.lines() {
        match line.strip_prefix(CODE_INDENT) {
            Some(statement) => code.push(statement),
            None => writeln!(out, "<p>{}</p>", xml(line))?,
        }
    }
    if !code.is_empty() {
        writeln!(
            out,
            r#"<div class="to-write"><pre class="code">{}</pre><button type="button" class="copy scripted">Copy</button></div>"#,
            lines(&code.join("\n"))
        )?;
    }
    if let Some(fix) = finding.fix.as_ref().filter(|fix| fix.refused.is_none()) {
        let more = if fix.safety == Safety::Safe { "" } else { " --unsafe-fixes" };
        writeln!(out, r#"<p class="aside"><code>normlint check --fix{more}</code> repairs this.</p>"#)?;
    }
    Ok(())
}

fn write_excerpt(out: &mut dyn Write, excerpt: &Excerpt) -> io::Result<()> {
    let Excerpt { text, mark, label, first_line, .. } = excerpt;
    let after = &text[mark.end..];
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let margin = text.lines().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    let markup = format!(
        "{}<mark>{}</mark>{}",
        lines(&text[..mark.start]),
        lines(&text[mark.clone()]),
        lines(after.trim_end())
    );
    let flush: Vec<_> = markup.lines().map(|line| &line[indent(line).min(margin)..]).collect();
    writeln!(out, r#"<pre class="code">{}</pre>"#, flush.join("\n"))?;
    let binary = first_line.is_none().then_some("The layer is binary, and is shown as usda.");
    let marked = (!label.is_empty()).then(|| format!("Marked: {}.", xml(label)));
    let remarks: Vec<_> = marked.as_deref().into_iter().chain(binary).collect();
    writeln!(out, r#"<p class="aside">{}</p>"#, remarks.join(" "))
}
