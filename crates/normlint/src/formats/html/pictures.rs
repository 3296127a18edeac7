//! The frames of a map's pictures, and the data that `lighting.js` fills them from.
//!
//! That data is numbers and PNG files. No text from an asset is in it.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use normlint_check::{Illustration, IslandPictures, Patch, Target, Thumbnail};
use normlint_mesh::TexelDecode;
use normlint_mesh::render::NormalDecode;
use normlint_texture::texels::Heatmap;
use serde_json::{Map, Value, json};

use crate::formats::escape::xml;

fn url(png: &[u8]) -> String {
    format!("data:image/png;base64,{}", STANDARD.encode(png))
}

/// The model from two sides and its map, with the wrong islands marked. They need no script.
pub(super) fn write_islands(out: &mut dyn Write, pictures: &IslandPictures) -> io::Result<()> {
    let IslandPictures { model: [front, back], map, .. } = pictures;
    writeln!(out, r#"<div class="islands">"#)?;
    for (picture, name, remark) in [
        (front, "From the front", "The wrong islands are orange."),
        (back, "From behind and below", ""),
        (map, "On the map", "Unused texels are dark."),
    ] {
        writeln!(
            out,
            r#"<figure><div class="frame"><img src="{}" alt="{name}, with the wrong islands in orange"></div>
<figcaption><b>{name}</b> {remark}</figcaption></figure>"#,
            url(&picture.png())
        )?;
    }
    writeln!(out, "</div>")
}

/// Writes each thumbnail as its own element, so that the page parses only those that come into view.
pub(super) fn write_thumbnails(out: &mut dyn Write, thumbnails: &[Thumbnail]) -> io::Result<()> {
    let patch = |patch: &Patch| json!({ "window": patch.window, "rgb": url(&patch.png), "alpha": patch.alpha_png.as_deref().map(url) });
    for (index, Thumbnail { range, whole, close_up, heatmaps, .. }) in thumbnails.iter().enumerate() {
        let heatmaps: Map<_, _> =
            heatmaps.iter().map(|(heatmap, png)| (heatmap.as_str().into(), url(png).into())).collect();
        let data = json!({
            "range": range,
            "whole": patch(whole),
            "closeUp": close_up.as_ref().map(patch),
            "heatmaps": heatmaps,
        });
        writeln!(out, r#"<script type="application/json" id="thumbnail-{index}">{data}</script>"#)?;
    }
    Ok(())
}

/// The pictures of one image, with each view and heatmap that any of its findings calls for.
pub(super) fn write_figures(
    out: &mut dyn Write,
    illustrations: &[&Illustration],
    thumbnail: &Thumbnail,
) -> io::Result<()> {
    let Illustration { readings: [_, measured], thumbnail: index, .. } = illustrations[0];
    let [width, height] = thumbnail.original;
    writeln!(
        out,
        r#"<div class="pictures scripted" data-thumbnail="{index}" style="--shape: {width} / {height}">"#
    )?;
    let shown = |is_apple: bool| {
        let mut matching = illustrations.iter().filter(|it| (it.target != Target::Usd) == is_apple);
        matching.next().map(|illustration| illustration.readings[0])
    };
    if let Some(decode) = shown(false) {
        write_view(out, "As declared", "Drag the light, or use the arrow keys.", decode)?;
    }
    if let Some(decode) = shown(true) {
        write_view(out, "In Apple's viewers", "Scale, bias and glTF tangents are ignored.", decode)?;
    }
    let remark = match measured {
        _ if illustrations.iter().all(|illustration| illustration.readings[0] == *measured) => {
            "The same: no other declaration is known to be better."
        }
        None => "Without the map, since no way to read it is known to fit.",
        Some(NormalDecode::Height) => "Read as heights, at a guessed depth.",
        Some(NormalDecode::ObjectSpace(..)) => {
            "In the model's own axes. <code>normlint preview</code> shows it on the mesh."
        }
        Some(_) => "What the pixels mean.",
    };
    write_view(out, "As measured", remark, *measured)?;
    let zoom = match thumbnail.close_up {
        Some(_) => r#"<label><input type="checkbox" class="zoom"> Light a close-up</label>"#,
        None => "",
    };
    writeln!(
        out,
        r#"<figure><div class="frame"><img class="map" alt="The texture as stored"><div class="window" hidden></div></div>
<figcaption><b>The map</b> {width} × {height} {zoom}</figcaption></figure>"#
    )?;
    for (heatmap, _) in &thumbnail.heatmaps {
        if illustrations.iter().any(|illustration| illustration.heatmap == *heatmap) {
            write_heatmap(out, *heatmap)?;
        }
    }
    writeln!(out, "</div>")
}

fn write_view(
    out: &mut dyn Write,
    name: &str,
    remark: &str,
    reading: Option<NormalDecode>,
) -> io::Result<()> {
    writeln!(
        out,
        r#"<figure class="view"><div class="frame lit" tabindex="0" role="application" aria-label="{name}. The arrow keys move the light.">
<canvas data-reading="{}"></canvas><div class="sun"></div></div><figcaption><b>{name}</b> {remark}</figcaption></figure>"#,
        xml(&described(reading).to_string())
    )
}

fn write_heatmap(out: &mut dyn Write, heatmap: Heatmap) -> io::Result<()> {
    let name = heatmap.as_str();
    let caption = match heatmap {
        Heatmap::Handedness => "<b>Evidence of handedness</b>",
        _ => "<b>Faulty texels</b> With the map read as measured.",
    };
    write!(
        out,
        r#"<figure><div class="frame"><img data-heatmap="{name}" alt="A heatmap of {name}"></div>
<figcaption>{caption}<ul class="legend">"#
    )?;
    for ([red, green, blue], color, meaning) in heatmap.legend() {
        write!(
            out,
            r#"<li><i title="{color}" style="background: rgb({red} {green} {blue})"></i>{meaning}</li>"#
        )?;
    }
    writeln!(out, "</ul></figcaption></figure>")
}

fn described(reading: Option<NormalDecode>) -> Value {
    let decode = match reading {
        Some(NormalDecode::Tangent(decode)) => decode,
        Some(NormalDecode::ObjectSpace(mut decode, axes)) => {
            let channels = axes.to_object(decode.channels.map(|channel| channel as f32));
            decode.channels = channels.map(|channel| channel.abs() as usize);
            (decode.scale, decode.bias) = (axes.to_object(decode.scale), axes.to_object(decode.bias));
            decode
        }
        Some(NormalDecode::Height) => return "height".into(),
        _ => TexelDecode::new([0.0; 3], [0.0, 0.0, 1.0]),
    };
    let TexelDecode { channels, srgb, inverse_srgb, scale, bias, derive_z, turn, .. } = decode;
    json!({
        "channels": channels, "srgb": srgb, "inverseSrgb": inverse_srgb, "scale": scale, "bias": bias,
        "deriveZ": derive_z, "turn": turn,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axes_of_an_object_space_map_are_folded_into_its_decode() {
        let reading =
            described(Some(NormalDecode::ObjectSpace(TexelDecode::SIGNED, "-r+b-g".parse().unwrap())));
        assert_eq!(
            [&reading["channels"], &reading["scale"], &reading["bias"]],
            [&json!([0, 2, 1]), &json!([-2.0, 2.0, -2.0]), &json!([1.0, -1.0, 1.0])]
        );
    }
}
