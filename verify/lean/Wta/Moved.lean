import Wta.Statement

/-! # Counting the workers that move -/
namespace Wta

/-- Only workers that both assignments have are counted. -/
@[simp] theorem moved_nil_left (q : List Nat) : moved [] q = 0 := rfl

/-- The same on the other side. -/
@[simp] theorem moved_nil_right (p : List Nat) : moved p [] = 0 := by simp [moved]

/-- The first worker counts if its task differs. -/
theorem moved_cons (a b : Nat) (p q : List Nat) :
    moved (a :: p) (b :: q) = moved p q + if a = b then 0 else 1 := by
  simp [moved, List.countP_cons]

/-- Nobody moves if nothing changes. -/
@[simp] theorem moved_self (p : List Nat) : moved p p = 0 := by
  induction p <;> simp [moved_cons, *]

/-- The cost of a pair is the same in both directions. -/
theorem moved_comm : ∀ p q : List Nat, moved p q = moved q p
  | [], _ | _ :: _, [] => by simp
  | a :: p, b :: q => by simp only [moved_cons, moved_comm p q, eq_comm (a := a)]

/-- At worst every worker moves. -/
theorem moved_le_length (p q : List Nat) : moved p q ≤ p.length :=
  Nat.le_trans List.countP_le_length (by simp only [List.length_zip]; omega)

/-- The triangle inequality. -/
theorem moved_triangle : ∀ p q r : List Nat, p.length = q.length → moved p r ≤ moved p q + moved q r
  | [], _, _, _ | _ :: _, _, [], _ => by simp
  | a :: p, b :: q, c :: r, h => by
    have := moved_triangle p q r (by simpa using h)
    simp only [moved_cons]
    grind

/-- A list that holds every number with some property is at least as long as their count. -/
theorem countP_range_le {n : Nat} {property : Nat → Bool} {listed : List Nat}
    (h : ∀ i < n, property i → i ∈ listed) : (List.range n).countP property ≤ listed.length := by
  rw [List.countP_eq_length_filter]
  refine List.Nodup.length_le_of_subset (List.nodup_range.filter _) fun i hi => ?_
  rw [List.mem_filter, List.mem_range] at hi
  exact h i hi.1 hi.2

/-- To bound the cost, list the workers that may move. -/
theorem moved_le_of_agree {p q : List Nat} (movers : List Nat)
    (h : ∀ i < p.length, i ∉ movers → p[i]? = q[i]?) : moved p q ≤ movers.length := by
  have : p.zip q = (List.range (min p.length q.length)).map fun i => (p[i]?.getD 0, q[i]?.getD 0) := by
    refine List.ext_getElem (by simp) fun i hi _ => ?_
    have : i < p.length ∧ i < q.length := by rw [List.length_zip] at hi; omega
    simp [this]
  rw [moved, this, List.countP_map]
  refine countP_range_le fun i hi differs => Decidable.by_contra fun stays => ?_
  simp [h i (by omega) stays] at differs

/-- `q` has one more worker than `p`, and at most `k` of the others have a different task. -/
def Extends (k : Nat) (p q : List Nat) : Prop :=
  q.length = p.length + 1 ∧
  ∃ movers : List Nat, movers.length ≤ k ∧ ∀ i < p.length, i ∉ movers → p[i]? = q[i]?

/-- Only the movers of an extension count. -/
theorem Extends.moved_le {k : Nat} {p q : List Nat} (h : Extends k p q) : moved p q ≤ k :=
  have ⟨_, movers, few, agree⟩ := h
  Nat.le_trans (moved_le_of_agree movers agree) few

/-- Two extensions of one assignment differ only in the movers of either, and in the last worker. -/
theorem Extends.moved_between {k : Nat} {core p q : List Nat} (hp : Extends k core p)
    (hq : Extends k core q) : moved p q ≤ 2 * k + 1 := by
  obtain ⟨length, ps, _, agreeP⟩ := hp
  obtain ⟨_, qs, _, agreeQ⟩ := hq
  refine Nat.le_trans (moved_le_of_agree (core.length :: (ps ++ qs)) fun i hi stays => ?_) ?_
  · simp only [List.mem_cons, List.mem_append, not_or] at stays
    rw [← agreeP i (by omega) stays.2.1, ← agreeQ i (by omega) stays.2.2]
  · simp only [List.length_cons, List.length_append]
    omega

end Wta
