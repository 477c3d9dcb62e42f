/-!
# Lists

Sorting, pairs, combinations and binary numbers, with the facts that the atlas needs of them.
-/
namespace Wta.Atlas
open List

variable {α β : Type}

/-- The tasks in ascending order. -/
def sort (s : List Nat) : List Nat := s.mergeSort

/-- Sorting keeps the tasks. -/
theorem sort_perm (s : List Nat) : sort s ~ s := mergeSort_perm ..

/-- Sorting sorts. -/
theorem sort_ascending (s : List Nat) : (sort s).Pairwise (· ≤ ·) := by
  simpa [sort] using pairwise_mergeSort (le := fun a b : Nat => a ≤ b) (by grind) (by grind) s

/-- A multiset has one ascending list. -/
theorem eq_of_ascending {s u : List Nat} (hs : s.Pairwise (· ≤ ·)) (hu : u.Pairwise (· ≤ ·))
    (same : s ~ u) : s = u :=
  same.eq_of_pairwise (fun _ _ _ _ => Nat.le_antisymm) hs hu

/-- So sorting any order of an ascending list gives that list. -/
theorem sort_eq {s u : List Nat} (hu : u.Pairwise (· ≤ ·)) (same : s ~ u) : sort s = u :=
  eq_of_ascending (sort_ascending s) hu ((sort_perm s).trans same)

/-- A list is the list of its entries. -/
theorem map_getD_range (l : List Nat) : (range l.length).map (l.getD · 0) = l := by
  apply ext_getElem <;> simp +contextual

/-- A list with no more of anything is no longer. -/
theorem length_le_of_count_le {l m : List Nat} (h : ∀ x, l.count x ≤ m.count x) :
    l.length ≤ m.length := by
  induction l generalizing m with
  | nil => simp
  | cons a l ih =>
    have mem : a ∈ m := count_pos_iff.1 (by have := h a; grind)
    have := @ih (m.erase a) fun x => by have := h x; grind
    have := length_pos_of_mem mem
    grind

/-- A condition that holds in fewer places has a smaller count. -/
theorem countP_lt {p q : α → Bool} {l : List α} (weaker : ∀ x, p x → q x) {x : α} (mem : x ∈ l)
    (hp : p x = false) (hq : q x) : l.countP p < l.countP q := by
  obtain ⟨before, after, rfl⟩ := append_of_mem mem
  have := countP_mono_left (l := before) fun x _ => weaker x
  have := countP_mono_left (l := after) fun x _ => weaker x
  grind

/-- Each entry with each later one, in lexicographic order. -/
def pairs : List α → List (α × α)
  | [] => []
  | x :: rest => rest.map (x, ·) ++ pairs rest

/-- A pair comes from the list, in order. -/
theorem sublist_of_mem_pairs {l : List α} {a b : α} (h : (a, b) ∈ pairs l) : [a, b] <+ l := by
  induction l with
  | nil => simp [pairs] at h
  | cons x rest ih =>
    simp only [pairs, mem_append, mem_map, Prod.mk.injEq] at h
    obtain ⟨_, mem, rfl, rfl⟩ | h := h
    · simpa using mem
    · exact (ih h).cons _

/-- Renaming the entries renames the pairs. -/
theorem pairs_map (f : α → β) (l : List α) : pairs (l.map f) = (pairs l).map (Prod.map f f) := by
  induction l <;> simp [pairs, *]

/-- The order of a list does not change how many of its pairs have a symmetric property. -/
theorem countP_pairs {p : α × α → Bool} (symm : ∀ a b, p (a, b) = p (b, a)) {l m : List α}
    (same : l ~ m) : (pairs l).countP p = (pairs m).countP p := by
  induction same with
  | nil => rfl
  | cons x same ih => simp [pairs, ih, same.countP_eq]
  | swap x y l => simp [pairs, countP_cons, symm x y]; omega
  | trans _ _ first second => exact first.trans second

/-- The ways to choose `n` entries, in lexicographic order. -/
def combinations : (n : Nat) → List α → List (List α)
  | 0, _ => [[]]
  | _ + 1, [] => []
  | n + 1, x :: rest =>
    if rest.length < n then [] else (combinations n rest).map (x :: ·) ++ combinations (n + 1) rest

/-- A combination is `n` entries of the list. -/
theorem of_mem_combinations {n : Nat} {l c : List α} (h : c ∈ combinations n l) :
    c <+ l ∧ c.length = n := by
  fun_induction combinations n l generalizing c <;> grind

/-- The number with these binary digits, the highest first. -/
def binary : List Bool → Nat
  | [] => 0
  | digit :: rest => (if digit then 2 ^ rest.length else 0) + binary rest

/-- A number of n digits is below 2^n. -/
theorem binary_lt (digits : List Bool) : binary digits < 2 ^ digits.length := by
  induction digits <;> grind [binary]

/-- A bounded score has a greatest value. -/
theorem exists_greatest {p : α → Prop} (score : α → Nat) (bound : Nat) (le : ∀ x, score x ≤ bound)
    {x : α} (hx : p x) : ∃ best, p best ∧ ∀ y, p y → score y ≤ score best := by
  by_cases h : ∃ y, p y ∧ score x < score y
  · obtain ⟨y, hy, _⟩ := h
    have := le y
    exact exists_greatest score bound le hy
  · exact ⟨x, hx, by grind⟩
termination_by bound - score x

end Wta.Atlas
