//! `--rgb`: one texel under each Z range.

use std::io::{self, Write};

use normlint_texture::convert::Encoding;
use normlint_texture::texels::{Fault, Texel};
use normlint_texture::{Options, ZRange};
use serde_json::json;

use super::Format;
use crate::plural::count;

pub(super) fn parse(text: &str) -> Result<[u8; 3], &'static str> {
    let levels: Option<Vec<u8>> = text.split(',').map(|level| level.trim().parse().ok()).collect();
    levels
        .and_then(|levels| levels.try_into().ok())
        .ok_or("expected three whole numbers from 0 to 255, such as 128,128,255")
}

pub(super) fn write(
    out: &mut dyn Write,
    levels: [u8; 3],
    options: &Options,
    format: Format,
) -> io::Result<()> {
    let [red, green, blue] = levels.map(|level| f32::from(level) / 255.0);
    let readings = [ZRange::Signed, ZRange::Unsigned].map(|range| {
        let mut encoding = Encoding::OPENGL;
        encoding.unsigned_z = range == ZRange::Unsigned;
        (range, Texel::decode([red, green, blue, 1.0], encoding, options))
    });
    let faults = |texel: &Texel| texel.faults().map(Fault::as_str).collect::<Vec<_>>();
    match format {
        Format::Text => {
            writeln!(out, "Z range               X       Y       Z  length")?;
            for (range, texel) in readings {
                let name = if range == ZRange::Signed { "signed (-1..1)" } else { "unsigned (0..1)" };
                let ([x, y, z], length) = (texel.normal, texel.length);
                writeln!(out, "{name:<15}{x:8.3}{y:8.3}{z:8.3}{length:8.3}  {}", verdict(&texel))?;
            }
            Ok(())
        }
        Format::Json => {
            let readings = readings.map(|(range, texel)| {
                let Texel { normal, length, z_error, .. } = texel;
                json!({ "z_range": range, "normal": normal, "length": length, "z_error": z_error, "faults": faults(&texel) })
            });
            writeln!(out, "{:#}", json!({ "version": 1, "rgb": levels, "readings": readings }))
        }
        Format::Csv => {
            writeln!(out, "z_range,x,y,z,length,z_error,faults")?;
            readings.iter().try_for_each(|(range, texel)| {
                let Texel { normal: [x, y, z], length, z_error, .. } = texel;
                writeln!(
                    out,
                    "{range},{x:.5},{y:.5},{z:.5},{length:.5},{z_error},{}",
                    faults(texel).join(" ")
                )
            })
        }
    }
}

fn verdict(texel: &Texel) -> String {
    match texel.z_error {
        _ if texel.has(Fault::OverlongXy) => "X and Y alone are longer than 1".into(),
        _ if texel.has(Fault::NegativeZ) => "points below the surface".into(),
        _ if !texel.has(Fault::Invalid) => "a valid normal".into(),
        0 => "not of unit length".into(),
        error => {
            let side = if error > 0 { "high" } else { "low" };
            format!("blue is {} too {side}", count(error.unsigned_abs() as usize, "level"))
        }
    }
}
