//! `--texels`: writes a CSV row for each texel.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use normlint_texture::texels::{Fault, Texels};
use normlint_texture::{Image, Options};

use super::Entry;
use super::data::text_cell;
use crate::commands::outputs;
use crate::exit::{Refusal, Result};
use crate::terminal;

const HEADER: &str = "path,column,row,red,green,blue,alpha,x,y,z,length,z_error,faults";

/// Streams the rows to a temporary file and renames it, as a 4K map alone makes over a gigabyte of them.
pub(super) fn write(
    file: &Path,
    entries: &[Entry],
    options: &Options,
    only_bad: bool,
    force: bool,
) -> Result<()> {
    let attempt = || {
        let folder = outputs::make_folder_for(file)?;
        let mut staged = normlint_check::temporary_file_in(&folder)?;
        let mut out = BufWriter::with_capacity(1 << 16, staged.as_file_mut());
        writeln!(out, "{HEADER}")?;
        for entry in terminal::progress(entries.len()).wrap_iter(entries.iter()) {
            write_rows(&mut out, entry, options, only_bad)?;
        }
        out.into_inner()?.sync_all()?;
        io::Result::Ok(if force { staged.persist(file) } else { staged.persist_noclobber(file) }?)
    };
    attempt().map(drop).map_err(|error| Refusal::new(format!("cannot write {}: {error}", file.display())))
}

fn write_rows(out: &mut impl Write, entry: &Entry, options: &Options, only_bad: bool) -> io::Result<()> {
    let Ok(measured) = &entry.measured else { return Ok(()) };
    let path = entry.input.path.to_string_lossy();
    let image = entry.input.open().and_then(Image::decode);
    let image = image.map_err(|error| io::Error::other(format!("cannot read {path}: {error}")))?;
    let Some(texels) = Texels::of(&image, measured, options) else {
        let kind = measured.kind;
        terminal::remark(
            "note",
            &format!("no texels listed for {path}, whose kind is {kind}; see --assume-kind"),
        );
        return Ok(());
    };
    let (path, facts) = (text_cell(&path), image.facts());
    let top_level = if facts.bit_depth > 8 { 65535.0 } else { 255.0 };
    for (column, row) in (0..facts.height).flat_map(|row| (0..facts.width).map(move |column| (column, row))) {
        let texel = texels.get(column, row);
        let faults: Vec<_> = texel.iter().flat_map(|texel| texel.faults().map(Fault::as_str)).collect();
        if only_bad && faults.is_empty() {
            continue;
        }
        let as_stored = |value: f32| if facts.float { value } else { (value * top_level).round() };
        let [red, green, blue, alpha] = image.texel(column, row).map(as_stored);
        write!(out, "{path},{column},{row},{red},{green},{blue},{alpha},")?;
        match texel {
            Some(texel) => {
                let ([x, y, z], length, error) = (texel.normal, texel.length, texel.z_error);
                writeln!(out, "{x:.5},{y:.5},{z:.5},{length:.5},{error},{}", faults.join(" "))?;
            }
            None => writeln!(out, ",,,,,ignored")?,
        }
    }
    Ok(())
}
