//! The result of `membership` for programs.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::certificate::membership::Certified;
use crate::membership::{Coverage, Loss, MembershipReport, Question};
use crate::problem::fleet::Fleet;

/// The slots that a loss moves, by their old and their new owner.
pub(super) fn moves(loss: &Loss) -> BTreeMap<(u32, u32), Vec<u32>> {
    let mut moves = BTreeMap::<_, Vec<_>>::new();
    for ((&from, &to), slot) in loss.before.iter().zip(&loss.after).zip(1..) {
        if from != to {
            moves.entry((from, to)).or_default().push(slot);
        }
    }
    moves
}

/// Puts names for the numbers of backends in a witness, if the user gave names.
fn name(witness: &mut Value, fleet: &Fleet) {
    let named = |number: &mut Value| match number.as_u64() {
        Some(0) => *number = Value::Null,
        Some(backend) => *number = json!(fleet.name(backend as u32)),
        None => {}
    };
    let fields = witness.as_object_mut().filter(|_| fleet.names.is_some());
    for (key, value) in fields.into_iter().flatten() {
        match (key.as_str(), value) {
            ("live", Value::Array(live)) => live.iter_mut().for_each(named),
            ("lost" | "backend" | "owner" | "first" | "second" | "from" | "to", one) => named(one),
            _ => {}
        }
    }
}

fn slots(report: &MembershipReport) -> Value {
    let fleet = &report.found.fleet;
    let mut json = json!(report);
    for (key, loss) in [
        ("moved_witness", &report.moved_witness),
        ("excess_witness", &report.excess_witness),
    ] {
        let Some(loss) = loss else { continue };
        let group = |((from, to), slots): ((u32, u32), Vec<u32>)| {
            let mut group = json!({"from": from, "to": to, "slots": slots});
            name(&mut group, fleet);
            group
        };
        json[key]["moves"] = moves(loss).into_iter().map(group).collect();
    }
    let uneven = &report.imbalance_witness;
    let loads = uneven.live.iter().map(|&b| uneven.loads[b as usize]);
    json["imbalance_witness"]["loads"] = loads.collect();
    for witness in json
        .as_object_mut()
        .into_iter()
        .flat_map(|all| all.values_mut())
    {
        name(witness, fleet);
    }
    json
}

/// The certificate's fields in the user's own names, with the moves and loads of the witnesses.
pub(super) fn result(question: &Question, signed: &Certified) -> Value {
    let mut json = match question.fleet.is_wide {
        true => super::fleet_json::result(question, signed),
        false => slots(&signed.report),
    };
    if signed.report.found.coverage != Coverage::Whole {
        json["coverage"] = json!(signed.report.found.coverage);
    }
    json["function"] = match &signed.certificate {
        Some((_, function)) => json!(function),
        None => json!(question.source.algo()),
    };
    if let Some(sampled) = &signed.sampled {
        sampled.add_to(&mut json);
    }
    let path = signed.certificate.as_ref().map(|(path, _)| path);
    json["certificate"] = json!(path.map(|path| path.to_string_lossy()));
    json
}
