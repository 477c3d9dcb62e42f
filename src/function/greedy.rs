//! `greedy`: the best-ranked pairs of a worker and a task are matched first.
