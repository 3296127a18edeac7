//! Measures and converts the encoding of normal maps.
