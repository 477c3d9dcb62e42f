//! The flags that say how to read a table.

use crate::format::table::Hints;

#[derive(clap::Args, Clone)]
pub(crate) struct TableArgs {
    /// Pass over the first N lines of the table, for a title or header that looks like a row
    #[arg(long, value_name = "N")]
    skip_lines: Option<u32>,
}

impl TableArgs {
    /// One of these flags that was given.
    pub fn given(&self) -> Option<&'static str> {
        self.skip_lines.map(|_| "--skip-lines")
    }

    /// What these flags say. The caller adds the size and the domain.
    pub fn hints(&self) -> Hints {
        Hints {
            skip_lines: self.skip_lines.unwrap_or(0).into(),
            ..Hints::default()
        }
    }
}
