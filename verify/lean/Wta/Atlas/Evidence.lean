import Std.Tactic.BVDecide.LRAT.Parser
import Wta.Atlas.Formula
import Wta.Atlas.Grid
import Wta.Atlas.Table

/-!
# From the bytes of a table or a proof to a fact

Nothing here is trusted. A `Fact` holds its own proof, so a fault in reading can only lose one.
-/
namespace Wta.Atlas
open Std Tactic.BVDecide

/-- The number of states. -/
def countStates (w t : Nat) : Nat := (List.range w).foldl (fun count i => count * (t + i) / (i + 1)) 1

/-- Tasks as a user sees them, counted from 1. -/
def showTasks (s : List Nat) : String := "{" ++ ", ".intercalate (s.map fun task => toString (task + 1)) ++ "}"

/-- The rows of a table by state. On `up-to`, those with idle workers are no part of s(w, t). -/
def readRows (w t : Nat) (upTo : Bool) (text : String) : Except String (HashMap (List Nat) (List Nat)) := do
  let header := ",".intercalate ((List.range w).map (s!"worker{· + 1}"))
  let first :: lines := (text.dropSuffix "\n").toString.splitOn "\n" | throw "the table is empty"
  unless first == header do throw s!"line 1: expected the header for w = {w}, ending in LF"
  let mut rows := {}
  for (line, number) in lines.zipIdx 2 do
    let some row := (line.splitOn ",").mapM String.toNat? | throw s!"line {number}: expected plain numbers"
    unless row.length = w && row.all fun task => (upTo || 0 < task) && task ≤ t do
      throw s!"line {number}: expected {w} tasks from 1 to {t}"
    if row.contains 0 then continue
    let row := row.map (· - 1)
    let state := sort row
    if rows.contains state then throw s!"line {number}: a second row for {showTasks state}"
    rows := rows.insert state row
  unless rows.size = countStates w t do
    throw s!"the table has rows for {rows.size} of the {countStates w t} states"
  return rows

/-- Checks that a table has cost at most `k`. -/
def checkTable (w t k : Nat) (upTo : Bool) (text : String) : Except String Fact := do
  let rows ← readRows w t upTo text
  match h : firstFault (rows.getD · []) (w - 1) t k with
  | none => return .ofFeasible ⟨_, achieves_of_no_fault h⟩
  | some core => throw s!"a pair of states that share the tasks {showTasks core} costs more than {k}"

/-- Lean's checker numbers the clauses in the order of their arrival, and a stored proof has gaps. -/
def renumber (given : Nat) (proof : Array LRAT.IntAction) : Except String (Array LRAT.IntAction) :=
  StateT.run' (s := (given + 1, (∅ : HashMap Nat Nat))) <| proof.mapM fun step => do
    let (next, numbers) ← getModify fun _ => (0, ∅)
    -- No clause has the number 0.
    let new (id) := numbers.getD id (if id ≤ given then id else 0)
    let (step, state) ← match step with
      | .addEmpty id hints => pure (.addEmpty next (hints.map new), next + 1, numbers.insert id next)
      | .addRup id clause hints => pure (.addRup next clause (hints.map new), next + 1, numbers.insert id next)
      | .addRat id .. => throw s!"clause {id} of the proof is a RAT step"
      | .del ids => pure (.del (ids.map new), next, ids.foldl HashMap.erase numbers)
    set state
    return step

/-- A formula is written only for sizes with at most this many pairs of multisets. -/
def mostPairs : Nat := 2 ^ 22

/-- Checks that LRAT refutes a question's formula, and carries that to (w, t), the size that is claimed. -/
def checkProof (w t : Nat) (q : Question) (lrat : ByteArray) : Except String Fact := do
  unless q.w ≤ w ∧ Reaches w t q.w q.t do
    throw s!"a lower bound for w = {q.w}, t = {q.t} does not carry over to w = {w}, t = {t}"
  if countStates (q.w - 1) q.t * (q.t * (q.t - 1) / 2) > mostPairs then
    throw s!"w = {q.w}, t = {q.t} is past the limit of {mostPairs} pairs for a formula"
  unless 0 < q.cost ∧ q.cost < q.w do throw s!"a formula's cost must be from 1 to w - 1, not {q.cost}"
  match built : q.formula with
  | none => throw "no state has so few repeats"
  | some cnf =>
    let steps ← (LRAT.parseLRATProof lrat).mapError ("the proof is cut short, or is not LRAT: " ++ ·)
    let proof ← renumber cnf.clauses.size steps
    if accepted : LRAT.check proof cnf then return ⟨learn (basic w t) (.ofInfeasible (q.infeasible built accepted))⟩
    else throw s!"the proof does not refute cost {q.cost} for w = {q.w}, t = {q.t}"

end Wta.Atlas
