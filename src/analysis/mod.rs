//! The rest of the paper: its lower bound, its embedding, and its lemmas.

pub(crate) mod claims;
pub(crate) mod cliques;
pub(crate) mod distortion;
mod ratio;
pub(crate) mod vectors;

pub(crate) use ratio::Ratio;
