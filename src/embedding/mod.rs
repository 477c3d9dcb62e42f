//! The embedding of sparse vectors into Hamming space.

pub(crate) mod distortion;
