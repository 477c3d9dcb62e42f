//! Tables of live backends and owners.
