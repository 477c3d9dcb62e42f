//! The flags that several commands share.

pub(super) mod function;
pub(super) mod long;
pub(super) mod program;
pub(super) mod resources;
pub(super) mod signing;
pub(super) mod table;
