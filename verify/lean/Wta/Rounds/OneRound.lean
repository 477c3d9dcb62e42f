import Wta.Rounds.Statement

/-!
# One round, with and without one item: the paper's Lemmas 11 and 12

Workers and elements play the same part in a round. So here `ours` is the side that loses the item `x`,
`f` gives its bins, and `g` gives the bins of `theirs`.
-/
namespace Wta
open List

variable {f g : Nat → Nat} {ours theirs : List Nat} {x y bin : Nat}

/-- The items other than `x`. -/
def without (x : Nat) (items : List Nat) : List Nat := items.filter (· ≠ x)

/-- `without` drops every copy of `x`, and nothing else. -/
theorem mem_without : y ∈ without x ours ↔ y ∈ ours ∧ y ≠ x := by simp [without]

/-- What it means to be the least item of a bin. -/
theorem least_eq_some : least f ours bin = some x ↔ (x ∈ ours ∧ f x = bin) ∧ ∀ y ∈ ours, f y = bin → x ≤ y := by
  simp [least, min?_eq_some_iff]

/-- Only the least item of a bin matters to it. -/
theorem least_without (h : least f ours bin ≠ some x) : least f (without x ours) bin = least f ours bin := by
  cases first : least f ours bin with
  | none =>
    simp only [least, min?_eq_none_iff, filter_eq_nil_iff, mem_without] at first ⊢
    exact fun y m => first y m.1
  | some y =>
    have ⟨⟨m, inside⟩, below⟩ := least_eq_some.1 first
    exact least_eq_some.2 ⟨⟨mem_without.2 ⟨m, fun same => h (same ▸ first)⟩, inside⟩,
      fun z m => below z (mem_without.1 m).1⟩

/-- How a round without `x` differs from the round with it. At most one match differs (Lemma 11), and
so does at most one of the items that go on (Lemma 12). -/
inductive Effect (f g : Nat → Nat) (ours theirs : List Nat) (x : Nat) : Prop
  /-- `x` was not matched, and nothing else changes. -/
  | nothing
    (ourMates : mate f g (without x ours) theirs = mate f g ours theirs)
    (theirMates : mate g f theirs (without x ours) = mate g f theirs ours)
    (ourRest : unmatched f g (without x ours) theirs = without x (unmatched f g ours theirs))
    (theirRest : unmatched g f theirs (without x ours) = unmatched g f theirs ours)
  /-- `x` was matched with `y`, which now goes on. -/
  | freed (y : Nat)
    (ourMates : ∀ i ≠ x, mate f g (without x ours) theirs i = mate f g ours theirs i)
    (theirMates : ∀ j ≠ y, mate g f theirs (without x ours) j = mate g f theirs ours j)
    (ourRest : unmatched f g (without x ours) theirs = unmatched f g ours theirs)
    (theirRest : unmatched g f theirs ours = without y (unmatched g f theirs (without x ours)))
  /-- `x` was matched with `y`, and the next item of its bin takes its place. -/
  | replaced (y next : Nat) (member : next ∈ ours) (greater : x < next)
    (ourMates : ∀ i ≠ x, i ≠ next → mate f g (without x ours) theirs i = mate f g ours theirs i)
    (theirMates : ∀ j ≠ y, mate g f theirs (without x ours) j = mate g f theirs ours j)
    (ourRest : unmatched f g (without x ours) theirs = without next (unmatched f g ours theirs))
    (theirRest : unmatched g f theirs (without x ours) = unmatched g f theirs ours)

/-- Only the bin of `x` can act differently. -/
theorem least_elsewhere (h : bin ≠ f x) : least f (without x ours) bin = least f ours bin :=
  least_without fun first => h (least_eq_some.1 first).1.2.symm

/-- Removing an item that is not matched changes no match. -/
theorem effect_of_unmatched (alone : mate f g ours theirs x = none) : Effect f g ours theirs x := by
  have same (bin) : least g theirs bin = none ∨ least f (without x ours) bin = least f ours bin := by
    by_cases first : least f ours bin = some x
    · obtain rfl := (least_eq_some.1 first).1.2
      exact .inl (by rwa [mate, if_pos first] at alone)
    · exact .inr (least_without first)
  have ourMates : mate f g (without x ours) theirs = mate f g ours theirs :=
    funext fun i => by rcases same (f i) with h | h <;> simp [mate, h]
  have theirMates : mate g f theirs (without x ours) = mate g f theirs ours :=
    funext fun j => by rcases same (g j) with h | h <;> simp [mate, h]
  refine .nothing ourMates theirMates ?_ (by simp only [unmatched, theirMates])
  rw [unmatched, ourMates]
  simp only [unmatched, without, filter_filter, Bool.and_comm]

/-- Removing an item that is matched with `y` leaves `y` to the next item of the bin, if there is one. -/
theorem effect_of_matched (first : least f ours (f x) = some x) (other : least g theirs (f x) = some y) :
    Effect f g ours theirs x := by
  have shared : g y = f x := (least_eq_some.1 other).1.2
  have mateX : mate f g ours theirs x = some y := by rw [mate, if_pos first, other]
  have mateY : mate g f theirs ours y = some x := by rw [mate, shared, if_pos other, first]
  have mateY' : mate g f theirs (without x ours) y = least f (without x ours) (f x) := by
    rw [mate, shared, if_pos other]
  have ourMates (i) (h : i ≠ x) (h' : least f (without x ours) (f x) ≠ some i) :
      mate f g (without x ours) theirs i = mate f g ours theirs i := by
    by_cases here : f i = f x
    · simp [mate, here, first, h', h.symm]
    · rw [mate, mate, least_elsewhere here]
  have theirMates (j) (h : j ≠ y) : mate g f theirs (without x ours) j = mate g f theirs ours j := by
    by_cases here : g j = f x
    · simp [mate, here, other, h.symm]
    · rw [mate, mate, least_elsewhere here]
  cases second : least f (without x ours) (f x) with
  | none =>
    refine .freed y (fun i h => ourMates i h (by simp [second])) theirMates ?_ ?_
    · refine (filter_filter ..).trans (filter_congr fun i _ => ?_)
      by_cases i = x <;> simp [*]
    · refine (filter_congr fun j _ => ?_).trans (filter_filter ..).symm
      by_cases j = y <;> simp [*]
  | some next =>
    have ⟨member, here⟩ := (least_eq_some.1 second).1
    have ⟨member, ne⟩ := mem_without.1 member
    have greater := Nat.lt_of_le_of_ne ((least_eq_some.1 first).2 next member here) ne.symm
    have mateNext : mate f g (without x ours) theirs next = some y := by rw [mate, here, if_pos second, other]
    have ourMates (i) (h : i ≠ x) (h' : i ≠ next) := ourMates i h (by simp [second, h'.symm])
    refine .replaced y next member greater ourMates theirMates ?_ (filter_congr fun j _ => ?_)
    · refine (filter_filter ..).trans ((filter_congr fun i _ => ?_).trans (filter_filter ..).symm)
      by_cases h : i = x
      · simp [h, mateX]
      · by_cases h' : i = next
        · simp [h', mateNext]
        · simp [h, h', ourMates i h h']
    · by_cases j = y <;> simp [*]

/-- Removing any item has one of the three effects. -/
theorem effect (f g : Nat → Nat) (ours theirs : List Nat) (x : Nat) : Effect f g ours theirs x := by
  cases h : mate f g ours theirs x with
  | none => exact effect_of_unmatched h
  | some y =>
    have ⟨first, other⟩ := Option.ite_none_right_eq_some.1 h
    exact effect_of_matched first other

end Wta
