import Wta.Atlas.Formula

/-! # Prints the clauses of a formula as in DIMACS, so that tests can compare them with Rust's -/

def main (arguments : List String) : IO UInt32 := do
  let some (w :: t :: cost :: repeats) := (arguments.mapM String.toNat?).filter (·.length ≤ 4)
    | IO.eprintln "usage: formula W T COST [REPEATS]"; return 2
  let some cnf := Wta.Atlas.Question.formula { w, t, cost, repeats := repeats.head? }
    | IO.eprintln "no state has so few repeats"; return 2
  for clause in cnf.clauses do
    IO.println <| clause.foldr (fun (v, sign) rest => s!"{if sign then "" else "-"}{v + 1} {rest}") "0"
  return 0
