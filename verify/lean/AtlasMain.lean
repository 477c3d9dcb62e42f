import Wta.Atlas.Folder

/-! # The program behind `./atlas` -/
open Wta Atlas

/-- The only thing that is written to standard output. -/
def printCell {w t : Nat} (bounds : Bounds w t) : IO Unit :=
  IO.println s!"{w} {t} {bounds.lower} {bounds.upper}"

/-- Prints the grid. A rejected certificate is left out of it, and makes the status 1. -/
def printAtlas (folder : String) (workers tasks : Nat) : IO UInt32 := do
  let (_, found) ← (readFolder folder).run {}
  for w in List.range' 1 workers do
    for t in List.range' 1 tasks do
      printCell (cell found.facts w t)
  return if found.rejected = 0 then 0 else 1

def main (arguments : List String) : IO UInt32 := do
  let side (text : String) : IO Nat := do
    let some n := text.toNat?.filter (fun n => 0 < n && n ≤ 1000)
      | throw <| .userError s!"W and T must be from 1 to 1000, not `{text}`"
    return n
  try
    match arguments with
    | [folder] => printAtlas folder 10 10
    | [folder, w, t] => printAtlas folder (← side w) (← side t)
    | _ => throw <| .userError "expected FOLDER, or FOLDER W T"
  catch error =>
    IO.eprintln s!"error: {error}"
    return 2

-- The program, with every proof inside it, is built only if it rests on Lean's three usual axioms.
/-- info: 'main' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms main
