//! Shell completions and man pages, both made from the definition of the arguments.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::cli::output::printed;
use crate::format::atomic;
use crate::{Error, Result, Verdict};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  wta-verify completions bash > wta-verify.bash && source wta-verify.bash"
)]
pub(in crate::cli) struct Completions {
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wta-verify man | man -l - # needs man\n  wta-verify man --out ~/.local/share/man/man1"
)]
pub(in crate::cli) struct Man {
    /// Write a page for each command into this folder instead
    #[arg(long, short, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub(super) fn completions(args: &Completions) -> Result<Verdict> {
    // Through a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::command(), "wta-verify", &mut script);
    printed(io::stdout().write_all(&script))?;
    Ok(Verdict::Holds)
}

/// The name of a command's page, and its text.
fn page(command: &clap::Command) -> Result<(String, Vec<u8>)> {
    let (man, mut text) = (
        clap_mangen::Man::new(command.clone())
            .source(concat!("wta-verify ", env!("CARGO_PKG_VERSION"))),
        Vec::new(),
    );
    man.render(&mut text)
        .map_err(Error::io("write", Path::new("the man page")))?;
    Ok((man.get_filename(), text))
}

pub(super) fn man(args: &Man) -> Result<Verdict> {
    let mut program = super::command().disable_help_subcommand(true);
    program.build();
    let Some(folder) = &args.out else {
        printed(io::stdout().write_all(&page(&program)?.1))?;
        return Ok(Verdict::Holds);
    };
    std::fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))?;
    for command in std::iter::once(&program).chain(
        program
            .get_subcommands()
            .filter(|command| !command.is_hide_set()),
    ) {
        let (name, text) = page(command)?;
        atomic::write(&folder.join(name), &text)?;
    }
    Ok(Verdict::Holds)
}
