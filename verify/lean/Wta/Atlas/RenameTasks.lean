import Wta.Atlas.Plan

/-!
# Renaming the tasks

A *group* is w + 1 different tasks, with the pairs among the states that lack one of them. The
*anchor* is the first w + 1 tasks. Renaming can make any group the anchor. So among the plans within
the cost, take those whose anchor is tightest, and of these one whose anchor has the greatest pattern.
-/
namespace Wta.Atlas
open List

variable {g : Plan} {w t k : Nat}

/-- The core of the pair in which `a` takes the place of `b`. -/
def coreOf (group : List Nat) (a b : Nat) : List Nat := group.filter fun task => task != a && task != b

/-- Which tasks that pair hands over. -/
def handover (g : Plan) (w : Nat) (group : List Nat) (a b : Nat) : List Bool :=
  (coreOf group a b).map (handed w (g (a :: coreOf group a b)) (g (b :: coreOf group a b)))

/-- The same for each pair of a group. -/
def handovers (g : Plan) (w : Nat) (group : List Nat) : List (List Bool) :=
  (pairs group).reverse.map fun (a, b) => handover g w group a b

/-- How many pairs of a group hand over as many tasks as the cost allows. -/
def tightness (g : Plan) (w k : Nat) (group : List Nat) : Nat :=
  (handovers g w group).countP (k - 1 ≤ ·.countP id)

/-- All the handovers of a group, as one number. -/
def pattern (g : Plan) (w : Nat) (group : List Nat) : Nat := binary (handovers g w group).flatten

/-- No group is tighter than the anchor, and no shuffle of the anchor has a greater pattern. -/
structure TasksInOrder (g : Plan) (w t k : Nat) : Prop where
  tightest : ∀ group, group <+ range t → group.length = w + 1 →
    tightness g w k group ≤ tightness g w k (range (w + 1))
  greatest : ∀ group, group ~ range (w + 1) → pattern g w group ≤ pattern g w (range (w + 1))

/-- Shuffling a group leaves it as tight. -/
theorem Within.tightness_perm (h : Within g w t k) {group other : List Nat} (same : group ~ other) :
    tightness g w k group = tightness g w k other := by
  have each (a b) : (handover g w group a b).countP id = (handover g w other a b).countP id := by
    have core : coreOf group a b ~ coreOf other a b := same.filter _
    rw [handover, h.unordered (core.cons a), h.unordered (core.cons b)]
    exact (core.map _).countP_eq _
  simp only [tightness, handovers, countP_map, countP_reverse, Function.comp_def, each]
  refine countP_pairs (fun a b => ?_) same
  have : coreOf other a b = coreOf other b a := by simp [coreOf, Bool.and_comm]
  rw [handover, handover, this, handed_comm]

/-- A one-to-one renaming of the tasks below `t`. -/
structure Renaming (t : Nat) where
  to : Nat → Nat
  back : Nat → Nat
  inverse : ∀ x y, back x = y ↔ x = to y
  small : ∀ x < t, to x < t

/-- Different tasks get different names. -/
theorem Renaming.to_inj (r : Renaming t) {x y : Nat} : r.to x = r.to y ↔ x = y := by
  grind [r.inverse (r.to x) x, r.inverse (r.to x) y]

/-- Any different tasks can be renamed to any others, by one swap for each. -/
theorem exists_renaming {n : Nat} {old new : List Nat} (hOld : old.Nodup) (hNew : new.Nodup)
    (fitsOld : Fits n t old) (fitsNew : Fits n t new) : ∃ r : Renaming t, old.map r.to = new := by
  induction n generalizing old new with
  | zero => exact ⟨⟨id, id, by simp, by simp⟩, by simp_all [Fits]⟩
  | succ n ih =>
    obtain ⟨x, old, rfl⟩ := exists_cons_of_length_eq_add_one fitsOld.1
    obtain ⟨y, new, rfl⟩ := exists_cons_of_length_eq_add_one fitsNew.1
    rw [fits_cons] at fitsOld fitsNew
    rw [nodup_cons] at hOld hNew
    obtain ⟨r, rfl⟩ := ih hOld.2 hNew.2 fitsOld.2 fitsNew.2
    clear ih
    let swap z := if z = r.to x then y else if z = y then r.to x else z
    refine ⟨⟨swap ∘ r.to, r.back ∘ swap, fun a b => ?_, fun z lt => ?_⟩, ?_⟩
    · simp only [Function.comp, r.inverse]
      grind
    · have := r.small x fitsOld.1
      have := r.small z lt
      grind
    · simp only [map_cons, cons.injEq, map_inj_left]
      exact ⟨by simp [swap], fun z mem => by grind [r.to_inj (x := z) (y := x)]⟩

/-- The plan that treats each task as `g` treats its new name. -/
def Renaming.plan (r : Renaming t) (g : Plan) : Plan := fun s i => r.back (g (s.map r.to) i)

/-- Renaming changes no cost. -/
theorem Within.renameTasks (h : Within g w t k) (r : Renaming t) : Within (r.plan g) w t k := by
  have fits {s} (fits : Fits w t s) : Fits w t (s.map r.to) :=
    ⟨by simp [fits.1], forall_mem_map.2 fun x mem => r.small x (fits.2 x mem)⟩
  refine ⟨fun same => ?_, fun hs => ?_, fun first second differ => ?_⟩
  · unfold Renaming.plan
    rw [h.unordered (same.map _)]
  · have back (x) : r.back (r.to x) = x := (r.inverse ..).2 rfl
    unfold Renaming.plan
    simpa [Function.comp_def, back] using (h.full (fits hs)).map r.back
  · refine Nat.le_trans (countP_mono_left fun i _ => ?_)
      (h.cost (fits first) (fits second) (mt r.to_inj.1 differ))
    simp only [Renaming.plan, map_cons]
    grind

/-- A group hands over what its new names did. -/
theorem Renaming.handovers_plan (r : Renaming t) (group : List Nat) :
    handovers (r.plan g) w group = handovers g w (group.map r.to) := by
  have core (a b) : coreOf (group.map r.to) (r.to a) (r.to b) = (coreOf group a b).map r.to := by
    simp [coreOf, filter_map, Function.comp_def, bne, Bool.beq_eq_decide_eq, r.to_inj]
  simp [handovers, pairs_map, handover, core, handed, keepers, holders, Renaming.plan,
    Bool.beq_eq_decide_eq, r.inverse]

/-- Any group can be made the anchor. -/
theorem Within.exists_anchored (h : Within g w t k) (lt : w < t) {group : List Nat}
    (distinct : group.Nodup) (fits : Fits (w + 1) t group) :
    ∃ g', Within g' w t k ∧ handovers g' w (range (w + 1)) = handovers g w group := by
  obtain ⟨r, rfl⟩ := exists_renaming (old := range (w + 1)) nodup_range distinct ⟨by simp, by grind⟩ fits
  exact ⟨_, h.renameTasks r, r.handovers_plan _⟩

/-- If any plan is within the cost, so is one whose tasks are in order. -/
theorem Within.orderTasks (h : Within g w t k) : ∃ g, Within g w t k ∧ (w < t → TasksInOrder g w t k) := by
  let anchor := range (w + 1)
  obtain ⟨tight, within, tightest⟩ := exists_greatest (p := (Within · w t k)) (tightness · w k anchor)
    (pairs anchor).length (fun _ => Nat.le_trans countP_le_length (by simp [handovers])) h
  obtain ⟨best, ⟨within, asTight⟩, greatest⟩ := exists_greatest
    (p := fun g => Within g w t k ∧ tightness g w k anchor = tightness tight w k anchor)
    (pattern · w anchor) (2 ^ (handovers g w anchor).flatten.length)
    (fun _ => Nat.le_trans (Nat.le_of_lt (binary_lt _)) (by simp [handovers, handover, Function.comp_def]))
    ⟨within, rfl⟩
  refine ⟨best, within, fun lt => ⟨fun group sub length => ?_, fun group same => ?_⟩⟩
  · obtain ⟨other, hOther, anchored⟩ := within.exists_anchored lt (sub.nodup nodup_range)
      ⟨length, fun _ mem => mem_range.1 (sub.subset mem)⟩
    rw [asTight, tightness, ← anchored]
    exact tightest other hOther
  · obtain ⟨other, hOther, anchored⟩ := within.exists_anchored lt (same.nodup_iff.2 nodup_range)
      (Fits.perm ⟨by simp, by grind⟩ same.symm)
    rw [pattern, ← anchored]
    exact greatest other ⟨hOther, by rw [← asTight, ← within.tightness_perm same, tightness, anchored]; rfl⟩

end Wta.Atlas
