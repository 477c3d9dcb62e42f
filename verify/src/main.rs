//! The `wta-check` program.

fn main() -> std::process::ExitCode {
    wta_check::cli::main(std::env::args_os().collect()).into()
}
