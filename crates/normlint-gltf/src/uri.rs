//! The `uri` of a buffer or an image.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use bytes::Bytes;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// As lenient as a browser.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);
/// All but the unreserved characters of RFC 3986, and the slash.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

/// What a `uri` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Uri<'a> {
    /// The URI holds the bytes itself.
    Data {
        /// Such as `image/png`.
        media_type: &'a str,
        /// Whether the payload is base64, rather than percent escapes.
        is_base64: bool,
        /// What follows the comma.
        payload: &'a str,
    },
    /// The URI has a scheme or a host.
    Remote(&'a str),
    /// A path, with its percent escapes decoded.
    Path(String),
}

impl<'a> Uri<'a> {
    /// Any text is a URI of one of the kinds.
    pub fn parse(uri: &'a str) -> Self {
        // A single letter before the colon is a Windows drive.
        let is_scheme = |name: &str| {
            name.len() > 1
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "+-".contains(letter))
        };
        match uri.split_once(':') {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("data") => {
                let (header, payload) = rest.split_once(',').unwrap_or((rest, ""));
                let media_type = header.split(';').next().unwrap_or_default();
                Self::Data { media_type, is_base64: header.ends_with(";base64"), payload }
            }
            Some((scheme, _)) if is_scheme(scheme) => Self::Remote(uri),
            _ if uri.starts_with("//") => Self::Remote(uri),
            _ => Self::Path(percent_decode_str(uri).decode_utf8().map_or(uri.to_owned(), Into::into)),
        }
    }

    /// The bytes of a data URI; `None` if they do not decode, or this is another kind of URI.
    pub(crate) fn bytes(&self) -> Option<Bytes> {
        let &Self::Data { is_base64, payload, .. } = self else { return None };
        let unescaped = || percent_decode_str(payload);
        if !is_base64 {
            return Some(unescaped().collect());
        }
        let tidied =
            |_| BASE64.decode(Vec::from_iter(unescaped().filter(|byte| !byte.is_ascii_whitespace())));
        BASE64.decode(payload).or_else(tidied).ok().map(Bytes::from)
    }
}

/// A data URI, as a JSON string.
pub(crate) fn of_data(media_type: &str, bytes: &[u8]) -> String {
    format!("\"data:{media_type};base64,{}\"", BASE64.encode(bytes))
}

/// The URI of a relative path, as a JSON string.
pub(crate) fn of_path(path: &str) -> String {
    format!("\"{}\"", utf8_percent_encode(path, ESCAPED))
}
