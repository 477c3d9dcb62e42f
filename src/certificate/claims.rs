//! Kind `claims`.
