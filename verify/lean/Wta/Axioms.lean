import Wta.Everything

/-! # The build fails unless the theorems have these types, and rest on just Lean's three usual axioms -/

example : Wta.Everything := Wta.everything

/-- info: 'Wta.everything' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Wta.everything

example : Wta.RoundsOfBins := Wta.roundsOfBins

/-- info: 'Wta.roundsOfBins' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Wta.roundsOfBins
