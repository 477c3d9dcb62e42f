//! The embedding of sparse vectors into Hamming space.

pub(crate) mod distortion;
pub(crate) mod stream;
