//! The result of a check, as it is published. These types are the JSON contract, and hold data only.

mod baseline;
mod distinct;
mod excerpt;
mod finding;
mod fix;
mod normal_map;
mod summary;

pub use baseline::Baseline;
pub use distinct::DistinctMap;
pub use excerpt::Excerpt;
pub use finding::{Finding, Location};
pub use fix::{Edit, Fix};
pub use normal_map::{AssetReport, NormalMap, Status, TextureReport};
pub use summary::{Coverage, Report, Summary};
