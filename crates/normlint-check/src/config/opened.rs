//! An asset with the settings that it was read under.

use std::sync::Arc;

use normlint_usd::Library;

use super::settings::Settings;
use crate::evidence::MeasuredAsset;
use crate::files::Names;

pub(crate) struct Opened {
    pub(crate) asset: MeasuredAsset,
    pub(crate) settings: Arc<Settings>,
    pub(crate) library: Arc<Library>,
    pub(crate) names: Names,
}
