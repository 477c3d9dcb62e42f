import Wta.Rounds.Statement
import Wta.Rules

/-! # A multiset of tasks is a set of elements: the paper's Lemma 5 -/
namespace Wta
open List

variable {w t task e : Nat} {s u core : List Nat}

/-- At most `w` tasks, each below `t`, in any order. -/
def Fits (w t : Nat) (s : List Nat) : Prop := s.length ≤ w ∧ ∀ task ∈ s, task < t

/-- A state fits where there are enough workers. -/
theorem IsState.fits {size : Nat} (h : IsState size t s) (le : size ≤ w := by omega) : Fits w t s :=
  ⟨h.1 ▸ le, h.2.1⟩

/-- The elements of a multiset are listed in ascending order. -/
theorem elements_ascending : (elements w t s).Pairwise (· < ·) := pairwise_lt_range.filter _

/-- No element repeats. -/
theorem elements_nodup : (elements w t s).Nodup := elements_ascending.imp Nat.ne_of_lt

/-- A multiset has the first copies of each task. -/
theorem mem_elements : e ∈ elements w t s ↔ e < w * t ∧ e % w < s.count (e / w) := by simp [elements]

/-- One more task is one more element: the next copy of that task. -/
theorem elements_cons (fits : Fits w t s) (more : s ~ task :: core) :
    ∃ e, e / w = task ∧ elements w t s ~ e :: elements w t core := by
  have room : core.count task < w :=
    Nat.lt_of_le_of_lt count_le_length (Nat.lt_of_lt_of_le (by simp [more.length_eq]) fits.1)
  have inside := Nat.mul_le_mul_left w (show task + 1 ≤ t from fits.2 task (more.mem_iff.2 mem_cons_self))
  have copy (e) : e = core.count task + w * task ↔ e / w = task ∧ e % w = core.count task := by
    rw [Nat.div_mod_unique (by omega)]
    omega
  have ⟨div, mod⟩ := (copy _).1 rfl
  refine ⟨_, div, (perm_ext_iff_of_nodup elements_nodup (nodup_cons.2 ⟨?_, elements_nodup⟩)).2 fun e => ?_⟩
  · rw [mem_elements, div, mod]
    omega
  · have := copy e
    rw [Nat.mul_add_one] at inside
    rw [mem_cons, mem_elements, mem_elements, more.count_eq]
    by_cases same : task = e / w
    · rw [← same] at this ⊢
      rw [count_cons_self]
      omega
    · rw [count_cons_of_ne same]
      omega

/-- The elements stand for just the tasks of the multiset. -/
theorem elements_perm (fits : Fits w t s) : (elements w t s).map (· / w) ~ s := by
  induction s with
  | nil => simp [elements]
  | cons task s ih =>
    obtain ⟨e, rfl, more⟩ := elements_cons fits (.refl _)
    exact (more.map _).trans ((ih ⟨Nat.le_of_succ_le fits.1, (forall_mem_cons.1 fits.2).2⟩).cons _)

/-- The elements of a state are a state. -/
theorem IsState.elements (h : IsState w t s) : IsState w (w * t) (elements w t s) :=
  ⟨by simpa [h.1] using (elements_perm (w := w) h.fits).length_eq, fun _ m => (mem_elements.1 m).1,
    elements_ascending.imp Nat.le_of_lt⟩

/-- Adjacent multisets have adjacent sets of elements. -/
theorem Adjacent.elements (h : Adjacent s u) (hs : Fits w t s) (hu : Fits w t u) :
    Adjacent (elements w t s) (elements w t u) := by
  obtain ⟨core, _, _, ne, ps, pu⟩ := h
  obtain ⟨a, rfl, moreS⟩ := elements_cons hs ps
  obtain ⟨b, rfl, moreU⟩ := elements_cons hu pu
  exact ⟨_, a, b, fun same => ne (same ▸ rfl), moreS, moreU⟩

/-- A worker that keeps its element keeps its task. -/
theorem moved_map_le (f : Nat → Nat) (p q : List Nat) : moved (p.map f) (q.map f) ≤ moved p q := by
  rw [moved, zip_map, countP_map]
  exact countP_mono_left fun (a, b) _ => by simpa using mt (congrArg f)

/-- The paper's Lemma 5. -/
theorem setsSuffice : SetsSuffice := fun _ _ _ _ ⟨full, cost⟩ =>
  ⟨fun _ hs => ((full _ hs.elements elements_nodup).map _).trans (elements_perm hs.fits),
    fun _ _ hs hu adjacent => Nat.le_trans (moved_map_le ..)
      (cost _ _ hs.elements hu.elements elements_nodup elements_nodup (adjacent.elements hs.fits hu.fits))⟩

end Wta
