import Std.Tactic.BVDecide.LRAT.Checker
import Wta.Atlas.Symmetry

/-!
# The formula, and what its refutation proves

The clauses and their order are those of `Formula::new` in `verify/src/optimum/formula.rs`, since
stored proofs name clauses by number. A difference could only make a proof fail.
-/
namespace Wta.Atlas
open List Std.Sat Std.Tactic.BVDecide

/-- "Can these states be assigned in full so that no pair of them costs more than `cost`?" -/
structure Question where
  w : Nat
  t : Nat
  /-- If given, only the states in which at most this many pairs of workers share a task. 0 gives the sets. -/
  repeats : Option Nat
  cost : Nat
deriving BEq

namespace Question

/-- Whether the question is about this state. -/
def keeps (q : Question) (s : List Nat) : Bool :=
  q.repeats.all ((Atlas.pairs s).countP (fun (a, b) => a == b) ≤ ·)

/-- The states that it is about. -/
def states (q : Question) : List (List Nat) := (Atlas.states q.w q.t).filter q.keeps

/-- The adjacent pairs among them. -/
def pairs (q : Question) : List Pair :=
  (Atlas.states (q.w - 1) q.t).flatMap fun core =>
    (Atlas.pairs ((range q.t).filter fun task => q.keeps (task :: core))).map (core, ·)

/-- Each is a pair of different states. -/
theorem of_mem_pairs {q : Question} (positive : 0 < q.w) {core : List Nat} {a b : Nat}
    (mem : (core, a, b) ∈ q.pairs) : a ≠ b ∧ Fits q.w q.t (a :: core) ∧ Fits q.w q.t (b :: core) := by
  simp only [pairs, mem_flatMap, mem_map, Prod.mk.injEq, mem_states] at mem
  obtain ⟨_, state, _, mem, rfl, rfl⟩ := mem
  have sub := (sublist_of_mem_pairs mem).trans filter_sublist
  have small : a < q.t ∧ b < q.t := by simpa using sub.subset
  rw [← Nat.sub_add_cancel positive, fits_cons, fits_cons]
  exact ⟨by simpa using sub.nodup nodup_range, ⟨small.1, fits_of_isState state⟩, small.2, fits_of_isState state⟩

/-- The states and tasks by which workers are ordered. -/
def nearby (q : Question) : List (List Nat × Nat) := nearbyOf q.t (originOf q.w q.t) q.states

/-- Writes the clauses: for each state, for each pair, for the tasks' order, and for the workers'. -/
def build (q : Question) : Build Unit := do
  let holds ← index q.states (assignInFull q.w q.t)
  let handedOver ← index q.pairs fun (core, a, b) => do
    limitCost q.w q.t q.cost core a b (← holds (sort (a :: core))) (← holds (sort (b :: core)))
  only (q.w < q.t) (orderTasks q.w q.t q.cost handedOver)
  orderWorkers q.w (originOf q.w q.t) q.nearby holds

/-- A plan that is within the cost and in order satisfies them all. -/
theorem build_sound {q : Question} {m : Model} (positive : 0 < q.w) (h : Within m.plan q.w q.t q.cost)
    (tasks : q.w < q.t → TasksInOrder m.plan q.w q.t q.cost)
    (workers : WorkersInOrder m.plan q.w (originOf q.w q.t) q.nearby) : Sound m q.build := by
  refine (index_sound (fun s holds => Shows m q.w holds (m.plan s)) fun s mem =>
    assignInFull_sound h (fits_of_isState (mem_states.1 (mem_filter.1 mem).1))).bind fun holds shows => ?_
  refine Sound.bind (mid := FindsHanded m q.w) (index_sound _ fun (core, a, b) mem => ?_) fun _ finds => ?_
  · have ⟨differ, fitsA, fitsB⟩ := of_mem_pairs positive mem
    refine (shows _).bind fun _ first => (shows _).bind fun _ second => ?_
    rw [h.unordered (sort_perm _)] at first second
    exact limitCost_sound h differ fitsA fitsB first second
  · exact (only_sound fun lt => orderTasks_sound h finds (tasks lt)).andThen (orderWorkers_sound shows workers)

/-- The formula, unless the question is about no state. -/
def formula (q : Question) : Option (CNF Nat) := if 0 < q.w ∧ 0 < q.t then q.build.formula else none

/-- If some function is within the cost, the formula can be satisfied. -/
theorem satisfiable {q : Question} {cnf : CNF Nat} (built : q.formula = some cnf)
    (feasible : Feasible q.w q.t q.cost) : ¬ cnf.Unsat := by
  obtain ⟨⟨workers, tasks⟩, built⟩ := Option.ite_none_right_eq_some.1 built
  obtain ⟨g, within, tasks, ordered⟩ := exists_normal feasible (originOf_isState tasks) q.nearby
  exact Build.satisfiable built g fun m plan => by subst plan; exact build_sound workers within tasks ordered

/-- So a proof that Lean's LRAT checker accepts shows that no function is. -/
theorem infeasible {q : Question} {cnf : CNF Nat} {proof : Array LRAT.IntAction}
    (built : q.formula = some cnf) (accepted : LRAT.check proof cnf) : ¬ Feasible q.w q.t q.cost :=
  fun feasible => satisfiable built feasible (LRAT.check_sound proof cnf accepted)

end Question
end Wta.Atlas
