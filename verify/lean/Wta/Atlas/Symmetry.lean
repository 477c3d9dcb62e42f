import Wta.Atlas.Cost
import Wta.Atlas.RenameWorkers

/-!
# Clauses that break the symmetry

This follows `verify/src/optimum/symmetry.rs`.
-/
namespace Wta.Atlas
open List

variable {m : Model} {w t k : Nat}

/-- A core, and the two tasks that make a pair of states from it, the lesser first. -/
abbrev Pair := List Nat × Nat × Nat

/-- Finds, for a pair and a task, the literal that says that the task is handed over. -/
abbrev HandedOver := Pair → Build (Nat → Lit)

/-- Whatever it finds has that meaning. -/
def FindsHanded (m : Model) (w : Nat) (find : HandedOver) : Prop :=
  ∀ pair : Pair, Sound m (find pair) fun over =>
    ∀ task, m.eval (over task) = handed w (m.plan (pair.2.1 :: pair.1)) (m.plan (pair.2.2 :: pair.1)) task

variable {find : HandedOver}

/-- The literals for the handovers of a group. -/
def pairsOf (find : HandedOver) (group : List Nat) : Build (List (List Lit)) :=
  collect (pairs group).reverse fun (a, b) => do
    let over ← find (sort (coreOf group a b), min a b, max a b)
    return (coreOf group a b).map over

/-- They have that meaning. -/
theorem pairsOf_sound (h : Within m.plan w t k) (finds : FindsHanded m w find) (group : List Nat) :
    Sound m (pairsOf find group) (·.map (map m.eval) = handovers m.plan w group) := by
  refine collect_sound _ _ fun (a, b) _ => (finds _).bind fun over meant => .pure ?_
  simp only [h.unordered ((sort_perm (coreOf group a b)).cons _)] at meant
  simp only [handover, map_map, map_inj_left, Function.comp, meant]
  obtain le | le := Nat.le_total a b
  · simp [Nat.min_eq_left le, Nat.max_eq_right le]
  · simp [Nat.min_eq_right le, Nat.max_eq_left le, handed_comm (m.plan (a :: _))]

/-- How far tightness is counted. A group has (w + 1) w / 2 pairs. -/
def tightnessLimit (w : Nat) : Nat := min ((w + 1) * w / 2) 64

/-- For each n: "at least n of the group's pairs hand over as many tasks as the cost allows". -/
def countTight (w k : Nat) (find : HandedOver) (group : List Nat) : Build (Nat → Lit) := do
  let tight ← collect (← pairsOf find group) fun over => do
    return (← counter over (k - 1)) (k - 1)
  counter tight (tightnessLimit w)

/-- They have that meaning. -/
theorem countTight_sound (h : Within m.plan w t k) (finds : FindsHanded m w find) (group : List Nat) :
    Sound m (countTight w k find group) fun atLeast =>
      ∀ n ≤ tightnessLimit w, m.eval (atLeast n) = decide (n ≤ tightness m.plan w k group) := by
  refine (pairsOf_sound h finds group).bind fun overs meant => ?_
  refine (collect_sound m.eval (fun over => decide (k - 1 ≤ countP m.eval over)) fun _ _ =>
    counter_sound.bind fun _ counts => .pure (counts _ (Nat.le_refl _))).bind fun tight each => ?_
  have : tight.countP m.eval = tightness m.plan w k group := by
    simpa [tightness, ← meant, Function.comp_def] using congrArg (countP id) each
  exact this ▸ counter_sound

/-- The orders of `places` in which none keeps its own, in lexicographic order. -/
def derangements (unused : List Nat) : (places : List Nat) → List (List Nat)
  | [] => [[]]
  | place :: rest => (unused.erase place).flatMap fun source =>
    (derangements (unused.erase source) rest).map (source :: ·)

/-- The first `limit` shuffles of `range n`, starting with those that move the fewest. -/
def shuffles (n limit : Nat) : List (List Nat) :=
  let moving (moved) := (combinations moved (range n)).flatMap fun places =>
    (derangements places places).map fun sources =>
      (range n).map fun place => ((places.zip sources).lookup place).getD place
  ((range' 2 (n - 1)).foldl (fun found moved =>
    if found.length < limit then found ++ moving moved else found) []).take limit

/-- Shuffles are compared until they have this many digits. -/
def comparedDigits : Nat := 600000

/-- No group is tighter than the anchor, and no shuffle gives it a greater pattern. -/
def orderTasks (w t k : Nat) (find : HandedOver) : Build Unit := do
  let anchor := range (w + 1)
  let tightest ← countTight w k find anchor
  each (combinations (w + 1) (range t)).tail fun group => do
    let other ← countTight w k find group
    each (range (tightnessLimit w + 1)) fun n => clause [neg (other n), tightest n]
  let own := (← pairsOf find anchor).flatten
  -- Testing each shuffle spares a proof about `shuffles`.
  each (shuffles (w + 1) (comparedDigits / own.length)) fun names => only (names ~ anchor) do
    noLess own (← pairsOf find names).flatten

/-- A plan whose tasks are in order satisfies this. -/
theorem orderTasks_sound (h : Within m.plan w t k) (finds : FindsHanded m w find)
    (ordered : TasksInOrder m.plan w t k) : Sound m (orderTasks w t k find) := by
  refine (countTight_sound h finds _).bind fun tightest own => (each_sound fun group mem => ?_).andThen ?_
  · have ⟨sub, length⟩ := of_mem_combinations (mem_of_mem_tail mem)
    have := ordered.tightest group sub length
    refine (countTight_sound h finds _).bind fun other meant => each_sound fun n mem => clause_sound ?_
    have le : n ≤ tightnessLimit w := Nat.le_of_lt_succ (mem_range.1 mem)
    simp [own n le, meant n le]
    omega
  · refine (pairsOf_sound h finds _).bind fun _ own => each_sound fun names _ => only_sound fun same => ?_
    refine (pairsOf_sound h finds _).bind fun _ shuffled => noLess_sound ?_
    rw [map_flatten, map_flatten, own, shuffled]
    exact ordered.greatest names same

/-- The state with the fewest repeats. -/
def originOf (w t : Nat) : List Nat := sort ((range w).map (· % t))

/-- It is a state. -/
theorem originOf_isState (positive : 0 < t) : IsState w t (originOf w t) :=
  Fits.isState ⟨by simp, forall_mem_map.2 fun _ _ => Nat.mod_lt _ positive⟩

/-- The 40 of these states that are nearest to the origin, each with each of its tasks. -/
def nearbyOf (t : Nat) (origin : List Nat) (kept : List (List Nat)) : List (List Nat × Nat) :=
  let replaced (s : List Nat) := (origin.foldl List.erase s).length
  let nearest := (kept.map fun s => replaced s :: s).mergeSort.map tail
  (nearest.take 40).flatMap fun s => (tasksOf t s).map (s, ·)

/-- The workers hold the origin in order, and those who share a task there have descending columns. -/
def orderWorkers (w : Nat) (origin : List Nat) (nearby : List (List Nat × Nat))
    (holds : List Nat → Build Holds) : Build Unit := do
  let atOrigin ← holds origin
  each (range w) fun i => clause [atOrigin (origin.getD i 0) i]
  let digits (i) := collect nearby fun (s, task) => do return (← holds s) task i
  each (range (w - 1)) fun i => only (origin.getD i 0 = origin.getD (i + 1) 0) do
    noLess (← digits i) (← digits (i + 1))

/-- A plan whose workers are in order satisfies this. -/
theorem orderWorkers_sound {origin : List Nat} {nearby : List (List Nat × Nat)} {holds : List Nat → Build Holds}
    (finds : ∀ s, Sound m (holds s) (Shows m w · (m.plan s))) (ordered : WorkersInOrder m.plan w origin nearby) :
    Sound m (orderWorkers w origin nearby holds) := by
  refine (finds origin).bind fun atOrigin shows => (each_sound fun i mem => clause_sound ?_).andThen ?_
  · simp [shows _ i (mem_range.1 mem), ordered.holds i (mem_range.1 mem)]
  refine each_sound fun i mem => only_sound fun same => ?_
  have lt : i + 1 < w := by have := mem_range.1 mem; omega
  have digits (j) (lt : j < w) : Sound m (collect nearby fun (s, task) => do return (← holds s) task j)
      (·.map m.eval = nearby.map fun (s, task) => m.plan s j == task) :=
    collect_sound _ _ fun (s, task) _ => (finds s).bind fun _ shows => .pure (shows task j lt)
  refine (digits i (by omega)).bind fun _ left => (digits (i + 1) lt).bind fun _ right => noLess_sound ?_
  rw [left, right]
  exact ordered.descend i lt (by rw [ordered.holds i (by omega), ordered.holds _ lt, same])

end Wta.Atlas
