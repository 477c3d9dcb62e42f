//! Functions side by side, over sizes and seeds.

mod files;
mod measurement;
#[cfg(feature = "plot")]
mod plot;
mod sample;
mod survey;

pub use measurement::{Comparison, Measurement, abridged};
pub use survey::{Survey, Tasks};
