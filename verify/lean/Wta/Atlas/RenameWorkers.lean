import Wta.Atlas.RenameTasks

/-!
# Renaming the workers

Sort the workers by their task in one state, the *origin*, and then by what they hold nearby. No
handover names a worker, so the tasks stay in order.
-/
namespace Wta.Atlas
open List

variable {g : Plan} {w t k : Nat}

/-- Whether worker `i` holds each of these tasks in its state, as one number. -/
def column (g : Plan) (nearby : List (List Nat × Nat)) (i : Nat) : Nat :=
  binary (nearby.map fun (s, task) => g s i == task)

/-- The workers hold the origin in order, and those who share a task there have descending columns. -/
structure WorkersInOrder (g : Plan) (w : Nat) (origin : List Nat) (nearby : List (List Nat × Nat)) : Prop where
  holds : ∀ i < w, g origin i = origin.getD i 0
  descend : ∀ i, i + 1 < w → g origin i = g origin (i + 1) → column g nearby (i + 1) ≤ column g nearby i

/-- The plan in which worker `i` does what worker `order[i]` did. -/
def reorder (g : Plan) (order : List Nat) : Plan := fun s i => g s (order.getD i 0)

variable {order : List Nat}

/-- Going through the new workers is going through the list. -/
theorem map_order (same : order ~ range w) (f : Nat → Nat) :
    (range w).map (fun i => f (order.getD i 0)) = order.map f := by
  simpa [same.length_eq, Function.comp_def] using congrArg (map f) (map_getD_range order)

/-- Renaming changes no count of workers. -/
theorem countP_order (same : order ~ range w) (p : Nat → Bool) :
    (range w).countP (fun i => p (order.getD i 0)) = (range w).countP p := by
  simpa [Function.comp_def, same.countP_eq] using congrArg (countP p) (map_order same id)

/-- So it changes no cost. -/
theorem Within.reorder (h : Within g w t k) (same : order ~ range w) : Within (reorder g order) w t k where
  unordered perm := by unfold Atlas.reorder; rw [h.unordered perm]
  full {s} fits := (Perm.of_eq (map_order same (g s))).trans ((same.map _).trans (h.full fits))
  cost {core a b} first second differ := Nat.le_trans
    (Nat.le_of_eq (countP_order same fun i => g (a :: core) i != g (b :: core) i)) (h.cost first second differ)

/-- And no handover. -/
theorem handovers_reorder (same : order ~ range w) : handovers (reorder g order) w = handovers g w := by
  have each (s u) : handed w (reorder g order s) (reorder g order u) = handed w (g s) (g u) := by
    funext task
    simp only [handed, keepers, holders, reorder, countP_order same (g s · == task),
      countP_order same (g u · == task), countP_order same fun i => g s i == task && g u i == task]
    rfl
  funext group
  simp only [handovers, handover, each]

/-- Some renaming puts the workers in order. -/
theorem Within.orderWorkers (h : Within g w t k) {origin : List Nat} (state : IsState w t origin)
    (nearby : List (List Nat × Nat)) :
    ∃ order, order ~ range w ∧ WorkersInOrder (Atlas.reorder g order) w origin nearby := by
  let before (i j) :=
    g origin i ≤ g origin j ∧ (g origin i = g origin j → column g nearby j ≤ column g nearby i)
  obtain ⟨order, same, sorted⟩ : ∃ order, order ~ range w ∧ order.Pairwise before :=
    ⟨(range w).mergeSort (before · ·), mergeSort_perm ..,
      (pairwise_mergeSort (by grind) (by grind) _).imp of_decide_eq_true⟩
  have length : order.length = w := by simpa using same.length_eq
  have row : order.map (g origin) = origin := eq_of_ascending (pairwise_map.2 (sorted.imp And.left))
    state.2.2 ((same.map _).trans (h.full (fits_of_isState state)))
  refine ⟨order, same, fun i lt => ?_, fun i lt => ?_⟩
  · simpa [Atlas.reorder, length, lt] using congrArg (·.getD i 0) row
  · simpa [Atlas.reorder, column, length, lt, Nat.lt_of_succ_lt lt] using
      (pairwise_iff_getElem.1 sorted i (i + 1) (by omega) (by omega) (by omega)).2

/-- If any function is within the cost, so is a plan with both tasks and workers in order. -/
theorem exists_normal (h : Feasible w t k) {origin : List Nat} (state : IsState w t origin)
    (nearby : List (List Nat × Nat)) :
    ∃ g, Within g w t k ∧ (w < t → TasksInOrder g w t k) ∧ WorkersInOrder g w origin nearby := by
  obtain ⟨_, within⟩ := exists_plan h
  obtain ⟨g, within, tasks⟩ := within.orderTasks
  obtain ⟨order, same, workers⟩ := within.orderWorkers state nearby
  refine ⟨_, within.reorder same, fun lt => ⟨?_, ?_⟩, workers⟩
  · simpa only [tightness, handovers_reorder same] using (tasks lt).tightest
  · simpa only [pattern, handovers_reorder same] using (tasks lt).greatest

end Wta.Atlas
