import Wta.Statement

/-!
# What is proved of the paper's rounds of bins

The definitions and the statements, with no proof. This is the paper's deterministic argument, Lemmas 5 and 11 to 13.
The bins are any functions at all, so it covers every seed, every schedule and every disperser.
-/
namespace Wta

/-! ## From multisets to sets -/

/-- Copy `j` of task `x` is element `x * w + j`. These are the elements of a multiset. -/
def elements (w t : Nat) (s : List Nat) : List Nat :=
  (List.range (w * t)).filter fun e => e % w < s.count (e / w)

/-- `Achieves`, for states in which no task repeats. -/
def AchievesOnSets (f : List Nat → List Nat) (w t k : Nat) : Prop :=
  (∀ s, IsState w t s → s.Nodup → (f s).Perm s) ∧
  ∀ s u, IsState w t s → IsState w t u → s.Nodup → u.Nodup → Adjacent s u → moved (f s) (f u) ≤ k

/-- The paper's Lemma 5: a function on sets of elements gives one on multisets of tasks, at the same cost. -/
def SetsSuffice : Prop := ∀ f w t k,
  AchievesOnSets f w (w * t) k → Achieves (fun s => (f (elements w t s)).map (· / w)) w t k

/-! ## The construction -/

/-- A round puts each worker, and each element, into a bin. -/
structure Round where
  workerBin : Nat → Nat
  elementBin : Nat → Nat

/-- The least item in a bin, if it has any. -/
def least (binOf : Nat → Nat) (items : List Nat) (bin : Nat) : Option Nat :=
  (items.filter (binOf · = bin)).min?

/-- Whom an item is matched with. In each bin, the least of our side and the least of theirs are matched. -/
def mate (ourBin theirBin : Nat → Nat) (ours theirs : List Nat) (item : Nat) : Option Nat :=
  if least ourBin ours (ourBin item) = some item then least theirBin theirs (ourBin item) else none

/-- Those of our side who go on to the next round. -/
def unmatched (ourBin theirBin : Nat → Nat) (ours theirs : List Nat) : List Nat :=
  ours.filter (mate ourBin theirBin ours theirs · = none)

/-- The element that a worker takes. Whoever is left after the last round is idle, which is `none`. -/
def play : List Round → (workers elements : List Nat) → (worker : Nat) → Option Nat
  | [], _, _, _ => none
  | ⟨workerBin, elementBin⟩ :: later, workers, elements, worker =>
    (mate workerBin elementBin workers elements worker).or <|
      play later (unmatched workerBin elementBin workers elements)
        (unmatched elementBin workerBin elements workers) worker

/-- The assignment of a set. Each task is its own element. -/
def assignSet (rounds : List Round) (w : Nat) (s : List Nat) : List (Option Nat) :=
  (List.range w).map (play rounds (List.range w) s)

/-- The assignment of a multiset of up to `w` tasks. As many workers take part as there are tasks. -/
def assignMultiset (rounds : List Round) (w t : Nat) (s : List Nat) : List (Option Nat) :=
  (List.range w).map fun worker => (play rounds (List.range s.length) (elements w t s) worker).map (· / w)

/-- `moved`, with idle counting as a value. -/
def changed (p q : List (Option Nat)) : Nat := (p.zip q).countP fun (a, b) => a != b

/-! ## At most 2 a round, whether or not every worker gets a task -/

/-- One task of a set is replaced. -/
def RoundsOnSets : Prop := ∀ rounds w t s u, IsState w t s → IsState w t u → s.Nodup → u.Nodup → Adjacent s u →
  changed (assignSet rounds w s) (assignSet rounds w u) ≤ 2 * rounds.length

/-- One task of a multiset is replaced. -/
def RoundsOnMultisets : Prop := ∀ rounds w t size s u, size ≤ w → IsState size t s → IsState size t u →
  Adjacent s u → changed (assignMultiset rounds w t s) (assignMultiset rounds w t u) ≤ 2 * rounds.length

/-- A task is added, or, read backwards, removed. The worker that joins is counted too. -/
def RoundsOnGrowth : Prop := ∀ rounds w t size task s u, size < w → IsState size t s → IsState (size + 1) t u →
  u.Perm (task :: s) → changed (assignMultiset rounds w t s) (assignMultiset rounds w t u) ≤ 2 * rounds.length

/-- Any rounds of bins, if fully assigning, have switching cost at most 2 a round. -/
def RoundsAchieve : Prop := ∀ rounds w t,
  (∀ s, IsState w t s → (assignMultiset rounds w t s).Perm (s.map some)) →
  Achieves (fun s => (assignMultiset rounds w t s).filterMap id) w t (2 * rounds.length)

/-- All of it. The theorem `Wta.roundsOfBins` proves this. -/
def RoundsOfBins : Prop := SetsSuffice ∧ RoundsOnSets ∧ RoundsOnMultisets ∧ RoundsOnGrowth ∧ RoundsAchieve

end Wta
