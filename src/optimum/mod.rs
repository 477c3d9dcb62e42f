//! Bounds on the optimal switching cost.
