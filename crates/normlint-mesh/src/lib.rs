//! Tangent frames, the object-space solver and lit previews.
