import Wta.Network

/-! # The embedding of sets into Hamming space -/
namespace Wta
open List

variable {w t k : Nat} {s u : List Nat}

/-- A worker moves if the other assignment lacks its task. -/
theorem countP_le_moved (lacking : Nat → Bool) : ∀ p q : List Nat, p.length = q.length →
    (∀ task ∈ q, ¬ lacking task) → p.countP lacking ≤ moved p q
  | [], _, _, _ => by simp
  | a :: p, b :: q, length, held => by
    have := countP_le_moved lacking p q (Nat.succ.inj length) fun task h => held task (mem_cons_of_mem _ h)
    rw [countP_cons, moved_cons]
    by_cases same : a = b
    · rw [if_neg (same ▸ held b mem_cons_self)]
      omega
    · rw [if_neg same]
      split <;> omega

/-- Any `w` tasks below `t` can be listed as a state. -/
theorem exists_state (tasks : List Nat) (length : tasks.length = w) (below : ∀ task ∈ tasks, task < t) :
    ∃ s, IsState w t s ∧ s ~ tasks := by
  refine ⟨tasks.mergeSort, ⟨by simpa, by simpa, ?_⟩, mergeSort_perm ..⟩
  simpa using pairwise_mergeSort (le := fun a b : Nat => a ≤ b) (by simp; omega) (by simp; omega) tasks

/-- Replacing several tasks, one at a time, costs at most `k` for each. -/
theorem Achieves.several {f : List Nat → List Nat} (h : Achieves f w t k) (hs : IsState w t s)
    (hu : IsState w t u) {old new core : List Nat} (ps : s ~ old ++ core) (pu : u ~ new ++ core) :
    moved (f s) (f u) ≤ k * old.length := by
  have length : old.length + core.length = w ∧ new.length + core.length = w :=
    ⟨by simpa [hs.1] using ps.length_eq.symm, by simpa [hu.1] using pu.length_eq.symm⟩
  induction old generalizing s new core with
  | nil =>
    obtain rfl : new = [] := eq_nil_of_length_eq_zero (by rw [length_nil] at length; omega)
    simp [eq_of_ascending hs.2.2 hu.2.2 (ps.trans pu.symm)]
  | cons a old ih =>
    obtain _ | ⟨b, new⟩ := new
    · simp only [length_cons, length_nil] at length
      omega
    simp only [length_cons] at length
    obtain ⟨next, state, perm⟩ := exists_state (w := w) (t := t) (b :: (old ++ core)) (by simp; omega)
      (forall_mem_cons.2 ⟨hu.2.1 b (pu.mem_iff.2 mem_cons_self),
        fun task h => hs.2.1 task (ps.mem_iff.2 (mem_cons_of_mem _ h))⟩)
    have first := h.around hs state ps perm
    have rest := ih state (perm.trans perm_middle.symm) (pu.trans perm_middle.symm) (by simp; omega)
    have := moved_triangle (f s) (f next) (f u) (by
      rw [(h.1 s hs).length_eq, (h.1 next state).length_eq, hs.1, state.1])
    rw [length_cons, Nat.mul_succ]
    omega

/-- Each task that only one set holds moves a worker, and costs at most one replacement. -/
theorem embedding : Embedding := by
  intro w t s u hs hu distinctS distinctU
  constructor
  · rw [← (network_perm (lg t) s).countP_eq]
    refine countP_le_moved _ _ _ ?_ fun task h => by simpa using (network_perm ..).mem_iff.1 h
    rw [(network_perm ..).length_eq, (network_perm ..).length_eq, hs.1, hu.1]
  · have split (s u : List Nat) : s ~ s.filter (· ∉ u) ++ s.filter (· ∈ u) := by
      simpa using (filter_append_perm (· ∉ u) s).symm
    have shared : u.filter (· ∈ s) ~ s.filter (· ∈ u) :=
      (perm_ext_iff_of_nodup (distinctU.filter _) (distinctS.filter _)).2 (by simp [and_comm])
    rw [countP_eq_length_filter]
    exact (upperBound w t).several hs hu (split s u) ((split u s).trans (shared.append_left _))

end Wta
