//! Functions that users bring: tables, programs and Rust, and comparisons between them.

mod api;
#[path = "../common/mod.rs"]
mod common;
mod compare;
mod examples;
mod fuzz_inputs;
mod manual;
mod program_faults;
mod programs;
mod table_faults;
mod tables;

use common::{Ran, Scratch};
use serde_json::Value;

/// The result, without what names the function and its files.
fn figures(ran: &Ran) -> Value {
    let mut result = ran.json();
    let fields = result.as_object_mut().unwrap();
    fields.retain(|name, _| name != "function" && name != "certificate");
    assert!(fields.contains_key("histogram"), "{result}");
    result
}

impl Scratch {
    fn figures(&self, flags: &str) -> Value {
        figures(&self.run(&format!("{flags} --json --no-certificate")))
    }

    fn exec(&self, flags: &str, command: &str) -> Ran {
        Ran::of(self.command(flags).args(["--exec", command]))
    }
}

/// Whether the test can go on; it says so if not.
fn has_python() -> bool {
    let found = common::installed("python3");
    if !found {
        common::skip("python3 is not installed");
    }
    found
}
