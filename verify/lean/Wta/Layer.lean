import Wta.Moved

/-!
# Layers of comparators, acting on rows of entries

`network` and `AnyNetwork` share one argument. A layer only rearranges a row. Where an entry goes depends only
on which places are occupied, so after one more entry, each layer changes the content of at most one more place.
-/
namespace Wta
open List

/-- Each place is empty or holds a task. -/
abbrev Row := Nat → Option Nat

/-- `partner` puts places into couples; a place may be its own partner. -/
def Couples (partner : Nat → Nat) : Prop := ∀ place, partner (partner place) = place

/-- An entry that is alone in its couple takes the lower place. -/
def layer (partner : Nat → Nat) (row : Row) : Row := fun place =>
  if place < partner place then (row place).or (row (partner place))
  else if (row (partner place)).isSome then row place else none

/-- Every entry lies in the first `n` places. -/
def Within (n : Nat) (row : Row) : Prop := ∀ place, n ≤ place → row place = none

/-- Just the first `count` places are occupied. -/
def Packed (count : Nat) (row : Row) : Prop := ∀ place, (row place).isSome ↔ place < count

/-- The entries of the first `n` places, in order. -/
def entries (n : Nat) (row : Row) : List Nat := (range n).filterMap row

variable {partner : Nat → Nat} {row row' : Row} {n k count : Nat}

/-- The place whose content a layer brings to `place`. -/
def source (partner : Nat → Nat) (row : Row) (place : Nat) : Nat :=
  let lower := min place (partner place)
  let upper := max place (partner place)
  if !(row lower).isSome && (row upper).isSome then partner place else place

/-- A layer only rearranges the row. -/
theorem layer_eq_source (place : Nat) : layer partner row place = row (source partner row place) := by
  unfold layer source
  cases _ : row place <;> cases _ : row (partner place) <;> grind

/-- A layer swaps some couples, and leaves the others. -/
theorem source_source (couples : Couples partner) (place : Nat) :
    source partner row (source partner row place) = place := by
  have := couples place
  unfold source
  grind

/-- No swap crosses the end of the entries. -/
theorem source_lt (within : Within n row) {place : Nat} (h : place < n) : source partner row place < n := by
  have := within (partner place)
  unfold source
  grind

/-- Entries only move down. -/
theorem Within.layer (within : Within n row) : Within n (layer partner row) := by
  intro place h
  have := within place h
  have := within (partner place)
  unfold Wta.layer
  grind

/-- A layer neither loses nor copies an entry. -/
theorem entries_layer (couples : Couples partner) (within : Within n row) :
    entries n (layer partner row) ~ entries n row := by
  have undo := source_source (row := row) couples
  have distinct : ((range n).map (source partner row)).Nodup :=
    pairwise_map.2 (nodup_range.imp fun {a b} ne same => ne (by rw [← undo a, same, undo]))
  have places : (range n).map (source partner row) ~ range n := by
    refine (perm_ext_iff_of_nodup distinct nodup_range).2 fun place => ?_
    simp only [mem_map, mem_range]
    exact ⟨fun ⟨_, h, e⟩ => e ▸ source_lt within h, fun h => ⟨_, source_lt within h, undo place⟩⟩
  have := places.filterMap row
  rwa [filterMap_map, show row ∘ source partner row = layer partner row from
    funext fun place => (layer_eq_source place).symm] at this

/-- The entries of a packed row are its first places. -/
theorem Packed.map_entries (packed : Packed count row) (n : Nat) :
    (entries n row).map some = (range (min n count)).map row := by
  induction n with
  | zero => simp [entries]
  | succ n ih =>
    rw [entries, range_succ, filterMap_append, map_append, ← entries, ih]
    have := packed n
    cases h : row n with
    | none => simp [h, show min (n + 1) count = min n count by grind]
    | some task =>
      have : n < count := by grind
      simp [h, Nat.min_eq_left this, Nat.min_eq_left (Nat.le_of_lt this), range_succ]

/-- Read as a list, a packed row keeps each entry in its place. -/
theorem Packed.getElem?_entries (packed : Packed count row) (le : count ≤ n) (i : Nat) :
    (entries n row)[i]? = row i := by
  have same := congrArg (·[i]?.join) (packed.map_entries n)
  have := packed i
  simp only [Nat.min_eq_right le, getElem?_map] at same
  rw [show ((entries n row)[i]?.map some).join = (entries n row)[i]? by
    cases (entries n row)[i]? <;> rfl] at same
  by_cases h : i < count
  · simpa [h] using same
  · simp_all

/-- `row'` occupies one more place than `row`, and at most `k` other places differ in content. -/
def Grows (k : Nat) (row row' : Row) : Prop :=
  ∃ (extra : Nat) (changed : List Nat), changed.length ≤ k ∧ row extra = none ∧ (row' extra).isSome ∧
    (∀ place ≠ extra, (row place).isSome = (row' place).isSome) ∧
    ∀ place ≠ extra, place ∉ changed → row place = row' place

/-- Only the couple with the extra place can act differently, so a layer changes one more place at most. -/
theorem Grows.layer (couples : Couples partner) (h : Grows k row row') :
    Grows (k + 1) (layer partner row) (layer partner row') := by
  obtain ⟨extra, changed, few, empty, filled, occupied, content⟩ := h
  -- Within that couple, one place is the next extra place, and the other may change.
  obtain ⟨next, other, couple, empty', filled', occupied'⟩ : ∃ next other,
      (next = extra ∧ other = partner extra ∨ next = partner extra ∧ other = extra) ∧
      Wta.layer partner row next = none ∧ (Wta.layer partner row' next).isSome ∧
      (other ≠ next → (Wta.layer partner row other).isSome = (Wta.layer partner row' other).isSome) := by
    have := couples extra
    have := occupied (partner extra)
    clear occupied content
    unfold Wta.layer
    by_cases (row (partner extra)).isSome ↔ extra < partner extra
    · exact ⟨partner extra, extra, by cases _ : row (partner extra) <;> grind⟩
    · exact ⟨extra, partner extra, by cases _ : row (partner extra) <;> grind⟩
  -- Every other couple acts alike in both rows.
  have alike (place) (h : place ≠ next) (h' : place ≠ other) :
      source partner row' place = source partner row place ∧ source partner row place ≠ extra := by
    have := couples place
    have := occupied place
    have := occupied (partner place)
    clear occupied content occupied' empty' filled'
    unfold source
    grind
  refine ⟨next, other :: changed.map (source partner row), by simpa using few, empty', filled', ?_, ?_⟩
  · intro place h
    by_cases h' : place = other
    · exact h' ▸ occupied' (h' ▸ h)
    · rw [layer_eq_source, layer_eq_source, (alike place h h').1]
      exact occupied _ (alike place h h').2
  · intro place h unchanged
    rw [mem_cons, not_or] at unchanged
    have ⟨same, ne⟩ := alike place h unchanged.1
    rw [layer_eq_source, layer_eq_source, same]
    exact content _ ne fun h => unchanged.2 (mem_map.2 ⟨_, h, source_source couples place⟩)

/-- Rows that are lists grow as lists do. -/
theorem Grows.extends {p q : List Nat} (h : Grows k (p[·]?) (q[·]?)) (length : q.length = p.length + 1) :
    Extends k p q := by
  obtain ⟨extra, changed, few, empty, _, _, content⟩ := h
  have := getElem?_eq_none_iff.1 empty
  exact ⟨length, changed, few, fun i hi => content i (by omega)⟩

end Wta
