import Wta.Atlas.Counting

/-!
# Clauses for one state, and for one pair

This follows `assign_in_full` and `limit_cost` in `verify/src/optimum/formula.rs`.
-/
namespace Wta.Atlas
open List

variable {m : Model} {w t k : Nat}

/-- The different tasks of a state, in ascending order. -/
def tasksOf (t : Nat) (s : List Nat) : List Nat := (range t).filter (· ∈ s)

/-- Each is listed once. -/
theorem tasksOf_nodup {s : List Nat} : (tasksOf t s).Nodup := nodup_range.filter _

/-- Each is listed. -/
theorem mem_tasksOf {s : List Nat} (small : ∀ task ∈ s, task < t) {task : Nat} :
    task ∈ tasksOf t s ↔ task ∈ s := by
  simpa [tasksOf] using small task

/-- By task and worker: "in this state, this worker holds this task". -/
abbrev Holds : Type := Nat → Nat → Lit

/-- The literals describe the assignment `p`. -/
def Shows (m : Model) (w : Nat) (holds : Holds) (p : Nat → Nat) : Prop :=
  ∀ task, ∀ i < w, m.eval (holds task i) = (p i == task)

/-- Each task has as many workers as copies, and each worker has one task. -/
def assignInFull (w t : Nat) (s : List Nat) : Build Holds := do
  let holds : Holds ← tabulate (tasksOf t s) (fun _ => no) fun task => do
    let row ← perWorker w fun g i => g s i = task
    exactly ((range w).map row) (s.count task)
    return row
  each (range w) fun i => exactly ((tasksOf t s).map (holds · i)) 1
  return holds

/-- A fully assigning plan satisfies this. -/
theorem assignInFull_sound (h : Within m.plan w t k) {s : List Nat} (fits : Fits w t s) :
    Sound m (assignInFull w t s) (Shows m w · (m.plan s)) := by
  have held {i} (lt : i < w) : m.plan s i ∈ tasksOf t s := (mem_tasksOf fits.2).2 (h.mem fits lt)
  refine (tabulate_sound (fun task (row : Nat → Lit) => ∀ i < w, m.eval (row i) = (m.plan s i == task))
    (fun task _ => ?_) (by grind)).bind fun holds shows => ?_
  · refine perWorker_sound.bind fun row meant => (exactly_sound ?_).andThen (.pure fun i lt => by grind)
    rw [← h.holders_eq fits, countP_map]
    exact countP_congr fun i mem => by simp [meant i (mem_range.1 mem)]
  · refine (each_sound fun i mem => exactly_sound ?_).andThen (.pure shows)
    have lt := mem_range.1 mem
    have once : (tasksOf t s).count (m.plan s i) = 1 := by rw [tasksOf_nodup.count, if_pos (held lt)]
    rw [← once, countP_map]
    exact countP_congr fun task _ => by grind

variable {core s : List Nat} {p q : Nat → Nat} {here there : Holds}

/-- Where the state `s` has only the core's copies of a task, their holders keep them or hand over. -/
def keepOrHand (w : Nat) (core s : List Nat) (here there : Holds) (task : Nat) (over : Lit) : Build Unit :=
  only (s.count task = core.count task) <|
    each (range w) fun i => clause [neg (here task i), there task i, over]

/-- Every step satisfies this. -/
theorem keepOrHand_sound (step : Step w k core p q) (first : Shows m w here p) (second : Shows m w there q)
    {task : Nat} {over : Lit} (copies : holders w p task = s.count task)
    (meant : m.eval over = handed w p q task) : Sound m (keepOrHand w core s here there task over) := by
  refine only_sound fun same => each_sound fun i mem => clause_sound ?_
  have lt := mem_range.1 mem
  have := step.handed_of_leaves lt (copies.trans same)
  simp only [any, eval_neg, first task i lt, second task i lt]
  grind

/-- A worker who holds a task of `s` here, and not there, moves. -/
def stayOrMove (w t : Nat) (s : List Nat) (here there : Holds) (moves : Nat → Lit) : Build Unit :=
  each (tasksOf t s) fun task => each (range w) fun i => clause [neg (here task i), there task i, moves i]

/-- Any two assignments satisfy this. -/
theorem stayOrMove_sound (first : Shows m w here p) (second : Shows m w there q) {moves : Nat → Lit}
    (meant : ∀ i < w, m.eval (moves i) ↔ p i ≠ q i) : Sound m (stayOrMove w t s here there moves) := by
  refine each_sound fun task _ => each_sound fun i mem => clause_sound ?_
  have lt := mem_range.1 mem
  simp only [any, eval_neg, first task i lt, second task i lt]
  grind

/-- The pair `a :: core`, `b :: core` costs at most `k`. Gives by task: "it is handed over". -/
def limitCost (w t k : Nat) (core : List Nat) (a b : Nat) (first second : Holds) : Build (Nat → Lit) := do
  let tasks := tasksOf t core
  let handedOver ← tabulate tasks no fun task => do
    let over ← define [] fun g _ => handed w (g (a :: core)) (g (b :: core)) task
    keepOrHand w core (a :: core) first second task over
    keepOrHand w core (b :: core) second first task over
    only (core.count task = 1) <|
      each (range w) fun i => clause [neg (first task i), neg (second task i), neg over]
    return over
  atMost (tasks.map handedOver) (k - 1)
  only (k ≥ 3 ∧ tasks.length < core.length) do
    let moves ← perWorker w fun g i => g (a :: core) i ≠ g (b :: core) i
    stayOrMove w t (a :: core) first second moves
    stayOrMove w t (b :: core) second first moves
    atMost ((range w).map moves) k
  return handedOver

/-- A plan within the cost satisfies this. -/
theorem limitCost_sound (h : Within m.plan w t k) {a b : Nat} (differ : a ≠ b)
    (fitsA : Fits w t (a :: core)) (fitsB : Fits w t (b :: core))
    (first : Shows m w here (m.plan (a :: core))) (second : Shows m w there (m.plan (b :: core))) :
    Sound m (limitCost w t k core a b here there) fun handedOver =>
      ∀ task, m.eval (handedOver task) = handed w (m.plan (a :: core)) (m.plan (b :: core)) task := by
  have step := h.step fitsA fitsB differ
  refine (tabulate_sound (fun task over => m.eval over = handed w (m.plan (a :: core)) (m.plan (b :: core)) task)
    (fun task _ => ?listed) fun task absent => ?others).bind fun handedOver meant => ?counts
  case listed =>
    refine define_sound.bind fun over meant => ?_
    have meant := Bool.eq_iff_iff.2 meant
    refine (keepOrHand_sound step first second (h.holders_eq fitsA _) meant).andThen ?_
    refine (keepOrHand_sound step.symm second first (h.holders_eq fitsB _) (by rwa [handed_comm])).andThen ?_
    refine (only_sound fun single => each_sound fun i mem => clause_sound ?_).andThen (.pure meant)
    have lt := mem_range.1 mem
    have := step.not_handed_of_stays lt single
    simp only [any, eval_neg, first task i lt, second task i lt]
    grind
  case others =>
    rw [mem_tasksOf fun x mem => fitsA.2 x (mem_cons_of_mem _ mem)] at absent
    simp [handed, step.shared, count_eq_zero_of_not_mem absent]
  case counts =>
    refine (atMost_sound ?_).andThen ((only_sound fun _ => ?_).andThen (.pure meant))
    · simpa [Function.comp_def, meant] using step.few_handed tasksOf_nodup
    refine perWorker_sound.bind fun moves meant => (stayOrMove_sound first second meant).andThen ?_
    refine (stayOrMove_sound second first fun i lt => (meant i lt).trans ne_comm).andThen (atMost_sound ?_)
    rw [countP_map]
    exact Nat.le_trans (countP_mono_left fun i mem => by simp [meant i (mem_range.1 mem)]) step.cost

end Wta.Atlas
