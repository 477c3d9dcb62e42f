import Wta.Elements
import Wta.Rounds.OneRound

/-! # The costs of rounds add up: the paper's Lemma 13, and the bound on each domain -/
namespace Wta
open List

variable {k l w x : Nat} {p q r : Nat → Option Nat}

/-- At most `k` workers have a different element in `p` and `q`. -/
def Close (k : Nat) (p q : Nat → Option Nat) : Prop :=
  ∃ movers : List Nat, movers.length ≤ k ∧ ∀ i ∉ movers, p i = q i

/-- `Close` does not depend on the direction. -/
theorem Close.symm (h : Close k p q) : Close k q p :=
  have ⟨movers, few, agree⟩ := h
  ⟨movers, few, fun i stays => (agree i stays).symm⟩

/-- The triangle inequality. -/
theorem Close.trans (first : Close k p q) (second : Close l q r) : Close (k + l) p r := by
  obtain ⟨ps, _, agreeP⟩ := first
  obtain ⟨rs, _, agreeR⟩ := second
  refine ⟨ps ++ rs, by simp; omega, fun i stays => ?_⟩
  rw [mem_append, not_or] at stays
  rw [agreeP i stays.1, agreeR i stays.2]

/-- One more round, in which only the worker `x` may be matched differently, adds one mover. -/
theorem Close.round {first first' : Nat → Option Nat} (later : Close k p q) (now : ∀ i ≠ x, first i = first' i) :
    Close (k + 1) (fun i => (first i).or (p i)) fun i => (first' i).or (q i) := by
  obtain ⟨movers, few, agree⟩ := later
  refine ⟨x :: movers, Nat.succ_le_succ few, fun i stays => ?_⟩
  rw [mem_cons, not_or] at stays
  simp only [now i stays.1, agree i stays.2]

/-- Removing an element changes at most one worker a round. So does removing a worker, apart from that worker.
The two go together, since a round can turn a missing element into a spare worker, and the other way round. -/
theorem play_without (rounds : List Round) (workers elements : List Nat) (x : Nat) :
    Close rounds.length (play rounds workers (without x elements)) (play rounds workers elements) ∧
    ∃ movers : List Nat, movers.length ≤ rounds.length ∧
      ∀ i ∉ x :: movers, play rounds (without x workers) elements i = play rounds workers elements i := by
  induction rounds generalizing workers elements x with
  | nil => exact ⟨⟨[], Nat.le_refl _, fun _ _ => rfl⟩, [], Nat.le_refl _, fun _ _ => rfl⟩
  | cons round later ih =>
    obtain ⟨f, g⟩ := round
    constructor
    · cases effect g f elements workers x with
      | nothing _ mates ourRest theirRest =>
        refine Close.round (x := x) ?_ fun i _ => congrFun mates i
        exact ourRest ▸ theirRest ▸ (ih ..).1
      | freed y _ mates ourRest theirRest =>
        obtain ⟨movers, few, agree⟩ :=
          (ih (unmatched f g workers (without x elements)) (unmatched g f elements workers) y).2
        refine ⟨y :: movers, Nat.succ_le_succ few, fun i stays => ?_⟩
        rw [play, play, mates i (ne_of_not_mem_cons stays), ourRest, theirRest, agree i stays]
      | replaced y _ _ _ _ mates ourRest theirRest =>
        refine Close.round ?_ mates
        exact ourRest ▸ theirRest ▸ (ih ..).1
    · cases effect f g workers elements x with
      | nothing mates _ ourRest theirRest =>
        obtain ⟨movers, few, agree⟩ := (ih (unmatched f g workers elements) (unmatched g f elements workers) x).2
        refine ⟨movers, Nat.le_succ_of_le few, fun i stays => ?_⟩
        rw [play, play, mates, ourRest, theirRest, agree i stays]
      | freed y mates _ ourRest theirRest =>
        obtain ⟨movers, few, agree⟩ :=
          (ih (unmatched f g workers elements) (unmatched g f elements (without x workers)) y).1
        refine ⟨movers, Nat.le_succ_of_le few, fun i stays => ?_⟩
        rw [play, play, mates i (ne_of_not_mem_cons stays), ourRest, theirRest, agree i (not_mem_of_not_mem_cons stays)]
      | replaced _ next _ _ mates _ ourRest theirRest =>
        obtain ⟨movers, few, agree⟩ := (ih (unmatched f g workers elements) (unmatched g f elements workers) next).2
        refine ⟨next :: movers, Nat.succ_le_succ few, fun i stays => ?_⟩
        have others := not_mem_of_not_mem_cons stays
        rw [play, play, mates i (ne_of_not_mem_cons stays) (ne_of_not_mem_cons others), ourRest, theirRest,
          agree i others]

/-- The greatest worker displaces nobody. So removing it changes at most one worker a round, itself included. -/
theorem play_without_greatest (rounds : List Round) {workers : List Nat} (elements : List Nat)
    (greatest : ∀ i ∈ workers, i ≤ x) :
    Close rounds.length (play rounds (without x workers) elements) (play rounds workers elements) := by
  induction rounds generalizing workers elements with
  | nil => exact ⟨[], Nat.le_refl _, fun _ _ => rfl⟩
  | cons round later ih =>
    obtain ⟨f, g⟩ := round
    cases effect f g workers elements x with
    | nothing mates _ ourRest theirRest =>
      refine Close.round (x := x) ?_ fun i _ => congrFun mates i
      rw [ourRest, theirRest]
      exact ih _ fun i h => greatest i (mem_filter.1 h).1
    | freed y mates _ ourRest theirRest =>
      refine Close.round ?_ mates
      rw [ourRest, theirRest]
      exact (play_without ..).1.symm
    | replaced _ next member greater => exact absurd (greatest next member) (Nat.not_le.2 greater)

/-- Taking a task from a set leaves its core. -/
theorem without_perm {s core : List Nat} (distinct : s.Nodup) (more : s ~ x :: core) : without x s ~ core := by
  refine (more.filter _).trans (.of_eq ?_)
  rw [filter_cons_of_neg (by simp), filter_eq_self]
  exact fun y h => decide_eq_true fun same => (nodup_cons.1 (more.nodup distinct)).1 (same ▸ h)

/-- Two adjacent sets are each their core and one more element. -/
theorem play_adjacent (rounds : List Round) (workers : List Nat) {s u : List Nat} (hs : s.Pairwise (· ≤ ·))
    (hu : u.Pairwise (· ≤ ·)) (distinctS : s.Nodup) (distinctU : u.Nodup) (adjacent : Adjacent s u) :
    Close (2 * rounds.length) (play rounds workers s) (play rounds workers u) := by
  obtain ⟨core, a, b, _, ps, pu⟩ := adjacent
  have shared : without a s = without b u :=
    eq_of_ascending (hs.filter _) (hu.filter _) ((without_perm distinctS ps).trans (without_perm distinctU pu).symm)
  rw [Nat.two_mul]
  exact (play_without rounds workers s a).1.symm.trans (shared ▸ (play_without rounds workers u b).1)

/-- Only the movers count towards the cost, whatever task each element stands for. -/
theorem Close.changed_le (h : Close k p q) (task : Option Nat → Option Nat) :
    changed ((range w).map fun i => task (p i)) ((range w).map fun i => task (q i)) ≤ k := by
  obtain ⟨movers, few, agree⟩ := h
  rw [changed, zip_map', countP_map]
  refine Nat.le_trans (countP_range_le fun i _ differs => Decidable.by_contra fun stays => ?_) few
  simp [agree i stays] at differs

/-- Replacing a task of a set costs at most 2 a round. -/
theorem roundsOnSets : RoundsOnSets := fun rounds _ _ _ _ hs hu distinctS distinctU adjacent =>
  (play_adjacent rounds _ hs.2.2 hu.2.2 distinctS distinctU adjacent).changed_le id

/-- Replacing a task of a multiset replaces one element. -/
theorem roundsOnMultisets : RoundsOnMultisets := by
  intro rounds w t size s u le hs hu adjacent
  rw [assignMultiset, assignMultiset, hs.1, hu.1]
  exact (play_adjacent rounds _ (elements_ascending.imp Nat.le_of_lt) (elements_ascending.imp Nat.le_of_lt)
    elements_nodup elements_nodup (adjacent.elements hs.fits hu.fits)).changed_le _

/-- Adding a task adds one element, and a worker greater than all the others. -/
theorem roundsOnGrowth : RoundsOnGrowth := by
  intro rounds w t size task s u lt hs hu more
  obtain ⟨e, _, more⟩ := elements_cons (w := w) hu.fits more
  have fewerElements : without e (elements w t u) = elements w t s :=
    eq_of_ascending ((elements_ascending.imp Nat.le_of_lt).filter _) (elements_ascending.imp Nat.le_of_lt)
      (without_perm elements_nodup more)
  have fewerWorkers : without size (range (size + 1)) = range size := by
    simpa [without, range_succ] using fun _ => Nat.ne_of_lt
  rw [assignMultiset, assignMultiset, hs.1, hu.1, Nat.two_mul, ← fewerElements, ← fewerWorkers]
  exact ((play_without ..).1.trans
    (play_without_greatest rounds _ fun i h => Nat.le_of_lt_succ (mem_range.1 h))).changed_le _

/-- Where no worker is idle, `changed` is `moved`. -/
theorem moved_filterMap {p q : List (Option Nat)} {s u : List Nat} (hp : p ~ s.map some) (hq : q ~ u.map some) :
    moved (p.filterMap id) (q.filterMap id) = changed p q := by
  have busy {p : List (Option Nat)} {s : List Nat} (h : p ~ s.map some) : (p.filterMap id).map some = p := by
    rw [map_filterMap_some_eq_filter_map_isSome, map_id, filter_eq_self]
    intro _ m
    obtain ⟨_, _, rfl⟩ := mem_map.1 (h.mem_iff.1 m)
    rfl
  rw [← congr (congrArg changed (busy hp)) (busy hq), changed, zip_map, countP_map]
  exact countP_congr (by simp)

/-- Any rounds of bins, if fully assigning, have switching cost at most 2 a round. -/
theorem roundsAchieve : RoundsAchieve := by
  refine fun rounds w t full => ⟨fun s hs => ?_, fun s u hs hu adjacent => ?_⟩
  · simpa [filterMap_map] using (full s hs).filterMap id
  · rw [moved_filterMap (full s hs) (full u hu)]
    exact roundsOnMultisets rounds w t w s u (Nat.le_refl _) hs hu adjacent

end Wta
