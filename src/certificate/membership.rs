//! Kind `membership`.
