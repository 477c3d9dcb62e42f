//! The flags that say how to read a table.

use crate::format::table::Hints;

#[derive(clap::Args, Clone)]
pub(crate) struct TableArgs {
    /// Pass over the first N lines of the table, for a title or header that looks like a row
    #[arg(long, value_name = "N")]
    skip_lines: Option<u32>,
    /// The table's columns that give each row's state, by name or by number from 1; or none
    #[arg(long, value_name = "LIST", value_delimiter = ',', action = clap::ArgAction::Set)]
    state_columns: Option<Vec<String>>,
}

impl TableArgs {
    /// One of these flags that was given.
    pub fn given(&self) -> Option<&'static str> {
        let state_columns = self.state_columns.as_ref().map(|_| "--state-columns");
        self.skip_lines.map(|_| "--skip-lines").or(state_columns)
    }

    /// What these flags say. The caller adds the size and the domain.
    pub fn hints(&self) -> Hints {
        Hints {
            skip_lines: self.skip_lines.unwrap_or(0).into(),
            state_columns: self.state_columns.as_deref().map(|names| match names {
                [name] if name == "none" => Vec::new(),
                names => names.to_vec(),
            }),
            ..Hints::default()
        }
    }
}
