//! The theorems in `verify/lean` that prove a statement of the paper for every size.
//! No run of this program checks them.

use serde::Serialize;

#[derive(Debug, Serialize)]
pub(crate) struct InLean {
    pub paper: &'static str,
    pub theorems: &'static [&'static str],
    /// The rows that point to it.
    #[serde(skip)]
    pub rows: &'static [&'static str],
}

pub(crate) const IN_LEAN: &[InLean] = &[
    InLean {
        paper: "Theorems 1 and 2",
        theorems: &["Wta.upperBound", "Wta.growth"],
        rows: &["asymptotic-bounds"],
    },
    InLean {
        paper: "Theorem 3",
        theorems: &["Wta.lowerBound"],
        rows: &["clique-cost", "ramsey-threshold"],
    },
    InLean {
        paper: "Theorem 4",
        theorems: &["Wta.embedding"],
        rows: &["asymptotic-bounds", "embedding-lower", "embedding-upper"],
    },
    InLean {
        paper: "Lemma 5",
        theorems: &["Wta.setsSuffice"],
        rows: &["multiset-reduction"],
    },
    InLean {
        paper: "Lemmas 11 to 13",
        theorems: &["Wta.roundsOfBins"],
        rows: &[
            "difference-score",
            "round-cost",
            "composition",
            "two-a-round",
        ],
    },
];

pub(super) fn of_row(id: &str) -> Vec<&'static InLean> {
    let proofs = IN_LEAN.iter();
    proofs.filter(|proof| proof.rows.contains(&id)).collect()
}
