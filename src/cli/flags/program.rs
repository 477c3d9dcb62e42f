//! The flags that say how to run a program.

use std::time::Duration;

use super::resources::seconds;
use crate::function::program::Program;

#[derive(clap::Args, Clone)]
pub(crate) struct ProgramArgs {
    /// How long the command may go without reading or answering [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    exec_timeout: Option<Duration>,
}

impl ProgramArgs {
    /// One of these flags that was given.
    pub fn given(&self) -> Option<&'static str> {
        self.exec_timeout.map(|_| "--exec-timeout")
    }

    pub fn program(&self, command: &str) -> Program {
        Program {
            command: command.to_owned(),
            timeout: self.exec_timeout.unwrap_or(Duration::from_secs(60)),
        }
    }
}
