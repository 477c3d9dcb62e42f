//! What the names above the rows say of the columns.

use super::cell::bare;

#[derive(Debug)]
pub(super) struct Header {
    pub line: u64,
    /// Leading columns without a name, as pandas and R write an index.
    pub unnamed: usize,
    pub named: usize,
    /// The column of each worker, if the names include `worker1`, `worker2` and so on.
    pub workers: Vec<usize>,
}

impl Header {
    pub fn new(line: u64, names: impl Iterator<Item = impl AsRef<[u8]>>) -> Self {
        let plain = |name: &[u8]| {
            bare(&String::from_utf8_lossy(name))
                .to_lowercase()
                .replace([' ', '_', '-'], "")
        };
        let names: Vec<String> = names.map(|name| plain(name.as_ref())).collect();
        let unnamed = names
            .iter()
            .take_while(|name| name.is_empty() || name.starts_with("unnamed:"))
            .count();
        let named = names[unnamed..]
            .iter()
            .filter(|name| !name.is_empty())
            .count();

        let number = |name: &String| name.strip_prefix("worker")?.parse::<usize>().ok();
        let mut numbered: Vec<_> = names
            .iter()
            .zip(0..)
            .filter_map(|(name, column)| number(name).zip(Some(column)))
            .collect();
        numbered.sort_unstable();
        let gapless = [0, 1].into_iter().any(|from| {
            numbered
                .iter()
                .zip(from..)
                .all(|(&(number, _), due)| number == due)
        });
        let workers = numbered
            .into_iter()
            .filter(|_| gapless)
            .map(|(_, column)| column)
            .collect();
        Self {
            line,
            unnamed,
            named,
            workers,
        }
    }

    /// Whether every name is a worker's, in order.
    pub fn is_standard(&self) -> bool {
        self.workers.len() == self.named && self.workers.is_sorted()
    }

    /// Whether the workers' columns must be picked by name: they are out of order, or among others.
    pub fn picks(&self) -> bool {
        !self.workers.is_empty() && (!self.is_standard() || self.unnamed > 0)
    }
}
