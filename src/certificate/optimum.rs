//! Kind `optimum`.
