//! What a scan sums for the curl test.

/// Weighted sums over cells, with A = dp/dv and B = dq/du. Their ratio is a correlation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::measure) struct BlockSums {
    /// Of 2AB.
    pub(in crate::measure) product: f32,
    /// Of A² + B².
    pub(in crate::measure) energy: f32,
}

/// Weighted sums that tell relief from one pattern copied into both red and green.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::measure) struct Coupling {
    /// Of 2AB.
    pub(in crate::measure) product: f32,
    /// Of twice the dot product of the two slopes' gradients: how far red and green vary together.
    pub(in crate::measure) likeness: f32,
    /// Of twice du times dv for each slope: how far the pattern runs along one diagonal.
    pub(in crate::measure) slant: f32,
    /// Of all four derivatives squared.
    pub(in crate::measure) energy: f32,
}

#[derive(Debug, PartialEq)]
pub(in crate::measure) struct CurlSums {
    pub(in crate::measure) block_size: usize,
    pub(in crate::measure) columns: usize,
    /// From the finest.
    pub(in crate::measure) scales: Vec<ScaleSums>,
}

#[derive(Debug, PartialEq)]
pub(in crate::measure) struct ScaleSums {
    /// Row by row.
    pub(in crate::measure) blocks: Vec<BlockSums>,
    /// The same, with A = dp/du and B = dq/dv.
    pub(in crate::measure) exchanged: Vec<BlockSums>,
    pub(in crate::measure) coupling: Coupling,
}
