import Wta.Merge
import Wta.Rules

/-! # `network` is fully assigning, and costs at most 2 lg w lg t + 1 -/
namespace Wta
open List

variable {w t task : Nat} {s u core : List Nat}

/-- `network` is fully assigning. -/
theorem network_perm : ∀ (bits : Nat) (s : List Nat), network bits s ~ s
  | 0, _ => .refl _
  | bit + 1, _ => ((merge_perm ..).trans ((network_perm bit _).append (network_perm bit _))).trans
      (perm_append_comm.trans (filter_append_perm ..))

/-- A task passes `bits` merges of at most `depth` strides, and each stride moves at most one other worker. -/
theorem network_extends {bits depth : Nat} (hs : s.Pairwise (· ≤ ·)) (hu : u.Pairwise (· ≤ ·))
    (more : u ~ task :: s) (fits : u.length ≤ 2 ^ depth)
    (high : ∀ x ∈ u, ∀ bit ≥ bits, x.testBit bit = task.testBit bit) :
    Extends (depth * bits) (network bits s) (network bits u) := by
  induction bits generalizing s u with
  | zero =>
    have copies (x) (h : x ∈ u) : x = task := Nat.eq_of_testBit_eq fun bit => high x h bit (Nat.zero_le _)
    have length : u.length = s.length + 1 := more.length_eq
    refine ⟨length, [], Nat.le_refl _, fun i (h : i < s.length) _ => ?_⟩
    rw [network, network, getElem?_eq_getElem h, getElem?_eq_getElem (by omega), copies u[i] (getElem_mem _),
      copies s[i] (more.mem_iff.2 (mem_cons_of_mem _ (getElem_mem _)))]
  | succ bit ih =>
    -- The part without the task is the same in both states, and the part with it grows.
    have same (part : Nat → Bool) (h : ¬ part task) : u.filter part = s.filter part :=
      eq_of_ascending (hu.filter _) (hs.filter _) ((more.filter part).trans (.of_eq (filter_cons_of_neg h)))
    have grows (part : Nat → Bool) (h : part task) (side : ∀ x, part x → x.testBit bit = task.testBit bit) :=
      ih (hs.filter part) (hu.filter part) (filter_cons_of_pos h ▸ more.filter part)
        (Nat.le_trans (length_filter_le ..) fits) fun x hx b le =>
          (Nat.eq_or_lt_of_le le).elim (· ▸ side x (mem_filter.1 hx).2) (high x (mem_filter.1 hx).1 b)
    have total := ((merge_perm ..).symm.trans (network_perm (bit + 1) u)).length_eq
    rw [length_append] at total
    rw [network, network]
    cases h : task.testBit bit
    · have left := grows (!·.testBit bit) (by simp [h]) (by simp [h])
      rw [← same (·.testBit bit) (by simp [h])]
      exact (left.lay_left (by omega)).merge (by have := left.1; omega) (by omega)
    · have right := grows (·.testBit bit) h (by simp [h])
      rw [← same (!·.testBit bit) (by simp [h])]
      exact (right.lay_right (by omega)).merge (by have := right.1; omega) (by omega)

/-- The assignment of a state extends that of any of its cores. -/
theorem IsState.network_extends (hu : IsState w t u) (hs : s.Pairwise (· ≤ ·)) (more : u ~ task :: s) :
    Extends (lg w * lg t) (network (lg t) s) (network (lg t) u) := by
  have clear (x) (h : x ∈ u) (bit) (le : lg t ≤ bit) : x.testBit bit = false :=
    Nat.testBit_lt_two_pow (Nat.lt_of_lt_of_le (hu.2.1 x h) (lg_le_iff.1 le))
  refine Wta.network_extends hs hu.2.2 more (hu.1 ▸ le_two_pow_lg _) fun x h bit le => ?_
  rw [clear x h bit le, clear task (more.mem_iff.2 mem_cons_self) bit le]

/-- One more task moves at most lg w lg t of the other workers. -/
theorem growth : Growth := fun _ _ _ _ _ hs hu more => (hu.network_extends hs.2.2 more).moved_le

/-- Two adjacent states are each their core and one more task. -/
theorem upperBound : UpperBound := by
  refine fun w t => ⟨fun s _ => network_perm _ s, fun s u hs hu ⟨core, a, b, _, ps, pu⟩ => ?_⟩
  have listed : core ~ s.erase a := (cons_perm_iff_perm_erase.1 ps.symm).2
  have ascending := hs.2.2.sublist (erase_sublist (a := a))
  rw [networkBound, Nat.mul_assoc]
  exact (hs.network_extends ascending (ps.trans (listed.cons a))).moved_between
    (hu.network_extends ascending (pu.trans (listed.cons b)))

end Wta
