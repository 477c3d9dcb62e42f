//! The figures straight from their definitions.

use serde_json::{Value, json};

/// Every set of at least `min_live` of the backends 1..=`backends`.
pub fn states(backends: usize, min_live: usize) -> Vec<Vec<u32>> {
    let members = |set: u32| (1..=backends as u32).filter(move |b| set >> (b - 1) & 1 == 1);
    let sets = (1..1 << backends).map(|set| members(set).collect::<Vec<_>>());
    sets.filter(|live| live.len() >= min_live).collect()
}

/// Asserts that `result` has the figures of these answers, and witnesses that reach them.
#[track_caller]
pub fn assert_agrees(result: &Value, weights: &[u32], states: &[Vec<u32>], answers: &[Vec<u32>]) {
    let (mut losses, mut loads, mut failing) = (Vec::new(), Vec::new(), 0);
    let weight = |backend: u32| weights[backend as usize - 1] as usize;
    for (live, owners) in states.iter().zip(answers) {
        failing += usize::from(owners.iter().any(|owner| !live.contains(owner)));
        let total: usize = live.iter().map(|&backend| weight(backend)).sum();
        for &backend in live {
            let load = owners.iter().filter(|&&owner| owner == backend).count();
            let product = owners.len() * weight(backend);
            let nearest = load.clamp(product / total, product.div_ceil(total));
            loads.push((live, backend, load.abs_diff(nearest)));

            let rest: Vec<_> = live.iter().copied().filter(|&b| b != backend).collect();
            if let Some(place) = states.iter().position(|state| *state == rest) {
                let moved = owners.iter().zip(&answers[place]).filter(|(a, b)| a != b);
                let excess = moved.clone().filter(|&(&owner, _)| owner != backend);
                losses.push((live, backend, moved.count(), excess.count()));
            }
        }
    }
    let counts = json!({
        "states": states.len(),
        "pairs": losses.len(),
        "failing_states": failing,
        "total_excess": losses.iter().map(|loss| loss.3).sum::<usize>(),
    });
    for (key, value) in counts.as_object().unwrap() {
        assert_eq!(&result[key], value, "{key}");
    }
    let moved = losses.iter().map(|loss| (loss.0, loss.1, loss.2)).collect();
    let excess = losses.iter().map(|loss| (loss.0, loss.1, loss.3)).collect();
    let shown = |backend: u32| {
        result["names"]
            .get(backend as usize - 1)
            .cloned()
            .unwrap_or(json!(backend))
    };
    for (figure, role, all) in [
        ("moved", "lost", moved),
        ("excess", "lost", excess),
        ("imbalance", "backend", loads),
    ] {
        let greatest = all.iter().map(|one| one.2).max().unwrap_or(0);
        assert_eq!(result[figure], greatest, "{figure}");
        let witness = &result[format!("{figure}_witness")];
        let is_shown = |&&(live, backend, _): &&(&Vec<u32>, u32, usize)| {
            witness["live"] == Value::from_iter(live.iter().map(|&b| shown(b)))
                && witness[role] == shown(backend)
        };
        let reached = all.iter().find(is_shown).map(|one| one.2);
        assert_eq!(reached, all.first().map(|_| greatest), "{witness}");
    }
}
