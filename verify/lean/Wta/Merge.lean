import Wta.Bitonic

/-! # `merge` keeps every task, and one more task moves few of the others -/
namespace Wta
open List

variable {depth k : Nat} {left left' right right' : List Nat}

/-- `lg n` is the least depth whose row holds `n` entries. -/
theorem lg_le_iff {n : Nat} : lg n ≤ depth ↔ n ≤ 2 ^ depth := by
  have := Nat.two_pow_pos depth
  unfold lg
  split
  · omega
  · have := Nat.log2_lt (n := n - 1) (k := depth) (by omega)
    omega

/-- A row of depth `lg n` holds `n` entries. -/
theorem le_two_pow_lg (n : Nat) : n ≤ 2 ^ lg n := lg_le_iff.1 (Nat.le_refl _)

/-- A row of 2^depth places, with `left` from its start and `right` backwards from its end. -/
def lay (depth : Nat) (left right : List Nat) : Row := fun place =>
  if place < 2 ^ depth then left[place]?.or right[2 ^ depth - 1 - place]? else none

/-- Nothing is laid past the end of the row. -/
theorem within_lay : Within (2 ^ depth) (lay depth left right) := fun _ h => if_neg (Nat.not_lt.2 h)

/-- The occupied places of a row as it is laid. -/
theorem isSome_lay {place : Nat} : (lay depth left right place).isSome ↔
    place < 2 ^ depth ∧ (place < left.length ∨ 2 ^ depth ≤ place + right.length) := by
  unfold lay
  split <;> simp <;> omega

/-- The row holds just the two lists. -/
theorem entries_lay (fits : left.length + right.length ≤ 2 ^ depth) :
    entries (2 ^ depth) (lay depth left right) = left ++ right.reverse := by
  have cells : (range (2 ^ depth)).map (lay depth left right) =
      left.map some ++ (replicate (2 ^ depth - left.length - right.length) none ++ right.reverse.map some) := by
    refine ext_getElem (by simp; omega) fun i h _ => ?_
    rw [length_map, length_range] at h
    simp only [getElem_map, getElem_range, lay, if_pos h, getElem_append, length_map, length_replicate,
      getElem_replicate, getElem_reverse]
    split
    · simp [*]
    · rw [getElem?_eq_none (by omega), Option.none_or]
      split
      · exact getElem?_eq_none (by omega)
      · rw [← getElem?_eq_getElem]
        congr 1
        omega
  simpa [entries, filterMap_map, -map_reverse] using congrArg (filterMap id) cells

/-- The two lists form one run that wraps round the end of the row, so the pulls pack them. -/
theorem packed_lay (fits : left.length + right.length ≤ 2 ^ depth) :
    Packed (left.length + right.length) (pulls depth (lay depth left right)) := by
  have run : Run (2 ^ depth) 0 (2 ^ depth - right.length) (left.length + right.length) (lay depth left right) :=
    ⟨by omega, fits, fun i h => by rw [isSome_lay]; omega⟩
  intro place
  by_cases h : place < 2 ^ depth
  · simpa using run.pulls place h
  · rw [within_lay.pulls place (by omega)]
    simp only [Option.isSome_none, Bool.false_eq_true, false_iff]
    omega

/-- In a row twice as wide as it need be, the first pull only brings `right` into the lower half. -/
theorem pull_lay (fits : left.length + right.length ≤ 2 ^ depth) :
    pull (2 ^ depth) (lay (depth + 1) left right) = lay depth left right := by
  funext place
  by_cases low : place < 2 ^ depth
  · have := (pull_couple (lay (depth + 1) left right) 0 low).1
    simp only [Nat.mul_zero, Nat.zero_add, Nat.mul_one] at this
    rw [this, lay, lay, lay, if_pos (by omega), if_pos (by omega), if_pos low,
      getElem?_eq_none (l := right) (by omega), getElem?_eq_none (i := 2 ^ depth + place) (by omega),
      show 2 ^ (depth + 1) - 1 - (2 ^ depth + place) = 2 ^ depth - 1 - place by omega]
    simp
  · obtain ⟨i, rfl⟩ := Nat.exists_eq_add_of_le (Nat.le_of_not_lt low)
    rw [within_lay (depth := depth) _ (by omega)]
    by_cases h : i < 2 ^ depth
    · have := (pull_couple (lay (depth + 1) left right) 0 h).2
      simp only [Nat.mul_zero, Nat.zero_add, Nat.mul_one] at this
      rw [this, ite_eq_right_iff, ← Option.not_isSome_iff_eq_none, isSome_lay, isSome_lay]
      omega
    · exact within_lay.layer (partner := (· ^^^ 2 ^ depth)) _ (by omega)

/-- `merge` lays the narrowest row, and pulls. -/
theorem merge_eq (left right : List Nat) :
    let depth := lg (left.length + right.length)
    merge left right = entries (2 ^ depth) (pulls depth (lay depth left right)) := by
  intro depth
  have := map_congr_left fun place (h : place ∈ range (2 ^ depth)) =>
    pulls_congr (row' := lay depth left right) (fun _ h => (if_pos h).symm) place (mem_range.1 h)
  have := congrArg (filterMap id) this
  rwa [filterMap_map, filterMap_map] at this

/-- `merge` keeps every task. -/
theorem merge_perm (left right : List Nat) : merge left right ~ left ++ right := by
  rw [merge_eq]
  refine (entries_pulls within_lay).trans ?_
  rw [entries_lay (le_two_pow_lg _)]
  exact (reverse_perm right).append_left left

/-- Any row that holds both lists gives the same result. -/
theorem getElem?_merge (fits : left.length + right.length ≤ 2 ^ depth) :
    ((merge left right)[·]?) = pulls depth (lay depth left right) := by
  obtain ⟨spare, rfl⟩ := Nat.exists_eq_add_of_le (lg_le_iff.2 fits)
  clear fits
  induction spare with
  | zero =>
    rw [merge_eq]
    exact funext ((packed_lay (le_two_pow_lg _)).getElem?_entries (le_two_pow_lg _))
  | succ spare ih => rw [← Nat.add_assoc, pulls_succ, pull_lay (lg_le_iff.1 (Nat.le_add_right ..)), ih]

/-- One more task on the left is one more entry in the row. -/
theorem Extends.lay_left (h : Extends k left left') (fits : left'.length + right.length ≤ 2 ^ depth) :
    Grows k (lay depth left right) (lay depth left' right) := by
  obtain ⟨length, movers, few, agree⟩ := h
  refine ⟨left.length, movers, few, ?_, ?_, fun place _ => ?_, fun place _ stays => ?_⟩
  · rw [← Option.not_isSome_iff_eq_none, isSome_lay]; omega
  · rw [isSome_lay]; omega
  · rw [Bool.eq_iff_iff, isSome_lay, isSome_lay]; omega
  · by_cases h : place < left.length
    · rw [lay, lay, agree place h stays]
    · rw [lay, lay, getElem?_eq_none (l := left) (by omega), getElem?_eq_none (l := left') (by omega)]

/-- One more task on the right is one more entry in the row. -/
theorem Extends.lay_right (h : Extends k right right') (fits : left.length + right'.length ≤ 2 ^ depth) :
    Grows k (lay depth left right) (lay depth left right') := by
  obtain ⟨length, movers, few, agree⟩ := h
  refine ⟨2 ^ depth - 1 - right.length, movers.map (2 ^ depth - 1 - ·), by simpa using few, ?_, ?_,
    fun place _ => ?_, fun place _ stays => ite_congr rfl (fun inside => ?_) fun _ => rfl⟩
  · rw [← Option.not_isSome_iff_eq_none, isSome_lay]; omega
  · rw [isSome_lay]; omega
  · rw [Bool.eq_iff_iff, isSome_lay, isSome_lay]; omega
  · by_cases h : 2 ^ depth - 1 - place < right.length
    · rw [agree _ h fun moves => stays (mem_map.2 ⟨_, moves, by omega⟩)]
    · rw [getElem?_eq_none (l := right) (by omega), getElem?_eq_none (l := right') (by omega)]

/-- After one more entry in its row, a merge moves at most one more worker for each stride. -/
theorem Grows.merge (h : Grows k (lay depth left right) (lay depth left' right'))
    (length : left'.length + right'.length = left.length + right.length + 1)
    (fits : left'.length + right'.length ≤ 2 ^ depth) :
    Extends (k + depth) (merge left right) (merge left' right') := by
  refine Grows.extends ?_ (by simpa [(merge_perm ..).length_eq] using length)
  rw [getElem?_merge fits, getElem?_merge (depth := depth) (by omega)]
  exact h.pulls

end Wta
