//! The items of a HEIF file (ISO/IEC 23008-12): what each is, where its bytes lie and what it refers to.

use std::collections::HashMap;
use std::ops::Range;

use super::boxes::{Fields, Name};
use super::{TRUNCATED, damaged, unsupported};
use crate::decode::DecodeError;

const ALPHA_URN: &[u8] = b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0";

/// Twice the tiles of the largest grid, for color and alpha, and as many again for other items.
const MAX_ITEMS: usize = 4 << 16;

pub(super) type ItemId = u64;

#[derive(Default)]
pub(super) struct Item {
    pub(super) kind: Name,
    /// The tiles of a grid, row by row.
    pub(super) inputs: Vec<ItemId>,
    pub(super) is_premultiplied: bool,
    auxiliaries: Vec<ItemId>,
    /// An index into the file's properties, and whether a reader must understand the property.
    properties: Vec<(u16, bool)>,
    /// 0 if extents count from the start of the file, and 1 if from the `idat` box.
    construction: u64,
    extents: Vec<Range<u64>>,
}

#[derive(Default)]
pub(super) struct Items<'a> {
    pub(super) primary: ItemId,
    items: HashMap<ItemId, Item>,
    properties: Vec<(Name, Fields<'a>)>,
    idat_start: u64,
    file_length: u64,
}

impl<'a> Items<'a> {
    /// From the content of the `meta` box, which lies at `start` in the file.
    pub(super) fn parse(meta: &'a [u8], start: u64, file_length: u64) -> Result<Self, DecodeError> {
        let mut items = Self { file_length, ..Self::default() };
        let mut fields = Fields(meta);
        fields.version_and_flags()?;
        for (name, mut content) in fields.children()? {
            match &name {
                b"pitm" => {
                    let width = id_width(content.version_and_flags()?.0, 1);
                    items.primary = content.number(width)?;
                }
                b"idat" => {
                    items.idat_start = start + (content.0.as_ptr().addr() - meta.as_ptr().addr()) as u64
                }
                b"iinf" => items.add_kinds(content)?,
                b"iloc" => items.add_locations(content)?,
                b"iref" => items.add_references(content)?,
                b"iprp" => items.add_properties(content)?,
                _ => {}
            }
        }
        Ok(items)
    }

    pub(super) fn get(&self, id: ItemId) -> Result<&Item, DecodeError> {
        self.items.get(&id).ok_or_else(|| damaged("it refers to an image that it does not hold"))
    }

    /// Each property's name and content, and whether a reader must understand it.
    pub(super) fn properties(&self, item: &Item) -> impl Iterator<Item = (Name, Fields<'a>, bool)> {
        item.properties.iter().filter_map(|&(index, is_essential)| {
            let &(name, content) = self.properties.get(usize::from(index).checked_sub(1)?)?;
            Some((name, content, is_essential))
        })
    }

    /// What follows `prefix` in the first property of this name that starts so.
    pub(super) fn property(&self, item: &Item, name: &Name, prefix: &[u8]) -> Option<Fields<'a>> {
        let mut named = self.properties(item).filter(|(found, ..)| found == name);
        named.find_map(|(_, content, _)| content.0.strip_prefix(prefix).map(Fields))
    }

    pub(super) fn alpha_of(&self, item: &Item) -> Option<&Item> {
        let mut auxiliaries = item.auxiliaries.iter().filter_map(|id| self.items.get(id));
        auxiliaries.find(|other| {
            self.property(other, b"auxC", &[0; 4]).is_some_and(|urn| urn.0.starts_with(ALPHA_URN))
        })
    }

    /// The stretches of the file that hold an item's bytes. Together they are no longer than the file.
    pub(super) fn ranges(&self, item: &Item) -> Result<Vec<Range<u64>>, DecodeError> {
        let origin = match item.construction {
            0 => 0,
            1 => self.idat_start,
            _ => return Err(unsupported("an image stored inside another")),
        };
        let shifted =
            |extent: &Range<u64>| origin.saturating_add(extent.start)..origin.saturating_add(extent.end);
        let ranges: Vec<_> = item.extents.iter().map(shifted).collect();
        if ranges.iter().any(|range| range.end > self.file_length) || byte_count(&ranges) > self.file_length {
            return Err(TRUNCATED);
        }
        Ok(ranges)
    }

    fn entry(&mut self, id: ItemId) -> Result<&mut Item, DecodeError> {
        if self.items.len() > MAX_ITEMS {
            return Err(unsupported(format_args!("over {MAX_ITEMS} items")));
        }
        Ok(self.items.entry(id).or_default())
    }

    fn add_kinds(&mut self, mut iinf: Fields<'a>) -> Result<(), DecodeError> {
        let count_width = id_width(iinf.version_and_flags()?.0, 1);
        iinf.number(count_width)?;
        for (_, mut infe) in iinf.children()? {
            let width = id_width(infe.version_and_flags()?.0, 3);
            let (id, _protection) = (infe.number(width)?, infe.number(2)?);
            self.entry(id)?.kind = infe.name()?;
        }
        Ok(())
    }

    fn add_locations(&mut self, mut iloc: Fields<'a>) -> Result<(), DecodeError> {
        let (version, _) = iloc.version_and_flags()?;
        let widths = iloc.number(2)? as usize;
        let [offset_width, length_width, base_width, index_width] =
            [12, 8, 4, 0].map(|shift| widths >> shift & 0xf);
        for _ in 0..iloc.number(id_width(version, 2))? {
            let item = self.entry(iloc.number(id_width(version, 2))?)?;
            item.construction = if version == 0 { 0 } else { iloc.number(2)? & 0xf };
            let (_data_reference, base) = (iloc.number(2)?, iloc.number(base_width)?);
            for _ in 0..iloc.number(2)? {
                iloc.bytes(if version == 0 { 0 } else { index_width })?;
                let start = base.saturating_add(iloc.number(offset_width)?);
                match iloc.number(length_width)? {
                    0 if length_width == 0 => return Err(unsupported("items of no stated length")),
                    length => item.extents.push(start..start.saturating_add(length)),
                }
            }
        }
        Ok(())
    }

    fn add_references(&mut self, mut iref: Fields<'a>) -> Result<(), DecodeError> {
        let width = id_width(iref.version_and_flags()?.0, 1);
        for (name, mut references) in iref.children()? {
            let from = references.number(width)?;
            for _ in 0..references.number(2)? {
                let to = references.number(width)?;
                match &name {
                    b"dimg" => self.entry(from)?.inputs.push(to),
                    b"auxl" => self.entry(to)?.auxiliaries.push(from),
                    b"prem" => self.entry(from)?.is_premultiplied = true,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn add_properties(&mut self, iprp: Fields<'a>) -> Result<(), DecodeError> {
        for (name, mut content) in iprp.children()? {
            if &name == b"ipco" {
                self.properties = content.children()?;
            } else if &name == b"ipma" {
                let (version, flags) = content.version_and_flags()?;
                let (width, essential) = if flags & 1 == 0 { (1, 0x80) } else { (2, 0x8000) };
                for _ in 0..content.number(4)? {
                    let item = self.entry(content.number(id_width(version, 1))?)?;
                    item.properties = (0..content.number(1)?)
                        .map(|_| {
                            content.number(width).map(|bits| ((bits & !essential) as u16, bits >= essential))
                        })
                        .collect::<Result<_, _>>()?;
                }
            }
        }
        Ok(())
    }
}

pub(super) fn byte_count(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().fold(0, |sum, range| sum.saturating_add(range.end - range.start))
}

/// The bytes of an item's number, which are four from some version of each box on.
fn id_width(version: u64, first_wide_version: u64) -> usize {
    if version < first_wide_version { 2 } else { 4 }
}
