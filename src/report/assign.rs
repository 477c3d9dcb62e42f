//! The report of `assign`.

use std::fmt::{self, Write};

use itertools::Itertools;
use serde::Serialize;

use super::show::Names;
use super::{Remark, Reported};
use crate::{Assigned, Verdict};

/// One state and its assignment. It is its own JSON, since a `Value` would take many times the memory.
#[derive(Serialize)]
#[must_use]
pub struct Assignment {
    #[serde(flatten)]
    assigned: Assigned,
    full: bool,
    #[serde(skip)]
    fault: Option<String>,
    #[serde(skip)]
    names: Vec<String>,
}

impl Assignment {
    pub(crate) fn new((assigned, names): (Assigned, Vec<String>)) -> Self {
        let fault = assigned.fault_naming(|task| Names(&names).task(task));
        Self {
            assigned,
            full: fault.is_none(),
            fault,
            names,
        }
    }
}

impl Reported for Assignment {
    fn verdict(&self) -> Verdict {
        if self.full {
            Verdict::Holds
        } else {
            Verdict::Violated
        }
    }

    fn fields(&self) -> impl Serialize {
        self
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        let (tasks, names) = (self.assigned.assignment.iter(), Names(&self.names));
        writeln!(text, "{}", tasks.map(|&task| names.task(task)).format(" "))
    }

    fn remarks(&self) -> Vec<Remark> {
        let finding = |fault| Remark::Finding(format!("not fully assigned: {fault}"));
        self.fault.iter().map(finding).collect()
    }
}
