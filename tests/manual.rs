//! Completions and man pages.

use crate::common::{Ran, Scratch};

#[test]
fn completions_know_the_commands_and_flags() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "fish"] {
        scratch.write(
            shell,
            scratch
                .run(&format!("completions {shell}"))
                .exits(0)
                .says("max-cost")
                .says("compare")
                .stdout,
        );
    }
    Ran::of(scratch.program("bash").args(["-n", "bash"])).exits(0);
    scratch.run("completions cmd").exits(2);
}

#[test]
fn there_is_a_man_page_for_each_command() {
    let scratch = Scratch::new();
    let page = scratch
        .run("man")
        .exits(0)
        .says(".TH wta-verify 1")
        .says("max\\-cost")
        .stdout;
    scratch.run("man --out pages").exits(0);
    assert_eq!(scratch.read("pages/wta-verify.1"), page);
    assert!(
        scratch
            .read("pages/wta-verify-compare.1")
            .contains("sample")
    );
}
