//! The main job.

mod output;
mod results;
