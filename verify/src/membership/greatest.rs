//! Gathers a figure over states or pairs, in their order.

/// A figure's sum, its greatest value, and the first place that has that value.
#[derive(Clone, Copy)]
pub(crate) struct Greatest<T> {
    pub total: u64,
    pub value: u64,
    pub first: Option<T>,
}

impl<T> Default for Greatest<T> {
    fn default() -> Self {
        let (total, value, first) = (0, 0, None);
        Self {
            total,
            value,
            first,
        }
    }
}

impl<T> Greatest<T> {
    pub fn at(place: T, value: u64) -> Self {
        Self {
            total: value,
            value,
            first: Some(place),
        }
    }

    pub fn followed_by(self, later: Self) -> Self {
        let total = self.total.saturating_add(later.total);
        if self.first.is_none() || later.value > self.value {
            Self { total, ..later }
        } else {
            Self { total, ..self }
        }
    }

    pub fn each_followed_by<const N: usize>(mut all: [Self; N], later: [Self; N]) -> [Self; N] {
        for (figure, later) in all.iter_mut().zip(later) {
            *figure = std::mem::take(figure).followed_by(later);
        }
        all
    }

    pub fn map<U>(self, show: impl FnOnce(T) -> U) -> Greatest<U> {
        Greatest {
            total: self.total,
            value: self.value,
            first: self.first.map(show),
        }
    }
}
