//! Lays views side by side, under their labels and a drawing of the light.

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont, point};
use glam::Vec2;

use super::{Light, Picture};

const PAPER: [u8; 3] = [18, 20, 24];
const TITLE: [u8; 3] = [240, 240, 240];
const CAPTION: [u8; 3] = [165, 170, 180];
const SUN: [u8; 3] = [255, 205, 80];

/// A view is this many title heights wide.
const TITLES_PER_WIDTH: f32 = 24.0;
/// The smallest title that can be read, in pixels.
const MIN_TITLE: f32 = 11.0;
/// The most lines for a title, or for its captions.
const MAX_LINES: usize = 3;
/// The rest of the layout is in title heights.
const CAPTION_SIZE: f32 = 0.66;
const LINE_SPACING: f32 = 1.25;
const PADDING: f32 = 0.5;
const GUTTER: f32 = 0.25;
const DIAL_RADIUS: f32 = 1.15;

/// Joins labeled views into one picture. A label's first line is its title, and later ones are captions.
pub fn side_by_side(views: &[(&str, &Picture)], light: Light) -> Picture {
    side_by_side_lit(views, light, views.len())
}

/// As [`side_by_side`], where only the first `lit` views are under the light.
#[doc(hidden)]
pub fn side_by_side_lit(views: &[(&str, &Picture)], light: Light, lit: usize) -> Picture {
    let view_width = views.iter().map(|(_, view)| view.width).max().unwrap_or(1);
    let view_height = views.iter().map(|(_, view)| view.height() as usize).max().unwrap_or(1);
    let unit = (view_width as f32 / TITLES_PER_WIDTH).max(MIN_TITLE);
    let text_width = view_width as f32 - (3.0 * PADDING + 2.0 * DIAL_RADIUS) * unit;
    let font =
        FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).expect("the embedded font is valid");
    let set = |label: &str, is_lit: bool| {
        let (title, captions) = label.split_once('\n').unwrap_or((label, ""));
        let paragraphs = [
            (title, 1.0, TITLE),
            (captions, CAPTION_SIZE, CAPTION),
            (&format!("light from {light}"), CAPTION_SIZE, SUN),
        ];
        let lines = |&(text, size, color): &(&str, f32, _)| {
            Line::set(text, font.as_scaled(size * unit), color, text_width)
        };
        paragraphs[..2 + usize::from(is_lit)].iter().flat_map(lines).collect::<Vec<_>>()
    };
    let labels: Vec<_> =
        views.iter().enumerate().map(|(index, (label, _))| set(label, index < lit)).collect();
    let text_heights = labels.iter().map(|lines| lines.iter().map(Line::height).sum());
    let header = (text_heights.fold(2.0 * DIAL_RADIUS * unit, f32::max) + 2.0 * PADDING * unit) as usize;
    let gutter = (GUTTER * unit) as usize;
    let width = views.len().max(1) * (view_width + gutter) - gutter;

    let mut sheet = Picture { width, pixels: vec![PAPER; width * (header + view_height)] };
    for (index, ((_, view), lines)) in views.iter().zip(&labels).enumerate() {
        let left = index * (view_width + gutter);
        for (y, row) in view.pixels.chunks(view.width).enumerate() {
            sheet.pixels[(header + y) * width + left..][..row.len()].copy_from_slice(row);
        }
        let dial =
            Vec2::new((left + view_width) as f32 - (PADDING + DIAL_RADIUS) * unit, header as f32 / 2.0);
        if index < lit {
            draw_light(&mut sheet, light, dial, DIAL_RADIUS * unit);
        }
        let mut pen = Vec2::new(left as f32, 0.0) + PADDING * unit;
        for line in lines {
            line.draw(&mut sheet, pen);
            pen.y += line.height();
        }
    }
    sheet
}

/// A line of monospaced text.
struct Line<'a> {
    text: String,
    font: PxScaleFont<&'a FontRef<'a>>,
    color: [u8; 3],
}

impl<'a> Line<'a> {
    fn set(text: &str, font: PxScaleFont<&'a FontRef<'a>>, color: [u8; 3], width: f32) -> Vec<Self> {
        let columns = (width / font.h_advance(font.glyph_id(' '))) as usize;
        wrap(text, columns.max(1)).into_iter().map(|text| Self { text, font, color }).collect()
    }

    fn height(&self) -> f32 {
        self.font.height() * LINE_SPACING
    }

    fn draw(&self, sheet: &mut Picture, top_left: Vec2) {
        let advance = self.font.h_advance(self.font.glyph_id(' '));
        for (index, character) in self.text.chars().enumerate() {
            let mut glyph = self.font.scaled_glyph(character);
            glyph.position =
                point(top_left.x + index as f32 * advance, (top_left.y + self.font.ascent()).round());
            let Some(outline) = self.font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                sheet.blend(
                    corner.x as i64 + i64::from(x),
                    corner.y as i64 + i64::from(y),
                    self.color,
                    coverage,
                );
            });
        }
    }
}

/// Breaks at spaces where it can. Text past the last line gives way to an ellipsis.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    let (mut rest, mut lines) = (&characters[..], Vec::<String>::new());
    while !rest.is_empty() && lines.len() < MAX_LINES {
        let window = &rest[..rest.len().min(columns + 1)];
        let space = || window.iter().rposition(|&c| c == ' ').filter(|_| rest.len() > columns);
        let gap = window.iter().position(|&c| c == '\n').or_else(space);
        let end = gap.unwrap_or(rest.len().min(columns));
        lines.push(rest[..end].iter().collect());
        rest = &rest[end + usize::from(gap.is_some())..];
    }
    if let Some(last) = lines.last_mut().filter(|_| !rest.is_empty()) {
        *last = last.chars().take(columns - 1).chain(['…']).collect();
    }
    lines
}

/// A sun, and an arrow for the way that its light crosses the picture.
fn draw_light(sheet: &mut Picture, light: Light, center: Vec2, radius: f32) {
    // A light on the camera's axis crosses nothing, and is drawn as the sun alone.
    let toward_sun =
        Some(light.direction().truncate() * Vec2::new(1.0, -1.0)).filter(|side| side.length() > 0.01);
    let along = toward_sun.map_or(Vec2::ZERO, Vec2::normalize);
    let (sun, tip) = (along * 0.52, along * -0.92);
    let mut strokes = vec![(sun, sun, 0.2)];
    let rays = (0..8).map(|ray| Vec2::from_angle(ray as f32 * std::f32::consts::FRAC_PI_4));
    strokes.extend(rays.map(|ray| (sun + ray * 0.32, sun + ray * 0.43, 0.035)));
    strokes.push((along * -0.1, tip, 0.055));
    strokes.extend([-0.24, 0.24].map(|side| (tip, tip + along * 0.3 + along.perp() * side, 0.055)));

    let (low, high) = ((center - radius).floor(), (center + radius).ceil());
    for (x, y) in
        (low.y as i64..high.y as i64).flat_map(|y| (low.x as i64..high.x as i64).map(move |x| (x, y)))
    {
        let position = (Vec2::new(x as f32, y as f32) + 0.5 - center) / radius;
        let depth = |&(from, to, half_width): &(Vec2, Vec2, f32)| {
            let share = (position - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
            half_width - position.distance(from.lerp(to, share.clamp(0.0, 1.0)))
        };
        sheet.blend(x, y, SUN, strokes.iter().map(depth).fold(f32::MIN, f32::max) * radius + 0.5);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_break_at_spaces_and_end_in_an_ellipsis_when_too_long() {
        assert_eq!(wrap("one two three\nx", 7), ["one two", "three", "x"]);
        assert_eq!(wrap("abcdefghijklm", 4), ["abcd", "efgh", "ijk…"]);
    }
}
