import Wta.Statement

/-!
# Runs `Wta.network`, so that tests can hold other code to it

Each line of input is `t` and then a state, and is answered by the assignment. Here tasks count from 1, as users see them.
-/

/-- `Wta.network` splits even an empty part, so it makes 2^bits calls. This stops there. -/
def pruned : (bits : Nat) → List Nat → List Nat
  | 0, s => s
  | bit + 1, s =>
    if s = [] then [] else Wta.merge (pruned bit (s.filter (!·.testBit bit))) (pruned bit (s.filter (·.testBit bit)))

/-- It is the same function. -/
theorem pruned_eq_network (bits : Nat) (s : List Nat) : pruned bits s = Wta.network bits s := by
  induction bits generalizing s with
  | zero => rfl
  | succ bit ih =>
    rw [pruned, Wta.network, ← ih, ← ih, ite_eq_right_iff]
    rintro rfl
    cases bit <;> rfl

/-- The assignment for one line, or nothing if the line is not `t` and then ascending tasks from 1 to `t`. -/
def answer (line : String) : Option (List Nat) := do
  let words := (line.split Char.isWhitespace).toList.filter (!·.isEmpty)
  let t :: tasks ← words.mapM (·.toNat?) | none
  guard (tasks.all (fun task => 1 ≤ task ∧ task ≤ t) ∧ tasks.Pairwise (· ≤ ·))
  return (pruned (Wta.lg t) (tasks.map (· - 1))).map (· + 1)

def main : IO UInt32 := do
  let lines ← (← IO.getStdin).lines
  for (line, number) in lines.zipIdx 1 do
    let some assignment := answer line
      | IO.eprintln s!"line {number}: expected t, and then ascending tasks from 1 to t"
        return 2
    IO.println (" ".intercalate (assignment.map toString))
  return 0
