//! Sizes past which input is refused. `docs/limits.md` lists them for users.

/// Prims and variants inside one another, in a layer or on a stage.
pub(crate) const PRIM_DEPTH: usize = 256;
/// Dictionaries, lists and tuples inside one another.
pub(crate) const VALUE_DEPTH: usize = 64;
/// Arcs that lead on from one another: a reference to a reference, and so on.
pub(crate) const ARC_DEPTH: usize = 128;
/// Prims on one composed stage, counting the prims of each instance's prototype once.
pub(crate) const COMPOSED_PRIMS: usize = 1_000_000;
/// Arcs that contribute to one prim, direct and indirect.
pub(crate) const PRIM_ARCS: usize = 10_000;
/// Arcs summed over the prims of a stage.
pub(crate) const STAGE_ARCS: usize = 20_000_000;
/// Steps of composition that any asset may take, over all selections of variants: less than a second's work.
pub(crate) const STEPS: usize = 150_000_000;
/// What each prim spec in an asset's layers adds to [`STEPS`]: enough to place a model of a hundred arcs.
pub(crate) const STEPS_PER_SPEC: usize = 50_000;
/// What each composed prim adds to [`STEPS`], on a large stage that is known to be within [`COMPOSED_PRIMS`].
pub(crate) const STEPS_PER_PRIM: usize = 1_000;
/// Layers in one layer stack: a layer and its sublayers.
pub(crate) const STACK_LAYERS: usize = 10_000;
/// Packages inside one another.
pub(crate) const PACKAGE_DEPTH: usize = 8;
/// Bytes that one compressed package entry may inflate to.
pub(crate) const INFLATED_ENTRY_BYTES: u64 = 1 << 30;
/// Variant selections tried for one asset, beyond the authored one.
pub(crate) const VARIANT_SELECTIONS: usize = 4096;
/// Bytes that the specs of any one layer, or one of its arrays, may take in memory.
pub(crate) const LAYER_BYTES: usize = 512 << 20;
/// What each byte of a layer's file adds to [`LAYER_BYTES`].
pub(crate) const LAYER_BYTES_PER_FILE_BYTE: usize = 32;
/// Combinations of variants tried for one asset, where several sets change the same material.
pub(crate) const VARIANT_COMBINATIONS: usize = 512;
/// MaterialX documents that include one another in a chain.
pub(crate) const INCLUDE_DEPTH: usize = 16;
/// XML elements inside one another; and MaterialX graphs, definitions or outputs that lead on from one another.
pub(crate) const DOCUMENT_DEPTH: usize = 64;
/// Nodes and ports that one MaterialX document expands to.
pub(crate) const DOCUMENT_PORTS: usize = 500_000;
