//! The decode that a map's pixels call for.

use super::Change;
use crate::evidence::Evidence;
use crate::model::Decode;

/// [`Evidence::decode`] with these changes made, which is then right for the pixels as they are stored.
pub(crate) fn right_decode(evidence: &Evidence, changes: &[Change]) -> Decode {
    let is_as_declared = changes.iter().all(|change| matches!(change, Change::ReadRaw | Change::Retype));
    let mut decode = if is_as_declared { evidence.decode() } else { evidence.intended_decode() };
    if changes.contains(&Change::TurnZOut) {
        // If blue's scale is reversed, negate the Z row. Otherwise the bias is at fault, so use the standard
        // row.
        let (scale, bias, center) = (decode.scale()[2], decode.bias()[2], evidence.center());
        decode = match scale {
            ..0.0 if scale + bias < 0.0 => decode.with_z(-scale, -bias),
            _ => decode.with_z(1.0 / (1.0 - center), -2.0 * center),
        };
    }
    for change in changes {
        decode = decode.exchanged_if(matches!(change, Change::Exchange(_)));
        match *change {
            Change::ZRange(range) => decode = evidence.with_z_range(decode, range),
            Change::Signs(signs) | Change::InvertRelief(signs) | Change::Exchange(signs) => {
                decode = decode.times([0, 1].map(|axis| signs[axis] * decode.scale()[axis].signum()));
            }
            _ => {}
        }
    }
    decode
}
