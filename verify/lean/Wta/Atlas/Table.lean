import Wta.Atlas.States

/-!
# Checking a function on every pair
-/
namespace Wta.Atlas
open List

variable {f : List Nat → List Nat} {w t k : Nat}

/-- Whether `f` assigns the states around this core in full, and within `k` moves of each other. -/
def goodAround (f : List Nat → List Nat) (t k : Nat) (core : List Nat) : Bool :=
  let rows := (range t).map fun task => (task, f (sort (task :: core)))
  rows.all fun (task, p) => p.isPerm (task :: core) && rows.all fun (_, q) => moved p q ≤ k

/-- The first core of `w` tasks around which `f` fails. -/
def firstFault (f : List Nat → List Nat) (w t k : Nat) : Option (List Nat) :=
  (states w t).find? (!goodAround f t k ·)

/-- If there is none, `f` achieves cost `k`: every state, and every pair, is around some core. -/
theorem achieves_of_no_fault (h : firstFault f w t k = none) : Achieves f (w + 1) t k := by
  have around {s u core a b} (hs : IsState (w + 1) t s) (hu : IsState (w + 1) t u)
      (first : s ~ a :: core) (second : u ~ b :: core) : f s ~ s ∧ moved (f s) (f u) ≤ k := by
    have ⟨smallA, fits⟩ := fits_cons.1 ((fits_of_isState hs).perm first)
    have ⟨smallB, _⟩ := fits_cons.1 ((fits_of_isState hu).perm second)
    have first := ((sort_perm core).cons a).trans first.symm
    have second := ((sort_perm core).cons b).trans second.symm
    have good := find?_eq_none.1 h _ (mem_states.2 fits.isState)
    simp only [Bool.not_eq_true', Bool.not_eq_false, goodAround, all_map, all_eq_true, Function.comp,
      mem_range, Bool.and_eq_true, isPerm_iff, decide_eq_true_eq] at good
    have ⟨full, cost⟩ := good a smallA
    have cost := cost b smallB
    simp only [sort_eq hs.2.2 first, sort_eq hu.2.2 second] at full cost
    exact ⟨full.trans first, cost⟩
  refine ⟨fun s hs => ?_, fun s u hs hu ⟨_, _, _, _, first, second⟩ => (around hs hu first second).2⟩
  obtain ⟨a, core, rfl⟩ := exists_cons_of_length_eq_add_one hs.1
  exact (around hs hs .rfl .rfl).1

end Wta.Atlas
