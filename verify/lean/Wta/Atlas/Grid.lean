import Wta.Network
import Wta.Rules

/-!
# From what is proved at some sizes to every cell
-/
namespace Wta.Atlas
open List

variable {w t k : Nat}

/-- With a worker and two tasks there is a pair, and its assignments differ. -/
theorem not_feasible_zero (tasks : 1 < t) : ¬ Feasible (w + 1) t 0 := by
  intro ⟨f, full, cost⟩
  have state (a) (le : a ≤ 1) : IsState (w + 1) t (a :: replicate w 1) :=
    ⟨by simp, by grind, by simp [le]⟩
  have first := full _ (state 0 (by omega))
  have second := full _ (state 1 (by omega))
  have still := cost _ _ (state 0 (by omega)) (state 1 (by omega)) ⟨_, 0, 1, by omega, .rfl, .rfl⟩
  obtain ⟨i, lt, zero⟩ := getElem_of_mem (first.mem_iff.2 mem_cons_self)
  have lt' : i < (f (1 :: replicate w 1)).length := by grind [first.length_eq, second.length_eq]
  have one := second.mem_iff.1 (getElem_mem lt')
  have same := countP_eq_zero.1 (Nat.le_zero.1 still) _ (getElem_mem (n := i) (by grind))
  grind

/-- The bounds that need no evidence: the trivial ones, and that of `network`. -/
def basic (w t : Nat) : Bounds w t where
  lower := if 0 < w ∧ 1 < t then 1 else 0
  upper := min (min w (t - 1)) (networkBound w t)
  needed k lt := by
    obtain ⟨rfl, workers, tasks⟩ : k = 0 ∧ 0 < w ∧ 1 < t := by grind
    exact Nat.sub_add_cancel workers ▸ not_feasible_zero tasks
  enough := by
    rw [Nat.min_def (n := min ..)]
    split
    · exact feasible_sorted w t
    · exact ⟨_, upperBound w t⟩

/-- Some chain of `Rules` leads from a function for (w, t) to one for (w', t'). -/
abbrev Reaches (w t w' t' : Nat) : Prop := t' + (w - w') ≤ t

/-- Two chains in a row reach no further, and cost no less. So one pass over the facts is a fixed point. -/
theorem Reaches.trans {w' t' w'' t'' : Nat} (first : Reaches w t w' t') (second : Reaches w' t' w'' t'') :
    Reaches w t w'' t'' ∧ w'' - w ≤ (w' - w) + (w'' - w') := by
  unfold Reaches at *
  omega

/-- The chain costs 1 for each worker that is added. -/
theorem carry {w t k w' t' : Nat} (h : Feasible w t k) (reaches : Reaches w t w' t') :
    Feasible w' t' (k + (w' - w)) := by
  unfold Reaches at reaches
  if more : w < w' then
    exact (carry (w' := w') (t' := t') h.more_workers (by omega)).mono (by omega)
  else if fewer : w' < w then
    have h : Feasible (w - 1 + 1) (t - 1 + 1) k := by grind
    exact (carry (w' := w') (t' := t') h.fewer_workers (by omega)).mono (by omega)
  else if tasks : t' < t then
    have h : Feasible w (t - 1 + 1) k := by grind
    exact carry h.fewer_tasks (by omega)
  else
    grind
termination_by t + (w' - w)

/-- The bounds, and that cost `k` suffices. -/
def atMostCost (known : Bounds w t) (k : Nat) (h : Feasible w t k) : Bounds w t :=
  if k < known.upper then { known with upper := k, enough := h } else known

/-- The bounds, and that no cost below `k` suffices. -/
def atLeastCost (known : Bounds w t) (k : Nat) (h : ∀ less < k, ¬ Feasible w t less) : Bounds w t :=
  if known.lower < k then { known with lower := k, needed := h } else known

/-- What is proved at one size. -/
structure Fact where
  {w t : Nat}
  bounds : Bounds w t

/-- A function for this size and cost. -/
def Fact.ofFeasible (h : Feasible w t k) : Fact := ⟨atMostCost (basic w t) k h⟩

/-- That there is none. -/
def Fact.ofInfeasible (h : ¬ Feasible w t k) : Fact :=
  ⟨atLeastCost (basic w t) (k + 1) fun _ lt feasible => h (feasible.mono (Nat.le_of_lt_succ lt))⟩

/-- Carries a fact's upper bound here, and its lower bound back along the same rules. -/
def learn (known : Bounds w t) (fact : Fact) : Bounds w t :=
  let known := if h : Reaches fact.w fact.t w t then atMostCost known _ (carry fact.bounds.enough h) else known
  if h : Reaches w t fact.w fact.t then
    atLeastCost known (fact.bounds.lower - (fact.w - w)) fun _ lt feasible =>
      fact.bounds.needed _ (by omega) (carry feasible h)
  else known

/-- The bounds on s(w, t). The bound of `network` jumps, so it may be better carried from fewer workers. -/
def cell (facts : List Fact) (w t : Nat) : Bounds w t :=
  ((range w).map (fun fewer => Fact.mk (basic fewer t)) ++ facts).foldl learn (basic w t)

end Wta.Atlas
