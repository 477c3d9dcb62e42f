//! `membership`.
