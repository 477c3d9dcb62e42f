import Wta.Moved

/-! # The rules of the atlas: the trivial bound, and how s(w, t) changes with w and t -/
namespace Wta
open List

variable {w t k a b x y : Nat} {s u core : List Nat}

/-- A function within one cost is within any greater cost. -/
theorem Feasible.mono {k' : Nat} (h : Feasible w t k) (le : k ≤ k') : Feasible w t k' :=
  have ⟨f, full, cost⟩ := h
  ⟨f, full, fun s u hs hu adjacent => Nat.le_trans (cost s u hs hu adjacent) le⟩

/-- A multiset has only one ascending list. -/
theorem eq_of_ascending (hs : s.Pairwise (· ≤ ·)) (hu : u.Pairwise (· ≤ ·)) (h : s ~ u) : s = u :=
  h.eq_of_pairwise (fun _ _ _ _ => Nat.le_antisymm) hs hu

/-- The first task of an ascending list is its least. -/
theorem head_le (ascending : (x :: s).Pairwise (· ≤ ·)) (h : a ∈ x :: s) : x ≤ a := by
  rcases mem_cons.1 h with rfl | h
  · exact Nat.le_refl _
  · exact rel_of_pairwise_cons ascending h

/-- Take the least task from each of two states that differ by `a` against a greater `b`. What is left
is the same, or differs by some `a'` against `b`, where `a'` is nearer to `b` if the tasks taken differ. -/
theorem tails_close (hs : (x :: s).Pairwise (· ≤ ·)) (hu : (y :: u).Pairwise (· ≤ ·))
    (ps : x :: s ~ a :: core) (pu : y :: u ~ b :: core) (le : a ≤ b) :
    (s = u ∧ x = a ∧ y = b) ∨
    ∃ a' core', s ~ a' :: core' ∧ u ~ b :: core' ∧ a ≤ a' ∧ a' ≤ b ∧ (x ≠ y → a < a') := by
  have xa : x ≤ a := head_le hs (ps.mem_iff.2 mem_cons_self)
  have yb : y ≤ b := head_le hu (pu.mem_iff.2 mem_cons_self)
  have hx : x = a ∨ y ≤ x := (mem_cons.1 (ps.mem_iff.1 mem_cons_self)).imp_right
    fun h => head_le hu (pu.mem_iff.2 (mem_cons_of_mem _ h))
  by_cases shared : y ∈ core
  · have split := perm_cons_erase shared
    have xy : x ≤ y := head_le hs (ps.mem_iff.2 (mem_cons_of_mem _ shared))
    have pu' := (pu.trans ((split.cons b).trans (.swap ..))).cons_inv
    by_cases same : x = y
    · subst same
      have ps' := (ps.trans ((split.cons a).trans (.swap ..))).cons_inv
      exact .inr ⟨a, _, ps', pu', Nat.le_refl _, le, fun h => absurd rfl h⟩
    · obtain rfl : x = a := by omega
      exact .inr ⟨y, _, ps.cons_inv.trans split, pu', xy, yb, by omega⟩
  · obtain rfl : y = b := (mem_cons.1 (pu.mem_iff.1 mem_cons_self)).resolve_right shared
    obtain rfl : x = a := by omega
    exact .inl ⟨eq_of_ascending hs.of_cons hu.of_cons (ps.cons_inv.trans pu.cons_inv.symm), rfl, rfl⟩

/-- In ascending order, replacing `a` by a greater `b` moves at most `b - a` workers. -/
theorem moved_ascending (hs : s.Pairwise (· ≤ ·)) (hu : u.Pairwise (· ≤ ·))
    (ps : s ~ a :: core) (pu : u ~ b :: core) (le : a ≤ b) : moved s u ≤ b - a := by
  induction s generalizing u a core with
  | nil => simp
  | cons x s ih =>
    obtain _ | ⟨y, u⟩ := u
    · simp
    rw [moved_cons]
    obtain ⟨rfl, rfl, rfl⟩ | ⟨a', core', ps', pu', _, le', _⟩ := tails_close hs hu ps pu le
    · rw [moved_self]
      split <;> omega
    · have := ih hs.of_cons hu.of_cons ps' pu' le'
      split <;> omega

/-- To bound a function's cost, it is enough to replace tasks by greater ones. -/
theorem achieves_of_raising {f : List Nat → List Nat} (full : ∀ s, IsState w t s → f s ~ s)
    (cost : ∀ s u core a b, IsState w t s → IsState w t u → s ~ a :: core → u ~ b :: core → a ≤ b →
      moved (f s) (f u) ≤ k) : Achieves f w t k := by
  refine ⟨full, fun s u hs hu ⟨core, a, b, _, ps, pu⟩ => ?_⟩
  rcases Nat.le_total a b with le | le
  · exact cost s u core a b hs hu ps pu le
  · exact moved_comm .. ▸ cost u s core b a hu hs pu ps le

/-- The cost bounds two states around one core, even if they are the same state. -/
theorem Achieves.around {f : List Nat → List Nat} (h : Achieves f w t k) (hs : IsState w t s)
    (hu : IsState w t u) (ps : s ~ a :: core) (pu : u ~ b :: core) : moved (f s) (f u) ≤ k := by
  by_cases same : a = b
  · simp [eq_of_ascending hs.2.2 hu.2.2 (ps.trans (same ▸ pu.symm))]
  · exact h.2 s u hs hu ⟨core, a, b, same, ps, pu⟩

/-- The construction `sorted` costs at most min(w, t - 1). -/
theorem feasible_sorted (w t : Nat) : Feasible w t (min w (t - 1)) := by
  refine ⟨fun s => s, achieves_of_raising (fun _ _ => .refl _) fun s u core a b hs hu ps pu le => ?_⟩
  have := moved_ascending hs.2.2 hu.2.2 ps pu le
  have := hs.1 ▸ moved_le_length s u
  have := hu.2.1 b (pu.mem_iff.2 mem_cons_self)
  omega

/-- A function serves for fewer tasks as it is. -/
theorem Feasible.fewer_tasks (h : Feasible w (t + 1) k) : Feasible w t k :=
  have ⟨f, full, cost⟩ := h
  have widen {s} (hs : IsState w t s) : IsState w (t + 1) s :=
    ⟨hs.1, fun task h => Nat.lt_succ_of_lt (hs.2.1 task h), hs.2.2⟩
  ⟨f, fun s hs => full s (widen hs), fun s u hs hu => cost s u (widen hs) (widen hu)⟩

/-- Drops the first worker. The worker that held the task `spare` takes over its task. -/
def dismiss (spare : Nat) : List Nat → List Nat
  | [] => []
  | first :: rest => rest.map fun task => if task = spare then first else task

/-- Dismissing a worker removes just the spare task. -/
theorem dismiss_perm {p : List Nat} (h : p ~ t :: s) (fresh : t ∉ s) : dismiss t p ~ s := by
  obtain _ | ⟨first, rest⟩ := p
  · simp at h
  have kept : s.map (fun task => if task = t then first else task) = s :=
    (map_congr_left fun task h => if_neg fun (e : task = t) => fresh (e ▸ h)).trans (map_id' s)
  simpa [kept, dismiss] using h.map fun task => if task = t then first else task

/-- Only a worker that holds the spare task can come to differ, and only if the dismissed one did. -/
theorem moved_takeover (t a b : Nat) : ∀ p q : List Nat,
    moved (p.map fun task => if task = t then a else task) (q.map fun task => if task = t then b else task)
      ≤ moved p q + if a = b then 0 else p.count t
  | [], _ | _ :: _, [] => by simp
  | x :: p, y :: q => by
    have := moved_takeover t a b p q
    simp only [map_cons, moved_cons, count_cons]
    grind

/-- Dismissing a worker adds nothing to the cost. -/
theorem moved_dismiss : ∀ p q : List Nat, p.count t ≤ 1 → moved (dismiss t p) (dismiss t q) ≤ moved p q
  | [], _, _ | _ :: _, [], _ => by simp [dismiss]
  | a :: p, b :: q, once => by
    refine Nat.le_trans (moved_takeover t a b p q) ?_
    rw [count_cons] at once
    rw [moved_cons]
    split <;> omega

/-- Keep one copy of the last task in every state, and dismiss a worker. -/
theorem Feasible.fewer_workers (h : Feasible (w + 1) (t + 1) k) : Feasible w t k := by
  obtain ⟨f, full, cost⟩ := h
  have state {s} (hs : IsState w t s) : IsState (w + 1) (t + 1) (s ++ [t]) := by
    obtain ⟨length, below, ascending⟩ := hs
    refine ⟨by simp [length], by grind, pairwise_append.2 ⟨ascending, by simp, by grind⟩⟩
  have fresh {s} (hs : IsState w t s) : t ∉ s := fun h => Nat.lt_irrefl _ (hs.2.1 t h)
  have holds {s} (hs : IsState w t s) : f (s ++ [t]) ~ t :: s :=
    (full _ (state hs)).trans (perm_append_singleton ..)
  refine ⟨fun s => dismiss t (f (s ++ [t])), fun s hs => dismiss_perm (holds hs) (fresh hs), ?_⟩
  intro s u hs hu ⟨core, a, b, ne, ps, pu⟩
  refine Nat.le_trans (moved_dismiss _ _ ?_) (cost _ _ (state hs) (state hu) ?_)
  · simp [(holds hs).count_eq, count_eq_zero_of_not_mem (fresh hs)]
  · exact ⟨core ++ [t], a, b, ne, ps.append_right _, pu.append_right _⟩

/-- A state less its least task is a state. -/
theorem IsState.tail (h : IsState (w + 1) t (x :: s)) : IsState w t s :=
  ⟨Nat.succ.inj h.1, fun task hs => h.2.1 task (mem_cons_of_mem _ hs), h.2.2.of_cons⟩

/-- One more worker takes the least task, and the others assign the rest. -/
theorem Feasible.more_workers (h : Feasible w t k) : Feasible (w + 1) t (k + 1) := by
  obtain ⟨f, hf⟩ := h
  refine ⟨fun | [] => [] | x :: s => x :: f s, achieves_of_raising ?_ ?_⟩
  · rintro (_ | ⟨x, s⟩) hs
    · exact .refl _
    · exact (hf.1 s hs.tail).cons x
  · rintro (_ | ⟨x, s⟩) (_ | ⟨y, u⟩) core a b hs hu ps pu le
    iterate 3 simp
    have : moved (f s) (f u) ≤ k := by
      obtain ⟨rfl, _⟩ | ⟨_, _, ps', pu', _⟩ := tails_close hs.2.2 hu.2.2 ps pu le
      · simp
      · exact hf.around hs.tail hu.tail ps' pu'
    simp only [moved_cons]
    split <;> omega

/-- The four rules together. -/
theorem rules : Rules := fun w t _ =>
  ⟨feasible_sorted w t, .fewer_tasks, .fewer_workers, .more_workers⟩

end Wta
