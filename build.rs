//! Stops the build with one sentence where it would otherwise fail with many errors.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_CFG_UNIX").is_none() {
        println!(
            "cargo::error=wta-verify needs a Unix system, such as Linux, macOS or WSL on Windows."
        );
    }
}
