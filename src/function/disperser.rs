//! `disperser`: the paper's explicit algorithm.

use std::sync::Arc;

use super::rounds::Schedule;
use crate::{Error, Problem, Result};

pub(crate) fn schedule(_problem: Problem) -> Result<Arc<dyn Schedule>> {
    Err(Error::Input("this build has no disperser".into()))
}
