//! Functions side by side.
