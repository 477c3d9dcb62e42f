//! Backends, and the sets of them that can be live.
