//! The few lines of a layer that a finding is shown with.

use std::ops::Range;

use normlint_usd::Site;

use crate::model::Use;

/// Lines kept above and below the offending one.
const CONTEXT_LINES: usize = 1;
/// Longer lines are cut, since a layer may be one enormous line.
const MAX_LINE_BYTES: usize = 200;

/// Some lines of usda, XML or JSON, with the offending part marked.
#[derive(Clone, Debug, Hash)]
#[non_exhaustive]
pub struct Excerpt {
    /// The lines, each cut to a readable length.
    pub text: String,
    /// The number of the first line in its layer; `None` if the text was made from a binary layer.
    pub first_line: Option<usize>,
    /// The offending bytes of `text`, all on one line.
    pub mark: Range<usize>,
    /// A few words to show under the marked bytes.
    pub label: String,
}

impl Excerpt {
    /// `line` is the number of the line on which `span` starts.
    pub(crate) fn of_text(text: &str, span: Range<usize>, line: usize, label: &str) -> Self {
        let start = text.floor_char_boundary(span.start);
        let (before, after) = text.split_at(start);
        let (above, lead) =
            before.rsplit_once('\n').map_or((None, before), |(above, lead)| (Some(above), lead));
        let mut rest = after.lines();
        let mut lines: Vec<_> =
            above.into_iter().flat_map(|above| above.rsplit('\n')).take(CONTEXT_LINES).map(cut).collect();
        lines.reverse();
        let first_line = line - lines.len();
        let lead = &lead[lead.ceil_char_boundary(lead.len().saturating_sub(MAX_LINE_BYTES / 2))..];
        let marked = cut(rest.next().unwrap_or_default());
        let mark_start = lines.iter().map(|line| line.len() + 1).sum::<usize>() + lead.len();
        let mark = mark_start..mark_start + marked.ceil_char_boundary(span.len().max(1));
        lines.push(format!("{lead}{marked}"));
        lines.extend(rest.take(CONTEXT_LINES).map(cut));
        Self { text: lines.join("\n") + "\n", first_line: Some(first_line), mark, label: label.to_owned() }
    }

    /// A binary layer has no text, so the use's values there are written as usda would have them.
    pub(crate) fn of_binary(site: &Site, usage: Option<&Use>, label: &str) -> Option<Self> {
        if let Some(json) = site.json() {
            // A `.glb` has JSON, though no lines that an editor would show.
            let text = cut(&json.lines().map(str::trim).collect::<Vec<_>>().join(" "));
            return Some(Self {
                mark: 0..text.len(),
                text: text + "\n",
                first_line: None,
                label: label.to_owned(),
            });
        }
        let prim = site.prim();
        let beside = usage.into_iter().flat_map(Use::inputs).filter(|input| input.site().prim() == prim);
        let mut lines: Vec<_> =
            beside.filter_map(|input| Some((input.site() == *site, input.line()?))).collect();
        if site.property().is_some() && !lines.iter().any(|(is_marked, _)| *is_marked) {
            lines.push((true, site.statement()?));
        }
        let mut text = prim.statement()?;
        let mut mark = 0..text.len();
        text += "\n{\n";
        for (is_marked, line) in lines {
            text += "    ";
            let line = cut(&line);
            if is_marked {
                mark = text.len()..text.len() + line.len();
            }
            text += &(line + "\n");
        }
        Some(Self { text: text + "}\n", first_line: None, mark, label: label.to_owned() })
    }
}

fn cut(line: &str) -> String {
    let line = line.trim_end_matches('\r');
    if line.len() <= MAX_LINE_BYTES {
        line.to_owned()
    } else {
        format!("{}…", &line[..line.floor_char_boundary(MAX_LINE_BYTES)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_a_line_either_side_and_marks_the_first_line_of_the_span() {
        let excerpt = Excerpt::of_text("a\r\nb\r\n  c = {\r\n}\r\ne\r\n", 8..16, 3, "");
        assert_eq!((excerpt.text.as_str(), excerpt.first_line), ("b\n  c = {\n}\n", Some(2)));
        assert_eq!(&excerpt.text[excerpt.mark], "c = {");
    }

    #[test]
    fn an_enormous_line_is_cut_around_the_mark() {
        let text = format!("{0}here{0}", "é".repeat(10_000));
        let excerpt = Excerpt::of_text(&text, 20_000..20_004, 1, "");
        assert!(excerpt.text.len() < 2 * MAX_LINE_BYTES);
        assert_eq!(&excerpt.text[excerpt.mark], "here");
    }
}
