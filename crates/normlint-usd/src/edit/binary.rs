//! Makes changes in a binary layer.

use std::collections::BTreeMap;

use half::f16;

use super::change::{Change, Writable};
use super::refused;
use crate::layer::binary::CrateFile;
use crate::layer::binary::draft::Draft;
use crate::layer::binary::index::SpecIndex;
use crate::layer::binary::rep::{self, Rep, kind};
use crate::layer::value_type::Scalar;
use crate::{LayerError, Value};

pub(super) fn apply(file: &CrateFile, changes: &[Change]) -> Result<Vec<u8>, LayerError> {
    let index = SpecIndex::new(&file.tables);
    let mut draft = Draft::of(file)?;
    let mut new_properties: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
    for change in changes {
        let prim_row = file.rows[change.spec.0 as usize];
        let prim_path = file.tables.specs[prim_row].path;
        let mut fields = Vec::new();
        let stored = index.token(change.name).and_then(|name| index.find(prim_path, name, true));
        let row = stored.unwrap_or_else(|| draft.add_attribute(prim_row, change.name));
        if change.existing.is_none() {
            new_properties.entry(prim_row).or_default().push(draft.token(change.name));
            // Not `custom`, and not `uniform`.
            fields.extend([
                ("custom", Rep::inlined(kind::BOOL, 0)),
                ("variability", Rep::inlined(kind::VARIABILITY, 0)),
            ]);
        }
        if change.changes_type() {
            fields.push(("typeName", Rep::inlined(kind::TOKEN, draft.token(change.type_name))));
        }
        if let Some(value) = change.value(None) {
            fields.push(("default", store(&mut draft, value, change.writable)?));
        }
        if let Some(space) = change.color_space {
            fields.push(("colorSpace", Rep::inlined(kind::TOKEN, draft.token(space))));
        }
        if let Some(block) = draft.field(row, "timeSamples").filter(|_| change.sets_samples()) {
            fields.push(("timeSamples", replace_samples(file, &mut draft, block, change)?));
        }
        draft.set_fields(row, &fields);
    }
    for (prim_row, added) in new_properties {
        draft.extend_list(prim_row, "properties", &added)?;
    }
    Ok(draft.finish())
}

fn replace_samples(
    file: &CrateFile,
    draft: &mut Draft,
    block: Rep,
    change: &Change,
) -> Result<Rep, LayerError> {
    let samples = file.stored_samples(block)?;
    let replace =
        |(time, old)| change.value(Some(time)).map_or(Ok(old), |new| store(draft, new, change.writable));
    let values: Vec<Rep> =
        file.times(&samples)?.into_iter().zip(samples.values()).map(replace).collect::<Result<_, _>>()?;
    Ok(draft.append_samples(samples.times, &values))
}

fn store(draft: &mut Draft, value: &Value, writable: Writable) -> Result<Rep, LayerError> {
    let unfit = || refused(format_args!("{value} cannot be stored"));
    let (scalar, shape, numbers) = match (writable, value) {
        (Writable::Bool, Value::Bool(flag)) => return Ok(Rep::inlined(kind::BOOL, u32::from(*flag))),
        (Writable::Token, Value::String(text)) => return Ok(Rep::inlined(kind::TOKEN, draft.token(text))),
        (Writable::String, Value::String(text)) => return Ok(Rep::inlined(kind::STRING, draft.string(text))),
        (Writable::Asset, Value::Asset(path)) => {
            return Ok(Rep::inlined(kind::ASSET_PATH, draft.token(path)));
        }
        (Writable::Reals(scalar, shape), Value::Float(number)) => {
            (scalar, shape, std::slice::from_ref(number))
        }
        (Writable::Reals(scalar, shape), Value::Tuple(numbers)) => (scalar, shape, &numbers[..]),
        _ => return Err(unfit()),
    };
    let kind = (0..=u8::MAX).find(|&kind| rep::numeric(kind) == Some((scalar, shape))).ok_or_else(unfit)?;
    let mut bytes = Vec::new();
    for &number in numbers {
        match scalar {
            Scalar::Half => bytes.extend(f16::from_f64(number).to_le_bytes()),
            Scalar::Float => bytes.extend((number as f32).to_le_bytes()),
            _ => bytes.extend(number.to_le_bytes()),
        }
    }
    if bytes.len() > size_of::<u32>() {
        return Ok(draft.append(kind, &bytes));
    }
    Ok(Rep::inlined(kind, bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte))))
}
