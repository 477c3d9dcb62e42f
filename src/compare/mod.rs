//! Functions side by side, over sizes and seeds.

mod files;
mod measurement;
mod pairs;
mod plot;
mod sample;
mod survey;

pub use measurement::Comparison;
pub(crate) use measurement::{Measurement, abridged};
pub use survey::{Survey, Tasks};
