//! The rules as values to match on.

/// Tells the rules apart. Each variant is the rule of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each rule's summary and explanation describe it")]
pub enum RuleId {
    HandednessMismatch,
    ZRangeMismatch,
    MissingScaleBias,
    OffCenterDecode,
    InvertedZ,
    SrgbDecode,
    GammaEncodedMap,
    XyOnlyMap,
    ObjectSpaceMap,
    HeightAsNormal,
    NotANormalMap,
    SwappedChannels,
    WrongInputType,
    WrongOutput,
    BrokenConnection,
    MissingTexture,
    UnreadableTexture,
    UnreadableAsset,
    LayerEncoding,
    CompositionError,
    UsdzLayout,
    MixedHandedness,
    BakeMismatch,
    RotatedNormalMap,
    InvertedRelief,
    UnnormalizedTexels,
    MissingUv,
    UvOutsideTexture,
    BadMeshNormals,
    UnconnectedNormalMap,
    ViewerDependentDecode,
    UncheckedMaterial,
}
