//! The owners of keys as text: from a program, from a user's table, and in a stored table. And the
//! files that list a fleet's backends and its keys.

mod cells;
mod keys_file;
mod layout;
mod lexicon;
mod lines;
mod lists;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod names;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod roster;
mod stored;
mod table;
mod write;

pub(crate) use keys_file::KeysFile;
pub(crate) use lexicon::Lexicon;
pub use table::fuzz_owners;
pub(crate) use table::read;
pub(crate) use write::write_csv;
