//! Lists of sizes and seeds, such as `2..8,12` and `4..4096x2`.

use itertools::Itertools;

use crate::compare::Tasks;

const EXAMPLES: &str = "6, 2..8, 10..50+10 or 4..4096x2";
const MOST_VALUES: usize = 100_000;

/// Ascending, distinct, and not empty.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct List<T>(pub Vec<T>);

fn item(text: &str) -> Option<impl Iterator<Item = u64>> {
    let (from, rest) = ["..=", "..", "-"]
        .into_iter()
        .find_map(|dots| text.split_once(dots))
        .unwrap_or((text, text));
    let (to, factor, step) = match (rest.split_once('x'), rest.split_once('+')) {
        (Some((to, factor)), _) => (to, factor.parse().ok()?, 0),
        (_, Some((to, step))) => (to, 1, step.parse().ok()?),
        _ => (rest, 1, 1),
    };
    let (from, to): (u64, u64) = (from.parse().ok()?, to.parse().ok()?);
    let next = move |value: &u64| value.checked_mul(factor)?.checked_add(step);
    (from <= to && next(&from).is_none_or(|second| second > from))
        .then(|| std::iter::successors(Some(from), next).take_while(move |&value| value <= to))
}

pub(super) fn list<T: TryFrom<u64>>(text: &str) -> Result<List<T>, String> {
    let mut values = Vec::new();
    for part in text.split(',') {
        let wrong = || format!("{part:?} is not a number or a rising range, such as {EXAMPLES}");
        let more = item(part.trim()).ok_or_else(wrong)?;
        values.extend(more.take(MOST_VALUES + 1));
        if values.len() > MOST_VALUES {
            return Err(format!("a list may have at most {MOST_VALUES} values"));
        }
    }
    values
        .into_iter()
        .sorted()
        .dedup()
        .map(|value| T::try_from(value).map_err(|_| format!("{value} is too large")))
        .try_collect()
        .map(List)
}

pub(super) fn tasks(text: &str) -> Result<Tasks, String> {
    match text.strip_suffix('w') {
        Some("") => Ok(Tasks::PerWorker(1)),
        Some(factor) => factor
            .parse()
            .map(Tasks::PerWorker)
            .map_err(|_| format!("{text:?} is not a multiple of w, such as 4w")),
        None => list(text).map(|List(listed)| Tasks::Listed(listed)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_include_both_ends() {
        assert_eq!(
            list("9,2..4,3-5,7..=7"),
            Ok(List(vec![2u32, 3, 4, 5, 7, 9]))
        );
        assert_eq!(
            list("4..40x2,10..30+10"),
            Ok(List(vec![4u32, 8, 10, 16, 20, 30, 32]))
        );
        assert_eq!(list("18446744073709551615"), Ok(List(vec![u64::MAX])));
        assert_eq!(tasks("4w"), Ok(Tasks::PerWorker(4)));
        for bad in [
            "",
            "5..2",
            "0..8x2",
            "1..8x1",
            "1..8+0",
            "-1",
            "2..",
            "4x2",
            "0..99999999999",
            "4294967296",
        ] {
            assert!(list::<u32>(bad).is_err(), "{bad}");
        }
    }
}
