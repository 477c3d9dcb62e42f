//! How a message names a setting, whoever the caller is.
//!
//! The library writes `‹min_live›`, or `‹min_live = 3›` with a value, and a Rust caller reads that
//! as it stands. Any other caller passes each error and note through its own [`Spelling`] last of
//! all, so one message may quote another.

/// What a message may name. Anything else between the same marks is a user's text, and stays.
const SETTINGS: &str = "\
    against against_exec algo backends bins c checkpoint cost domain effort exec exec_rechecks \
    exec_timeout export_cnf export_lrat fail_fast fleet format from history import_proof json \
    kernel key keys lose_zones max_cost max_differing max_down max_excess max_imbalance max_skew \
    memory min_live no_certificate only ordered out replicas reweight sample seed seeds shard \
    skip_lines slots spread state_columns t table threads time_limit trust w weights";

/// How a caller's users write a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `--min-live 3`, on the command line.
    Flags,
    /// `min_live=3`, in Python.
    Keywords,
}

impl Spelling {
    /// `message`, with each setting that it names in this spelling.
    pub fn apply(self, message: impl std::fmt::Display) -> String {
        let message = message.to_string();
        let mut pieces = message.split('‹');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let spelled = piece
                .split_once('›')
                .and_then(|(setting, rest)| Some(self.setting(setting)? + rest));
            text += &spelled.unwrap_or_else(|| format!("‹{piece}"));
        }
        text
    }

    fn setting(self, marked: &str) -> Option<String> {
        let (name, value) = match marked.split_once(" = ") {
            Some((name, value)) => (name, Some(value)),
            None => (marked, None),
        };
        if !SETTINGS.split(' ').any(|known| known == name) {
            return None;
        }
        let is_literal = |value: &str| value.starts_with('"') || value.parse::<f64>().is_ok();
        Some(match (self, value) {
            (Self::Flags, None) => format!("--{}", name.replace('_', "-")),
            (Self::Flags, Some(value)) => format!("--{} {value}", name.replace('_', "-")),
            (Self::Keywords, None) => format!("{name}="),
            (Self::Keywords, Some(value)) if is_literal(value) => format!("{name}={value}"),
            (Self::Keywords, Some(value)) => format!("{name}={value:?}"),
        })
    }
}

#[cfg(test)]
#[test]
fn each_caller_gets_its_own_spelling_and_a_users_text_stays() {
    let message = "‹a› ‹ is none of ‹backends›; give ‹min_live = 3› or ‹domain = up-to›";
    assert_eq!(
        Spelling::Flags.apply(message),
        "‹a› ‹ is none of --backends; give --min-live 3 or --domain up-to"
    );
    assert_eq!(
        Spelling::Keywords.apply(message),
        "‹a› ‹ is none of backends=; give min_live=3 or domain=\"up-to\""
    );
}
