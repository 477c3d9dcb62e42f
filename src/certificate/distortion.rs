//! Kind `distortion`.
