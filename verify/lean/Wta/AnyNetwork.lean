import Wta.Elements
import Wta.Layer

/-! # Any sorting network gives a function: put each element on its own wire, and sort by "occupied" -/
namespace Wta
open List

variable {w t k n task : Nat} {s core : List Nat} {row row' : Row} {layers : List (Nat → Nat)}

/-- Passes a row through the layers. -/
def pass (layers : List (Nat → Nat)) (row : Row) : Row := layers.foldl (fun row partner => layer partner row) row

/-- The layers neither lose nor copy an entry. -/
theorem entries_pass (couples : ∀ partner ∈ layers, Couples partner) (within : Within n row) :
    entries n (pass layers row) ~ entries n row := by
  induction layers generalizing row with
  | nil => exact .refl _
  | cons _ _ ih =>
    have ⟨first, rest⟩ := forall_mem_cons.1 couples
    exact (ih rest within.layer).trans (entries_layer first within)

/-- After one more entry, each layer changes at most one more place. -/
theorem Grows.pass (couples : ∀ partner ∈ layers, Couples partner) (h : Grows k row row') :
    Grows (k + layers.length) (pass layers row) (pass layers row') := by
  induction layers generalizing k row row' with
  | nil => exact h
  | cons _ layers ih =>
    have ⟨first, rest⟩ := forall_mem_cons.1 couples
    rw [length_cons, ← Nat.add_assoc, Nat.add_right_comm]
    exact ih rest (h.layer first)

/-- On "occupied", the layers act as comparators. -/
theorem isSome_pass : (fun place => (pass layers row place).isSome) =
    layers.foldl comparators fun place => (row place).isSome := by
  refine (foldl_hom (fun (row : Row) place => (row place).isSome) fun row partner => funext fun place => ?_).symm
  unfold layer comparators
  split <;> cases h : row (partner place) <;> simp [h]

/-- A sorting network packs the entries into the first places, so its output reads as a list. -/
theorem Sorts.getElem?_entries (sorts : Sorts layers n) (within : Within n row) :
    ((entries n (pass layers row))[·]?) = pass layers row := by
  have packed : Packed ((range n).countP fun place => (row place).isSome) (pass layers row) := fun place => by
    rw [congrFun isSome_pass place, sorts.2 _ fun wire h => by simp [within wire h], decide_eq_true_eq]
  exact funext (packed.getElem?_entries (Nat.le_trans countP_le_length (by simp)))

/-- The row in which each element of a multiset has its own place, and holds its task. -/
def spread (w t : Nat) (s : List Nat) : Row := fun e => if e ∈ elements w t s then some (e / w) else none

/-- There are `w * t` elements in all. -/
theorem within_spread : Within (w * t) (spread w t s) :=
  fun _ h => if_neg fun m => Nat.not_lt.2 h (mem_elements.1 m).1

/-- The row holds just the tasks of the multiset. -/
theorem entries_spread (fits : Fits w t s) : entries (w * t) (spread w t s) ~ s := by
  refine .trans (.of_eq ?_) (elements_perm fits)
  have cells := map_congr_left fun e (h : e ∈ range (w * t)) =>
    show spread w t s e = if e % w < s.count (e / w) then some (e / w) else none by
      simp only [spread, mem_elements, mem_range.1 h, true_and]
  rw [elements, ← filterMap_eq_map, filterMap_filter]
  simpa [entries, filterMap_map] using congrArg (filterMap id) cells

/-- One more task is one more entry, and no other place changes. -/
theorem grows_spread (fits : Fits w t s) (more : s ~ task :: core) : Grows 0 (spread w t core) (spread w t s) := by
  obtain ⟨e, _, more⟩ := elements_cons fits more
  have same (place) (h : place ≠ e) : spread w t core place = spread w t s place := by
    simp [spread, more.mem_iff, h]
  exact ⟨e, [], Nat.le_refl _, if_neg (nodup_cons.1 (more.nodup elements_nodup)).1, by simp [spread, more.mem_iff],
    fun place h => by rw [same place h], fun place h _ => same place h⟩

/-- One more task moves at most one other worker for each layer. -/
theorem anyNetwork : AnyNetwork := by
  intro w t layers sorts
  let f s := entries (w * t) (pass layers (spread w t s))
  have full {s} (fits : Fits w t s) : f s ~ s := (entries_pass sorts.1 within_spread).trans (entries_spread fits)
  have grows {s task core} (fits : Fits w t s) (more : s ~ task :: core) : Extends layers.length (f core) (f s) := by
    have fewer : Fits w t core :=
      ⟨Nat.le_trans (by simp [more.length_eq]) fits.1, fun x h => fits.2 x (more.mem_iff.2 (mem_cons_of_mem _ h))⟩
    refine Grows.extends ?_ (by rw [(full fits).length_eq, (full fewer).length_eq, more.length_eq, length_cons])
    rw [sorts.getElem?_entries within_spread, sorts.getElem?_entries within_spread]
    simpa using (grows_spread fits more).pass sorts.1
  exact ⟨f, fun _ hs => full hs.fits,
    fun _ _ hs hu ⟨_, _, _, _, ps, pu⟩ => (grows hs.fits ps).moved_between (grows hu.fits pu)⟩

end Wta
