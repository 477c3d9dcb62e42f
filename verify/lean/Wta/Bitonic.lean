import Wta.Layer

/-! # Pulling with ever shorter strides packs a cyclic run of entries into the first places -/
namespace Wta
open List

variable {depth k n : Nat} {row row' : Row}

/-- Pulls with the strides 2^(depth - 1), ..., 2, 1. -/
def pulls (depth : Nat) (row : Row) : Row := (range depth).foldr (fun d => pull (2 ^ d)) row

/-- The longest stride comes first. -/
theorem pulls_succ : pulls (depth + 1) row = pulls depth (pull (2 ^ depth) row) := by
  simp [pulls, range_succ]

/-- A stride makes couples, so a pull is a layer. -/
theorem couples_xor (stride : Nat) : Couples (· ^^^ stride) := fun place => by simp [Nat.xor_assoc]

/-- Entries only move down. -/
theorem Within.pulls (within : Within n row) : Within n (pulls depth row) := by
  induction depth generalizing row with
  | zero => exact within
  | succ depth ih => exact pulls_succ ▸ ih (within.layer (partner := (· ^^^ 2 ^ depth)))

/-- Pulling neither loses nor copies an entry. -/
theorem entries_pulls (within : Within n row) : entries n (pulls depth row) ~ entries n row := by
  induction depth generalizing row with
  | zero => exact .refl _
  | succ depth ih => exact pulls_succ ▸ (ih within.layer).trans (entries_layer (couples_xor _) within)

/-- After one more entry, each stride changes at most one more place. -/
theorem Grows.pulls (h : Grows k row row') : Grows (k + depth) (pulls depth row) (pulls depth row') := by
  induction depth generalizing k row row' with
  | zero => exact h
  | succ depth ih =>
    rw [pulls_succ, pulls_succ, show k + (depth + 1) = k + 1 + depth by omega]
    exact ih (h.layer (couples_xor _))

/-- The first 2^depth places do not depend on any others. -/
theorem pulls_congr (agree : ∀ place < 2 ^ depth, row place = row' place) :
    ∀ place < 2 ^ depth, pulls depth row place = pulls depth row' place := by
  suffices ∀ strides : List Nat, (∀ d ∈ strides, d < depth) → ∀ place < 2 ^ depth,
      strides.foldr (fun d => pull (2 ^ d)) row place = strides.foldr (fun d => pull (2 ^ d)) row' place from
    this _ fun _ => mem_range.1
  intro strides short
  induction strides with
  | nil => exact agree
  | cons d strides ih =>
    intro place h
    have ih := ih fun d h => short d (mem_cons_of_mem _ h)
    have other := Nat.xor_lt_two_pow h (Nat.pow_lt_pow_right Nat.one_lt_two (short d mem_cons_self))
    simp only [foldr_cons, pull, ih _ h, ih _ other]

/-- Cut the row into blocks of one stride. A place in an even block is coupled with that place in the next. -/
theorem xor_stride (block : Nat) {i : Nat} (h : i < 2 ^ depth) :
    (2 ^ depth * (2 * block) + i) ^^^ 2 ^ depth = 2 ^ depth * (2 * block + 1) + i := by
  refine Nat.eq_of_testBit_eq fun bit => ?_
  rw [Nat.testBit_xor, Nat.testBit_two_pow_mul_add _ h, Nat.testBit_two_pow_mul_add _ h, Nat.testBit_two_pow]
  rcases Nat.lt_trichotomy bit depth with lt | rfl | gt
  · simp [lt, Nat.ne_of_gt lt]
  · simp
  · rw [show bit - depth = bit - depth - 1 + 1 by omega, Nat.testBit_succ, Nat.testBit_succ,
      show (2 * block + 1) / 2 = 2 * block / 2 by omega]
    simp [Nat.lt_asymm gt, Nat.ne_of_lt gt]

/-- What a pull leaves in the two places of a couple. -/
theorem pull_couple (row : Row) (block : Nat) {i : Nat} (h : i < 2 ^ depth) :
    let lower := 2 ^ depth * (2 * block) + i
    let upper := 2 ^ depth * (2 * block + 1) + i
    pull (2 ^ depth) row lower = (row lower).or (row upper) ∧
    pull (2 ^ depth) row upper = if (row lower).isSome then row upper else none := by
  intro lower upper
  have up : lower ^^^ 2 ^ depth = upper := xor_stride block h
  have down : upper ^^^ 2 ^ depth = lower := up ▸ couples_xor _ lower
  have lt : lower < upper := by simp only [lower, upper, Nat.mul_succ]; omega
  simp only [pull, up, down, if_pos lt, if_neg (Nat.lt_asymm lt), and_self]

/-- In this block of `size` places, just `count` are occupied: those from `start` on, wrapping round. -/
def Run (size block start count : Nat) (row : Row) : Prop :=
  start ≤ size ∧ count ≤ size ∧
  ∀ i < size, (row (size * block + i)).isSome ↔ start ≤ i ∧ i < start + count ∨ i + size < start + count

/-- A pull leaves a run in each half of a block, and fills the lower half first. -/
theorem Run.halves {block start count : Nat} (run : Run (2 ^ (depth + 1)) block start count row) :
    ∃ start', Run (2 ^ depth) (2 * block) start' (min count (2 ^ depth)) (pull (2 ^ depth) row) ∧
      Run (2 ^ depth) (2 * block + 1) start' (count - 2 ^ depth) (pull (2 ^ depth) row) := by
  obtain ⟨_, _, occupied⟩ := run
  have lower (i) (h : i < 2 ^ depth) := occupied i (by omega)
  have upper (i) (h : i < 2 ^ depth) := occupied (2 ^ depth + i) (by omega)
  simp only [Nat.pow_succ, Nat.mul_assoc, ← Nat.add_assoc, ← Nat.mul_add_one] at lower upper
  obtain ⟨start', _, _⟩ : ∃ start' ≤ 2 ^ depth, start = start' ∨ start = start' + 2 ^ depth := by
    by_cases start ≤ 2 ^ depth
    · exact ⟨start, by omega⟩
    · exact ⟨start - 2 ^ depth, by omega⟩
  refine ⟨start', ⟨by omega, by omega, fun i h => ?_⟩, ⟨by omega, by omega, fun i h => ?_⟩⟩
  · rw [(pull_couple row block h).1, Option.isSome_or, Bool.or_eq_true, lower i h, upper i h]
    omega
  · have both (a b : Option Nat) : (if a.isSome then b else none).isSome ↔ a.isSome ∧ b.isSome := by
      cases a <;> simp
    rw [(pull_couple row block h).2, both, lower i h, upper i h]
    omega

/-- Batcher's bitonic merge: the pulls bring a run to the start of its block. -/
theorem Run.pulls {block start count : Nat} (run : Run (2 ^ depth) block start count row) :
    ∀ i < 2 ^ depth, (pulls depth row (2 ^ depth * block + i)).isSome ↔ i < count := by
  induction depth generalizing block start count row with
  | zero =>
    intro i h
    obtain ⟨_, _, occupied⟩ := run
    exact (occupied i h).trans (by omega)
  | succ depth ih =>
    intro i h
    obtain ⟨_, lower, upper⟩ := run.halves
    rw [pulls_succ, Nat.pow_succ, Nat.mul_assoc]
    by_cases low : i < 2 ^ depth
    · exact (ih lower i low).trans (by omega)
    · obtain ⟨j, rfl⟩ := Nat.exists_eq_add_of_le (Nat.le_of_not_lt low)
      rw [← Nat.add_assoc, ← Nat.mul_add_one]
      exact (ih upper j (by omega)).trans (by omega)

end Wta
