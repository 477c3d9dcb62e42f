//! `optimum`.

#[path = "../../verify/tests/optimum/dpll.rs"]
mod dpll;
mod exchange;
#[cfg(feature = "solver")]
mod long_runs;
mod normal_form;
#[cfg(feature = "solver")]
mod scripts;
mod search;

use serde_json::Value;

/// The `lower` and `upper` of a result or a cell.
pub fn bounds(result: &Value) -> (u64, u64) {
    (
        result["lower"].as_u64().unwrap(),
        result["upper"].as_u64().unwrap(),
    )
}
