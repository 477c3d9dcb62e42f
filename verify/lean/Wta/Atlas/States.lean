import Wta.Statement
import Wta.Atlas.Lists

/-!
# The list of all states
-/
namespace Wta.Atlas
open List

/-- `w` tasks out of `t`, in any order. -/
def Fits (w t : Nat) (s : List Nat) : Prop := s.length = w ∧ ∀ task ∈ s, task < t

variable {w t : Nat} {s : List Nat}

/-- A state is such a list. -/
theorem fits_of_isState (h : IsState w t s) : Fits w t s := ⟨h.1, h.2.1⟩

/-- The order does not matter. -/
theorem Fits.perm {u : List Nat} (h : Fits w t s) (same : s ~ u) : Fits w t u :=
  ⟨same.length_eq ▸ h.1, fun task mem => h.2 task (same.mem_iff.2 mem)⟩

/-- Sorted, it is a state. -/
theorem Fits.isState (h : Fits w t s) : IsState w t (sort s) :=
  have sorted := h.perm (sort_perm s).symm
  ⟨sorted.1, sorted.2, sort_ascending s⟩

/-- One more task needs one more worker. -/
theorem fits_cons {a : Nat} : Fits (w + 1) t (a :: s) ↔ a < t ∧ Fits w t s := by
  simp [Fits, and_left_comm]

/-- All states, ordered by the last task, then by the one before, as in `order.rs`. -/
def states : (w t : Nat) → List (List Nat)
  | 0, _ => [[]]
  | w + 1, t => (range t).flatMap fun last => (states w (last + 1)).map (· ++ [last])

/-- The list has the states, and nothing else. -/
theorem mem_states : s ∈ states w t ↔ IsState w t s := by
  induction w generalizing s t with
  | zero => simp +contextual [states, IsState]
  | succ w ih =>
    simp only [states, mem_flatMap, mem_map, mem_range, ih, IsState]
    constructor
    · rintro ⟨last, _, front, _, rfl⟩
      grind
    · intro h
      obtain rfl | ⟨front, last, rfl⟩ := eq_nil_or_concat s
      · simp at h
      · simp [pairwise_append] at h
        exact ⟨last, h.2.1 _ (.inr rfl), front, by grind, by simp⟩

end Wta.Atlas
