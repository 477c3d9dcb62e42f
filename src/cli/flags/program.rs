//! The flags that say how to run a program.

use std::time::Duration;

use super::resources::seconds;
use crate::function::program::Program;
use crate::function::recheck::RECHECKS;

#[derive(clap::Args, Clone)]
pub(crate) struct ProgramArgs {
    /// How long the command may go without reading or answering [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    exec_timeout: Option<Duration>,
    /// Ask again in N fresh processes; fewer suit a program that is slow to start, and miss more [default: 14]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    exec_rechecks: Option<u32>,
}

impl ProgramArgs {
    /// One of these flags that was given.
    pub fn given(&self) -> Option<&'static str> {
        let timeout = self.exec_timeout.map(|_| "--exec-timeout");
        timeout.or(self.exec_rechecks.map(|_| "--exec-rechecks"))
    }

    pub fn program(&self, command: &str) -> Program {
        Program {
            command: command.to_owned(),
            timeout: self.exec_timeout.unwrap_or(Duration::from_secs(60)),
            rechecks: self.exec_rechecks.unwrap_or(RECHECKS),
        }
    }
}
