//! Clauses, and ways to count and compare with them.
//!
//! Each helper gives its new variables a meaning, and adds only clauses that are true under it.

use itertools::Itertools;

use crate::rejection::{Rejection, ensure};

/// A variable from 1 up, or its negation, as in DIMACS.
pub(super) type Literal = i32;

/// Variable 1, which the first clause makes true.
pub(super) const TRUE: Literal = 1;
pub(super) const FALSE: Literal = -TRUE;

/// The limit on variables, literals and clauses together.
pub const MAX_FORMULA_SIZE: usize = 1 << 26;
/// Up to this many literals, listing the forbidden subsets is smaller than counting.
const FEW: usize = 6;

pub(super) struct Cnf {
    pub variables: Literal,
    /// The clauses, each followed by 0.
    pub literals: Vec<Literal>,
    pub clauses: u32,
    limit: usize,
}

impl Cnf {
    pub fn new(limit: usize) -> Self {
        Self {
            variables: 1,
            literals: vec![TRUE, 0],
            clauses: 1,
            limit: limit.min(MAX_FORMULA_SIZE),
        }
    }

    pub fn size(&self) -> usize {
        self.literals.len() + self.variables as usize
    }

    /// Call this often enough that the formula cannot grow far past the limit.
    pub fn within_limit(&self) -> Result<(), Rejection> {
        ensure!(
            self.size() <= self.limit,
            TooLarge,
            "the formula is past the limit of {} variables, clauses and literals",
            self.limit
        );
        Ok(())
    }

    pub fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    /// At least one of `literals` is true.
    pub fn clause(&mut self, literals: &[Literal]) {
        if !literals.contains(&TRUE) {
            self.literals
                .extend(literals.iter().filter(|&&literal| literal != FALSE));
            self.literals.push(0);
            self.clauses += 1;
        }
    }

    /// For n from 0 to `most`, a literal that is true just when at least n of `literals` are.
    pub fn count(&mut self, literals: &[Literal], most: usize) -> Vec<Literal> {
        let mut at_least = vec![FALSE; most + 1];
        at_least[0] = TRUE;
        for (seen, &literal) in literals.iter().enumerate() {
            for n in (1..=most.min(seen + 1)).rev() {
                // Now there are n if there were n already, or there were n - 1 and this is one more.
                let (now, already, one_short) = (self.variable(), at_least[n], at_least[n - 1]);
                self.clause(&[-already, now]);
                self.clause(&[-one_short, -literal, now]);
                self.clause(&[-now, already, literal]);
                self.clause(&[-now, one_short]);
                at_least[n] = now;
            }
        }
        at_least
    }

    pub fn at_most(&mut self, literals: &[Literal], most: usize) {
        if literals.len() <= FEW || most <= 1 || most + 1 >= literals.len() {
            for too_many in negated(literals).into_iter().combinations(most + 1) {
                self.clause(&too_many);
            }
        } else {
            let too_many = self.count(literals, most + 1)[most + 1];
            self.clause(&[-too_many]);
        }
    }

    pub fn exactly(&mut self, literals: &[Literal], n: usize) {
        if literals.len() <= FEW || n == 1 {
            self.at_most(literals, n);
            self.at_most(&negated(literals), literals.len() - n);
        } else {
            let at_least = self.count(literals, n + 1);
            self.clause(&[at_least[n]]);
            self.clause(&[-at_least[n + 1]]);
        }
    }

    /// Read as binary numbers, the first of each pair make one that is no less than the second's.
    pub fn no_less(&mut self, digits: impl Iterator<Item = (Literal, Literal)>) {
        // True just when all the digits so far are equal.
        let mut tied = TRUE;
        for (left, right) in digits.filter(|(left, right)| left != right) {
            let still_tied = self.variable();
            self.clause(&[-tied, left, -right]);
            self.clause(&[-tied, left, still_tied]);
            self.clause(&[-tied, -right, still_tied]);
            tied = still_tied;
        }
    }
}

fn negated(literals: &[Literal]) -> Vec<Literal> {
    literals.iter().map(|literal| -literal).collect()
}
