//! Lays views side by side, under their labels and a drawing of the light.

use ab_glyph::{Font, FontRef, ScaleFont, point};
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
/// The rest of the layout is in title heights.
const CAPTION_SIZE: f32 = 0.66;
const LINE_SPACING: f32 = 1.25;
const PADDING: f32 = 0.5;
const GUTTER: f32 = 0.25;
const DIAL_RADIUS: f32 = 1.15;

/// Joins labelled views into one picture. A label's first line is its title, and later ones are smaller.
pub fn side_by_side(views: &[(&str, &Picture)], light: Light) -> Picture {
    let view_width = views.iter().map(|(_, view)| view.width).max().unwrap_or(1);
    let view_height = views.iter().map(|(_, view)| view.height() as usize).max().unwrap_or(1);
    let unit = (view_width as f32 / TITLES_PER_WIDTH).max(MIN_TITLE);
    let captions = views.iter().map(|(label, _)| label.lines().count().max(1)).max().unwrap_or(1);
    let text_height = (1.0 + captions as f32 * CAPTION_SIZE) * LINE_SPACING;
    let header = ((text_height.max(2.0 * DIAL_RADIUS) + 2.0 * PADDING) * unit) as usize;
    let gutter = (GUTTER * unit) as usize;
    let width = views.len().max(1) * (view_width + gutter) - gutter;

    let mut sheet = Picture { width, pixels: vec![PAPER; width * (header + view_height)] };
    for (index, (label, view)) in views.iter().enumerate() {
        let left = index * (view_width + gutter);
        for (y, row) in view.pixels.chunks(view.width).enumerate() {
            sheet.pixels[(header + y) * width + left..][..row.len()].copy_from_slice(row);
        }
        let dial =
            Vec2::new((left + view_width) as f32 - (PADDING + DIAL_RADIUS) * unit, header as f32 / 2.0);
        draw_light(&mut sheet, light, dial, DIAL_RADIUS * unit);

        let mut pen = Vec2::new(left as f32 + PADDING * unit, PADDING * unit);
        let right = dial.x - (DIAL_RADIUS + PADDING) * unit;
        let light_caption = format!("light from {light}");
        for (line, text) in label.lines().chain([light_caption.as_str()]).enumerate() {
            let is_light = line == label.lines().count();
            let size = if line == 0 { unit } else { CAPTION_SIZE * unit };
            let color = if is_light {
                SUN
            } else if line == 0 {
                TITLE
            } else {
                CAPTION
            };
            write_line(&mut sheet, text, pen, right, size, color);
            pen.y += size * LINE_SPACING;
        }
    }
    sheet
}

/// Text that would pass `right` ends in an ellipsis.
fn write_line(sheet: &mut Picture, text: &str, top_left: Vec2, right: f32, size: f32, color: [u8; 3]) {
    let font =
        FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).expect("the embedded font is valid");
    let font = font.as_scaled(size);
    let advance = font.h_advance(font.glyph_id('m'));
    let room = ((right - top_left.x) / advance) as usize;
    let cut = text.chars().count() > room;
    for (index, character) in text.chars().take(room).enumerate() {
        let mut glyph = font.scaled_glyph(if cut && index + 1 == room { '…' } else { character });
        glyph.position = point(top_left.x + index as f32 * advance, (top_left.y + font.ascent()).round());
        if let Some(outline) = font.outline_glyph(glyph) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                sheet.blend(corner.x as i64 + i64::from(x), corner.y as i64 + i64::from(y), color, coverage);
            });
        }
    }
}

/// A sun, and an arrow for the way that its light crosses the picture.
fn draw_light(sheet: &mut Picture, light: Light, centre: Vec2, radius: f32) {
    // A light on the camera's axis crosses nothing, and is drawn as the sun alone.
    let towards_sun =
        Some(light.direction().truncate() * Vec2::new(1.0, -1.0)).filter(|side| side.length() > 0.01);
    let along = towards_sun.map_or(Vec2::ZERO, Vec2::normalize);
    let (sun, tip) = (along * 0.52, along * -0.92);
    let mut strokes = vec![(sun, sun, 0.2)];
    let rays = (0..8).map(|ray| Vec2::from_angle(ray as f32 * std::f32::consts::FRAC_PI_4));
    strokes.extend(rays.map(|ray| (sun + ray * 0.32, sun + ray * 0.43, 0.035)));
    strokes.push((along * -0.1, tip, 0.055));
    strokes.extend([-0.24, 0.24].map(|side| (tip, tip + along * 0.3 + along.perp() * side, 0.055)));

    let (low, high) = ((centre - radius).floor(), (centre + radius).ceil());
    for (x, y) in
        (low.y as i64..high.y as i64).flat_map(|y| (low.x as i64..high.x as i64).map(move |x| (x, y)))
    {
        let position = (Vec2::new(x as f32, y as f32) + 0.5 - centre) / radius;
        let depth = |&(from, to, half_width): &(Vec2, Vec2, f32)| {
            let share = (position - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
            half_width - position.distance(from.lerp(to, share.clamp(0.0, 1.0)))
        };
        sheet.blend(x, y, SUN, strokes.iter().map(depth).fold(f32::MIN, f32::max) * radius + 0.5);
    }
}
