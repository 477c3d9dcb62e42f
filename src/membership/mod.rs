//! What moves, and how even the load is, as backends come and go.
