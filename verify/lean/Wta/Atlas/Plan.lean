import Wta.Atlas.States

/-!
# Plans

A plan is a function in the form that suits the formula: it takes the tasks in any order, and gives
one worker's task at a time.
-/
namespace Wta.Atlas
open List

/-- From a state and a worker to that worker's task. -/
abbrev Plan := List Nat → Nat → Nat

/-- The plan is fully assigning, and its switching cost is at most `k`. -/
structure Within (g : Plan) (w t k : Nat) : Prop where
  unordered : ∀ {s u}, s ~ u → g s = g u
  full : ∀ {s}, Fits w t s → (range w).map (g s) ~ s
  cost : ∀ {core a b}, Fits w t (a :: core) → Fits w t (b :: core) → a ≠ b →
    (range w).countP (fun i => g (a :: core) i != g (b :: core) i) ≤ k

variable {g : Plan} {w t k : Nat}

/-- Every function gives a plan of the same cost. -/
theorem exists_plan (h : Feasible w t k) : ∃ g, Within g w t k := by
  obtain ⟨f, full, cost⟩ := h
  have row {s} (fits : Fits w t s) : (range w).map ((f (sort s)).getD · 0) = f (sort s) := by
    rw [← fits.isState.1, ← (full _ fits.isState).length_eq, map_getD_range]
  refine ⟨fun s i => (f (sort s)).getD i 0, fun {s u} same => ?_, fun {s} fits => ?_, ?_⟩
  · rw [sort_eq (sort_ascending u) (same.trans (sort_perm u).symm)]
  · exact (Perm.of_eq (row fits)).trans ((full _ fits.isState).trans (sort_perm s))
  · intro core a b first second differ
    have := cost _ _ first.isState second.isState ⟨core, a, b, differ, sort_perm _, sort_perm _⟩
    rwa [← row first, ← row second, moved, zip_map', countP_map] at this

/-- How many workers hold the task in the assignment `p`. -/
def holders (w : Nat) (p : Nat → Nat) (task : Nat) : Nat := (range w).countP (p · == task)

/-- How many workers hold the task in both assignments. -/
def keepers (w : Nat) (p q : Nat → Nat) (task : Nat) : Nat :=
  (range w).countP fun i => p i == task && q i == task

/-- The task is *handed over*: fewer workers keep it than could. -/
def handed (w : Nat) (p q : Nat → Nat) (task : Nat) : Bool :=
  keepers w p q task < min (holders w p task) (holders w q task)

/-- A pair has no direction. -/
theorem handed_comm (p q : Nat → Nat) : handed w p q = handed w q p := by
  funext task
  have : keepers w p q task = keepers w q p task := by simp [keepers, Bool.and_comm]
  rw [handed, handed, this, Nat.min_comm]

/-- A task has as many holders as copies. -/
theorem Within.holders_eq (h : Within g w t k) {s : List Nat} (fits : Fits w t s) (task : Nat) :
    holders w (g s) task = s.count task := by
  rw [← (h.full fits).count_eq, count, countP_map]
  rfl

/-- A worker holds one of the state's tasks. -/
theorem Within.mem (h : Within g w t k) {s : List Nat} (fits : Fits w t s) {i : Nat} (lt : i < w) :
    g s i ∈ s :=
  (h.full fits).mem_iff.1 (mem_map_of_mem (mem_range.2 lt))

/-- Two assignments of adjacent states with this core, between which at most `k` workers move. -/
structure Step (w k : Nat) (core : List Nat) (p q : Nat → Nat) : Prop where
  size : core.length + 1 = w
  shared : ∀ task, min (holders w p task) (holders w q task) = core.count task
  cost : (range w).countP (fun i => p i != q i) ≤ k

/-- Each pair of a plan is a step. -/
theorem Within.step (h : Within g w t k) {core : List Nat} {a b : Nat}
    (first : Fits w t (a :: core)) (second : Fits w t (b :: core)) (differ : a ≠ b) :
    Step w k core (g (a :: core)) (g (b :: core)) where
  size := first.1
  shared task := by rw [h.holders_eq first, h.holders_eq second]; grind
  cost := h.cost first second differ

variable {core : List Nat} {p q : Nat → Nat}

/-- A step can be taken backwards. -/
theorem Step.symm (h : Step w k core p q) : Step w k core q p where
  size := h.size
  shared task := Nat.min_comm .. ▸ h.shared task
  cost := by simpa only [bne_comm] using h.cost

/-- Where a state has only the core's copies of a task, a holder who leaves hands it over. -/
theorem Step.handed_of_leaves (h : Step w k core p q) {task i : Nat} (lt : i < w)
    (only : holders w p task = core.count task) (here : p i = task) (there : q i ≠ task) :
    handed w p q task := by
  rw [handed, h.shared, ← only, decide_eq_true_eq]
  exact countP_lt (by simp +contextual) (mem_range.2 lt) (by simp [there]) (by simp [here])

/-- A single copy is kept as soon as one worker holds it in both states. -/
theorem Step.not_handed_of_stays (h : Step w k core p q) {task i : Nat} (lt : i < w)
    (single : core.count task = 1) (here : p i = task) (there : q i = task) :
    handed w p q task = false := by
  have : 0 < keepers w p q task := countP_pos_iff.2 ⟨i, mem_range.2 lt, by simp [here, there]⟩
  grind [handed, h.shared task]

/-- At most `k - 1` tasks are handed over. With those of the workers who stay, they fit in the core. -/
theorem Step.few_handed (h : Step w k core p q) {tasks : List Nat} (distinct : tasks.Nodup) :
    tasks.countP (handed w p q) ≤ k - 1 := by
  let kept := ((range w).filter fun i => p i == q i).map p
  have fit : (kept ++ tasks.filter (handed w p q)).length ≤ core.length := by
    refine length_le_of_count_le fun task => ?_
    have : kept.count task = keepers w p q task := by
      rw [count, countP_map, countP_filter]
      exact countP_congr (by grind)
    have : keepers w p q task ≤ holders w p task := countP_mono_left (by simp +contextual)
    have : keepers w p q task ≤ holders w q task := countP_mono_left (by simp)
    have := Nodup.count (a := task) (distinct.filter (handed w p q))
    have := h.shared task
    grind [handed]
  have all := length_eq_countP_add_countP (l := range w) fun i => p i == q i
  have cost := h.cost
  have := h.size
  simp [kept, ← countP_eq_length_filter, bne, Bool.beq_eq_decide_eq] at fit all cost
  omega

end Wta.Atlas
