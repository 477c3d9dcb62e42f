import Wta.Atlas.Loops

/-!
# Clauses that count and compare

This follows `verify/src/optimum/cnf.rs`.
-/
namespace Wta.Atlas
open List

variable {m : Model}

/-- Entry n is true just when `total` is at least n. -/
def Counts (m : Model) (atLeast : List Lit) (total : Nat) : Prop :=
  ∀ n < atLeast.length, m.eval (atLeast.getD n no) = decide (n ≤ total)

/-- Brings entries `n` down to 1 up to date with one more literal. -/
def raise (literal : Lit) : (n : Nat) → (atLeast : List Lit) → Build (List Lit)
  | 0, atLeast => pure atLeast
  | n + 1, atLeast => do
    let already := atLeast.getD (n + 1) no
    let oneShort := atLeast.getD n no
    let now ← define [already, oneShort, literal] fun _ v => v[0]! || v[1]! && v[2]!
    clause [neg already, now]
    clause [neg oneShort, neg literal, now]
    clause [neg now, already, literal]
    clause [neg now, oneShort]
    raise literal n (atLeast.set (n + 1) now)

/-- If the entries above `n` count the literal already, then afterwards all do. -/
theorem raise_sound {literal : Lit} {n total : Nat} {atLeast : List Lit} (lt : n < atLeast.length)
    (h : ∀ i < atLeast.length, m.eval (atLeast.getD i no) =
      decide (i ≤ total + if n < i ∧ m.eval literal then 1 else 0)) :
    Sound m (raise literal n atLeast) fun result =>
      result.length = atLeast.length ∧ Counts m result (total + if m.eval literal then 1 else 0) := by
  induction n generalizing atLeast with
  | zero => exact .pure ⟨rfl, fun i lt => by rw [h i lt]; grind⟩
  | succ n ih =>
    have already := h (n + 1) lt
    have oneShort := h n (by omega)
    refine define_sound.bind fun now meant => ?_
    simp only [map, getElem!_cons_zero, getElem!_cons_succ] at meant
    iterate 4 refine (clause_sound (by clear ih h; simp only [any, eval_neg]; grind)).andThen ?_
    refine (ih (by grind) fun i lt => ?_).imp (by simp)
    have := h i (by simpa using lt)
    clear ih h
    grind

/-- Counts the literals, of which `seen` came before. -/
def countFrom (seen : Nat) (atLeast : List Lit) : List Lit → Build (List Lit)
  | [] => pure atLeast
  | literal :: rest => do
    countFrom (seen + 1) (← raise literal (min (atLeast.length - 1) (seen + 1)) atLeast) rest

/-- The count goes up by the literals that are true. -/
theorem countFrom_sound {seen total : Nat} {atLeast literals : List Lit} (le : total ≤ seen)
    (positive : 0 < atLeast.length) (h : Counts m atLeast total) :
    Sound m (countFrom seen atLeast literals) fun result =>
      result.length = atLeast.length ∧ Counts m result (total + literals.countP m.eval) := by
  induction literals generalizing seen total atLeast with
  | nil => exact .pure ⟨rfl, h⟩
  | cons literal rest ih =>
    refine (raise_sound (total := total) (by omega) fun i lt => by rw [h i lt]; grind).bind ?_
    intro next ⟨length, counts⟩
    refine (ih (by split <;> omega) (by omega) counts).imp fun _ result => ?_
    rwa [countP_cons, Nat.add_comm (countP ..), ← Nat.add_assoc, ← length]

/-- For n from 0 to `most`, a literal that is true just when at least n of `literals` are. -/
def counter (literals : List Lit) (most : Nat) : Build (Nat → Lit) := do
  let atLeast ← countFrom 0 (yes :: replicate most no) literals
  return (atLeast.getD · no)

/-- The counter counts. -/
theorem counter_sound {literals : List Lit} {most : Nat} :
    Sound m (counter literals most) fun atLeast =>
      ∀ n ≤ most, m.eval (atLeast n) = decide (n ≤ literals.countP m.eval) := by
  refine (countFrom_sound (Nat.le_refl 0) (by simp) fun n lt => by grind).bind ?_
  intro atLeast ⟨length, counts⟩
  exact .pure fun n le => by simpa using counts n (by grind)

/-- Up to this many literals, the forbidden subsets are listed. -/
def few : Nat := 6

/-- At most `most` of the literals are true. -/
def atMost (literals : List Lit) (most : Nat) : Build Unit :=
  if literals.length ≤ few ∨ most ≤ 1 ∨ most + 1 ≥ literals.length then
    each (combinations (most + 1) literals) fun tooMany => clause (tooMany.map neg)
  else do
    let atLeast ← counter literals (most + 1)
    clause [neg (atLeast (most + 1))]

/-- Its clauses are true if that is so. -/
theorem atMost_sound {literals : List Lit} {most : Nat} (h : literals.countP m.eval ≤ most) :
    Sound m (atMost literals most) := by
  unfold atMost
  split
  · refine each_sound fun tooMany mem => clause_sound ?_
    have ⟨sub, length⟩ := of_mem_combinations mem
    have : tooMany.countP m.eval ≠ tooMany.length := by have := sub.countP_le (p := m.eval); omega
    simpa [-Prod.exists, -Prod.forall] using this
  · exact counter_sound.bind fun _ counts => clause_sound (by simp [counts]; omega)

/-- Exactly `n` of the literals are true. -/
def exactly (literals : List Lit) (n : Nat) : Build Unit :=
  if literals.length ≤ few ∨ n = 1 then do
    atMost literals n
    atMost (literals.map neg) (literals.length - n)
  else do
    let atLeast ← counter literals (n + 1)
    clause [atLeast n]
    clause [neg (atLeast (n + 1))]

/-- Its clauses are true if that is so. -/
theorem exactly_sound {literals : List Lit} {n : Nat} (h : literals.countP m.eval = n) :
    Sound m (exactly literals n) := by
  unfold exactly
  split
  · refine (atMost_sound (by omega)).andThen (atMost_sound ?_)
    have := length_eq_countP_add_countP m.eval (l := literals)
    simp [Function.comp_def] at this ⊢
    omega
  · refine counter_sound.bind fun _ counts => ?_
    exact (clause_sound (by simp [counts, h])).andThen (clause_sound (by simp [counts, h]))

/-- Compares digit by digit. `tied` says that the digits before were equal. -/
def compareFrom (tied : Lit) : (lefts rights : List Lit) → Build Unit
  | left :: lefts, right :: rights =>
    if left = right then compareFrom tied lefts rights
    else do
      let stillTied ← define [tied, left, right] fun _ v => v[0]! && v[1]! == v[2]!
      clause [neg tied, left, neg right]
      clause [neg tied, left, stillTied]
      clause [neg tied, neg right, stillTied]
      compareFrom stillTied lefts rights
  | _, _ => pure ()

/-- Only after a tie must the left digits make the greater number. -/
theorem compareFrom_sound {lefts rights : List Lit} {tied : Lit} (length : lefts.length = rights.length)
    (h : m.eval tied → binary (rights.map m.eval) ≤ binary (lefts.map m.eval)) :
    Sound m (compareFrom tied lefts rights) := by
  induction lefts generalizing rights tied with
  | nil => exact .pure trivial
  | cons left lefts ih =>
    obtain _ | ⟨right, rights⟩ := rights
    · exact .pure trivial
    have length : lefts.length = rights.length := by simpa using length
    have small := binary_lt (lefts.map m.eval)
    simp only [map, binary, length_map, length] at h small
    unfold compareFrom
    split
    · exact ih length (by clear ih; grind)
    · refine define_sound.bind fun stillTied meant => ?_
      simp only [map, getElem!_cons_zero, getElem!_cons_succ] at meant
      iterate 3 refine (clause_sound (by clear ih; simp only [any, eval_neg]; grind)).andThen ?_
      exact ih length (by clear ih; grind)

/-- As binary numbers of one length, the left digits make one that is no less than the right. -/
def noLess (lefts rights : List Lit) : Build Unit :=
  if lefts.length = rights.length then compareFrom yes lefts rights else fail

/-- Its clauses are true if that is so. -/
theorem noLess_sound {lefts rights : List Lit}
    (h : binary (rights.map m.eval) ≤ binary (lefts.map m.eval)) : Sound m (noLess lefts rights) := by
  unfold noLess
  split
  · exact compareFrom_sound ‹_› fun _ => h
  · exact fail_sound

end Wta.Atlas
