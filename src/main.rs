//! The `wta-verify` program.

fn main() -> std::process::ExitCode {
    wta_verify::cli::main()
}
