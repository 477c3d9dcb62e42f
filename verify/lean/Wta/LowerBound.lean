import Wta.Rules

/-!
# With enough tasks, some change moves every worker

The shift graph joins two sets of tasks if the second drops the least task of the first and adds a greatest.
A function that never moves every worker colours it with few colours, and that bounds `t` by a tower.
-/
namespace Wta
open List

variable {w t k n : Nat} {s : List Nat}

/-- A set of `w` tasks out of `t`, in ascending order. -/
def IsSet (w t : Nat) (s : List Nat) : Prop := s.length = w ∧ (∀ task ∈ s, task < t) ∧ s.Pairwise (· < ·)

/-- A set is a state. -/
theorem IsSet.isState (h : IsSet w t s) : IsState w t s := ⟨h.1, h.2.1, h.2.2.imp Nat.le_of_lt⟩

/-- The two ends of an edge of the shift graph are sets. -/
theorem IsSet.ends {x y : Nat} (h : IsSet (w + 1) t (x :: s ++ [y])) :
    IsSet w t (x :: s) ∧ IsSet w t (s ++ [y]) :=
  ⟨⟨by simpa using h.1, fun task m => h.2.1 task (mem_append_left _ m), (pairwise_append.1 h.2.2).1⟩,
    ⟨Nat.succ.inj h.1, fun task m => h.2.1 task (mem_cons_of_mem _ m), h.2.2.of_cons⟩⟩

/-- The shift graph on sets of `w` tasks out of `t` can be coloured with `n` colours. -/
def Colourable (w t n : Nat) : Prop := ∃ colour : List Nat → Nat, (∀ s, colour s < n) ∧
  ∀ x middle y, IsSet (w + 1) t (x :: middle ++ [y]) → colour (x :: middle) ≠ colour (middle ++ [y])

/-- A set of numbers below `n` is itself a number below 2^n. -/
theorem exists_mask (n : Nat) (member : Nat → Prop) :
    ∃ mask < 2 ^ n, ∀ i < n, mask.testBit i ↔ member i := by
  classical
  induction n generalizing member with
  | zero => exact ⟨0, by simp⟩
  | succ n ih =>
    obtain ⟨mask, _, bits⟩ := ih (member <| · + 1)
    obtain ⟨low, _, first⟩ : ∃ low < 2, low = 1 ↔ member 0 := by
      by_cases h : member 0
      · exact ⟨1, by simp [h]⟩
      · exact ⟨0, by simp [h]⟩
    refine ⟨2 * mask + low, by omega, fun | 0, _ => ?_ | i + 1, h => ?_⟩
    · rw [Nat.testBit_zero, decide_eq_true_eq, ← first]
      omega
    · rw [Nat.testBit_succ, show (2 * mask + low) / 2 = mask by omega, bits i (by omega)]

/-- Sets of numbers below `n` serve as 2^n colours, if the two ends of an edge never get the same set. -/
theorem colourable_of_sets (member : List Nat → Nat → Prop)
    (differ : ∀ x middle y, IsSet (w + 1) t (x :: middle ++ [y]) →
      ¬ ∀ i < n, member (x :: middle) i ↔ member (middle ++ [y]) i) : Colourable w t (2 ^ n) := by
  obtain ⟨colour, spec⟩ := Classical.axiomOfChoice fun s => exists_mask n (member s)
  refine ⟨colour, fun s => (spec s).1, fun x middle y edge same => differ x middle y edge fun i h => ?_⟩
  rw [← (spec _).2 i h, same, (spec _).2 i h]

/-- Colour a smaller set with all the colours that it gets when a least task is added. -/
theorem Colourable.shrink (h : Colourable (w + 2) t n) : Colourable (w + 1) t (2 ^ n) := by
  obtain ⟨colour, few, proper⟩ := h
  refine colourable_of_sets (fun s i => ∃ z, IsSet (w + 2) t (z :: s) ∧ colour (z :: s) = i) ?_
  intro x middle y edge same
  obtain ⟨z, set, alike⟩ := (same _ (few _)).2 ⟨x, edge, rfl⟩
  refine proper z (x :: middle) y ⟨congrArg (· + 1) edge.1, ?_, ?_⟩ alike
  · exact forall_mem_cons.2 ⟨set.2.1 z mem_cons_self, edge.2.1⟩
  · refine edge.2.2.cons fun task m => Nat.lt_of_lt_of_le (rel_of_pairwise_cons set.2.2 mem_cons_self) ?_
    exact head_le edge.isState.2.2 m

/-- On single tasks the shift graph is complete. -/
theorem Colourable.complete (h : Colourable 1 t n) : t ≤ n := by
  obtain ⟨colour, few, proper⟩ := h
  have distinct : ((range t).map (colour [·])).Nodup :=
    pairwise_map.2 (pairwise_lt_range.imp_of_mem fun {x y} hx hy lt =>
      proper x [] y ⟨rfl, by simpa using And.intro hx hy, by simpa⟩)
  simpa using distinct.length_le_of_subset (l₂ := range n) (by simp [subset_def, few])

/-- Each task in a set adds one to the height of the tower that bounds `t`. -/
theorem Colourable.le_tower {height : Nat} (h : Colourable (w + 1) t (tower height)) :
    t ≤ tower (height + w) := by
  induction w generalizing height with
  | zero => exact h.complete
  | succ w ih => exact Nat.add_right_comm height 1 w ▸ ih (height := height + 1) h.shrink

/-- Along an edge of the shift graph, the task of each rank grows. -/
theorem IsSet.shift_ne {x y rank task : Nat} (edge : IsSet (w + 1) t (x :: s ++ [y]))
    (before : (x :: s)[rank]? = some task) : (s ++ [y])[rank]? ≠ some task := by
  intro after
  have inside := (List.getElem?_eq_some_iff.1 before).1
  rw [← getElem?_append_left (l₂ := [y]) inside] at before
  obtain ⟨low, first⟩ := List.getElem?_eq_some_iff.1 before
  obtain ⟨high, second⟩ := List.getElem?_eq_some_iff.1 (show (x :: s ++ [y])[rank + 1]? = some task from after)
  have := pairwise_iff_getElem.1 edge.2.2 rank (rank + 1) low high (Nat.lt_succ_self _)
  omega

/-- If no worker keeps its task, all move. -/
theorem moved_eq_length {p q : List Nat} (length : p.length = q.length)
    (differ : ∀ i (h : i < p.length), q[i]? ≠ some p[i]) : moved p q = p.length := by
  rw [moved, countP_eq_length.2, length_zip, length, Nat.min_self]
  intro pair h
  obtain ⟨i, hi, rfl⟩ := getElem_of_mem h
  rw [length_zip] at hi
  simpa [show i < q.length by omega] using (differ i (by omega)).symm

/-- Colour a set by the rank of each worker's task. An edge with ends of one colour would move every worker. -/
theorem Feasible.colourable (h : Feasible (w + 1) t w) (wide : (w + 1) * (w + 1) ≤ n) :
    Colourable (w + 1) t (2 ^ n) := by
  obtain ⟨f, hf⟩ := h
  refine colourable_of_sets (fun s i => (f s)[i / (w + 1)]? = s[i % (w + 1)]?) fun x middle y edge same => ?_
  have ⟨hs, hu⟩ := edge.ends.imp IsSet.isState IsSet.isState
  have length := (hf.1 _ hs).length_eq.trans hs.1
  have cost := hf.around hs hu (.refl _) (perm_append_singleton ..)
  rw [moved_eq_length (length.trans ((hf.1 _ hu).length_eq.trans hu.1).symm)] at cost
  · omega
  intro worker h
  obtain ⟨rank, inside, task⟩ := getElem_of_mem ((hf.1 _ hs).mem_iff.1 (getElem_mem h))
  have before := List.getElem?_eq_some_iff.2 ⟨inside, task⟩
  rw [hs.1] at inside
  have := Nat.mul_le_mul_left (w + 1) (show worker + 1 ≤ w + 1 by omega)
  have same := same ((w + 1) * worker + rank) (by rw [Nat.mul_add_one] at this; omega)
  rw [Nat.mul_add_div (Nat.succ_pos w), Nat.mul_add_mod, Nat.div_eq_of_lt inside, Nat.mod_eq_of_lt inside,
    Nat.add_zero] at same
  rw [same.1 (before ▸ getElem?_eq_getElem h)]
  exact edge.shift_ne before

/-- A higher tower is greater. -/
theorem tower_lt_tower {low high : Nat} (h : low < high) : tower low < tower high := by
  induction h with
  | refl => exact Nat.lt_two_pow_self
  | step _ ih => exact Nat.lt_trans ih Nat.lt_two_pow_self

/-- A tower is greater than its height. -/
theorem lt_tower : ∀ height, height < tower height
  | 0 => Nat.one_pos
  | height + 1 => Nat.lt_of_le_of_lt (lt_tower height) Nat.lt_two_pow_self

/-- The paper's Theorem 3, with its constant. -/
theorem not_feasible_of_tower (many : tower (5 * (k + 1)) ≤ t) : ¬ Feasible (k + 1) t k := by
  intro h
  have square : (k + 1) * (k + 1) ≤ tower (2 * k + 3) := calc
    _ ≤ 2 ^ (k + 1) * 2 ^ (k + 1) := Nat.mul_self_le_mul_self (Nat.le_of_lt Nat.lt_two_pow_self)
    _ = 2 ^ (2 * k + 2) := by rw [← Nat.pow_add]; congr 1; omega
    _ ≤ _ := Nat.pow_le_pow_right Nat.two_pos (Nat.le_of_lt (lt_tower _))
  have := Colourable.le_tower (height := 2 * k + 4) (h.colourable square)
  have := tower_lt_tower (show 2 * k + 4 + k < 5 * (k + 1) by omega)
  omega

/-- With enough tasks, some change moves every worker. -/
theorem lowerBound : LowerBound := ⟨5, fun | _ + 1, _, _ => not_feasible_of_tower⟩

/-- Any number of workers can be dismissed, each with a task. -/
theorem Feasible.dismiss : ∀ spare, Feasible (w + spare) (t + spare) k → Feasible w t k
  | 0, h => h
  | spare + 1, h => dismiss spare h.fewer_workers

/-- Dismiss all but `k + 1` workers; more than `w` tasks are left. -/
theorem fewTasks : FewTasks := by
  refine ⟨5, fun w k many h => ?_⟩
  have := lt_tower (5 * (k + 1))
  refine not_feasible_of_tower (k := k) (t := w + k + 1) (by omega) (.dismiss (w - (k + 1)) ?_)
  rwa [show k + 1 + (w - (k + 1)) = w by omega, show w + k + 1 + (w - (k + 1)) = 2 * w by omega]

end Wta
