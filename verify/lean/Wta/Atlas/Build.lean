import Std.Data.HashMap
import Std.Sat.CNF
import Wta.Atlas.Plan

/-!
# Writing a formula

A `Build` adds variables and clauses to a formula. Each variable comes with its meaning, which is
erased when the program runs. For any plan the meanings give every variable a value, and `Sound`
says that the clauses of a `Build` are true under those values.
-/
namespace Wta.Atlas
open Std Sat

/-- A variable and its sign. Variables count from 0 here, and from 1 in DIMACS. -/
abbrev Lit : Type := Literal Nat

/-- Variable 0, which the first clause makes true. -/
def yes : Lit := (0, true)

/-- The opposite literal. -/
def neg (l : Lit) : Lit := (l.1, !l.2)

/-- A literal that is false. -/
def no : Lit := neg yes

/-- A plan, and a value for each variable. -/
structure Model where
  plan : Plan
  value : Nat → Bool
  first : value 0 = true

/-- Whether the literal is true. -/
def Model.eval (m : Model) (l : Lit) : Bool := m.value l.1 == l.2

variable {α β : Type} {m : Model}

/-- `yes` is true. -/
@[simp, grind =] theorem eval_yes : m.eval yes = true := by simp [Model.eval, yes, m.first]

/-- `neg` negates. -/
@[simp, grind =] theorem eval_neg (l : Lit) : m.eval (neg l) = !m.eval l := by
  simp only [Model.eval, neg]
  cases m.value l.1 <;> cases l.2 <;> rfl

/-- `no` is false. -/
@[simp, grind =] theorem eval_no : m.eval no = false := by simp [no]

/-- The formula so far. -/
structure Draft where
  variables : Nat
  cnf : CNF Nat
  /-- The model gives each variable the value that it is meant to have. -/
  Meant : Model → Prop
  /-- Every plan has such values, whatever later variables come to mean. -/
  consistent : ∀ g, ∃ value : Nat → Bool, value 0 = true ∧
    ∀ m : Model, m.plan = g → (∀ v < variables, m.value v = value v) → Meant m
  positive : 0 < variables

/-- A step that adds to a formula, and may fail. It never takes back a meaning. -/
structure Build (α : Type) where
  run : Draft → Option (α × Draft)
  keeps : ∀ {d a d'}, run d = some (a, d') → ∀ m, d'.Meant m → d.Meant m

instance : Monad Build where
  pure a := ⟨fun d => some (a, d), by grind⟩
  bind x next := ⟨fun d => (x.run d).bind fun (a, d) => (next a).run d, by
    intro d b d' h m meant
    obtain ⟨⟨a, _⟩, first, second⟩ := Option.bind_eq_some_iff.1 h
    exact x.keeps first m ((next a).keeps second m meant)⟩

/-- If the variables have their meanings in `m`, the new clauses are true and the result has `post`. -/
def Sound (m : Model) (x : Build α) (post : α → Prop := fun _ => True) : Prop :=
  ∀ d a d', x.run d = some (a, d') → d'.Meant m → d.cnf.Sat m.value → d'.cnf.Sat m.value ∧ post a

/-- Doing nothing is sound. -/
theorem Sound.pure {a : α} {post : α → Prop} (h : post a) : Sound m (pure a) post := by
  rintro d _ _ ⟨⟩ _ sat
  exact ⟨sat, h⟩

/-- One sound step after another is sound. -/
theorem Sound.bind {x : Build α} {next : α → Build β} {mid : α → Prop} {post : β → Prop}
    (first : Sound m x mid) (second : ∀ a, mid a → Sound m (next a) post) :
    Sound m (x >>= next) post := by
  intro d b d' h meant sat
  obtain ⟨⟨a, _⟩, ran, rest⟩ := Option.bind_eq_some_iff.1 h
  have ⟨sat, ha⟩ := first _ _ _ ran ((next a).keeps rest m meant) sat
  exact second a ha _ _ _ rest meant sat

/-- The same where the first step has no result. -/
theorem Sound.andThen {x : Build Unit} {next : Unit → Build β} {post : β → Prop}
    (first : Sound m x) (second : Sound m (next ()) post) : Sound m (x >>= next) post :=
  first.bind fun _ _ => second

/-- What is known of the result may be weakened. -/
theorem Sound.imp {x : Build α} {p q : α → Prop} (h : Sound m x p) (weaker : ∀ a, p a → q a) :
    Sound m x q :=
  fun d a d' ran meant sat => (h d a d' ran meant sat).imp_right (weaker a)

/-- Gives no formula at all. -/
def fail : Build α := ⟨fun _ => none, by simp⟩

/-- Without a formula there is nothing to prove. -/
theorem fail_sound {post : α → Prop} : Sound m fail post := by simp [Sound, fail]

/-- Takes the step only if the condition holds. -/
@[macro_inline] def only (condition : Prop) [Decidable condition] (x : Build Unit) : Build Unit :=
  if condition then x else pure ()

/-- So the step may rely on the condition. -/
theorem only_sound {condition : Prop} [Decidable condition] {x : Build Unit}
    (h : condition → Sound m x) : Sound m (only condition x) := by
  unfold only
  split
  · exact h ‹_›
  · exact .pure trivial

/-- At least one of the literals is true. -/
def clause (literals : List Lit) : Build Unit :=
  only (yes ∉ literals)
    ⟨fun d => some ((), { d with cnf := d.cnf.add (literals.filter (· != no)) }), by
      rintro _ _ _ ⟨⟩ _ meant
      exact meant⟩

/-- A clause is sound if it is true. -/
theorem clause_sound {literals : List Lit} (h : literals.any m.eval) :
    Sound m (clause literals) := by
  refine only_sound ?_
  rintro - d _ _ ⟨⟩ _ sat
  obtain ⟨l, mem, holds⟩ := List.any_eq_true.1 h
  have : CNF.Clause.eval m.value (literals.filter (· != no)) :=
    List.any_eq_true.2 ⟨l, by grind, holds⟩
  simp_all [CNF.Sat]

/-- A new variable, whose meaning may depend on the plan and on the values of earlier literals. -/
def define (inputs : List Lit) (meaning : Plan → List Bool → Prop) : Build Lit where
  run d :=
    if earlier : ∀ l ∈ inputs, l.1 < d.variables then
      some ((d.variables, true), {
        variables := d.variables + 1
        cnf := d.cnf
        Meant m := d.Meant m ∧ (m.value d.variables ↔ meaning m.plan (inputs.map m.eval))
        positive := Nat.succ_pos _
        consistent g := by
          classical
          obtain ⟨value, first, meant⟩ := d.consistent g
          have := d.positive
          let new := meaning g (inputs.map fun l => value l.1 == l.2)
          refine ⟨fun v => if v = d.variables then new else value v, by grind, fun m plan agree => ?_⟩
          have : inputs.map m.eval = inputs.map fun l => value l.1 == l.2 :=
            List.map_congr_left fun l mem => by grind [Model.eval]
          exact ⟨meant m plan (by grind), by simp [agree, new, this, plan]⟩ })
    else none
  keeps h m meant := by
    split at h <;> cases h
    exact meant.1

/-- The new variable has its meaning. -/
theorem define_sound {inputs : List Lit} {meaning : Plan → List Bool → Prop} :
    Sound m (define inputs meaning) fun l => m.eval l ↔ meaning m.plan (inputs.map m.eval) := by
  intro d a d' h meant sat
  simp only [define] at h
  split at h <;> cases h
  exact ⟨sat, by simpa [Model.eval] using meant.2⟩

/-- The formula that a `Build` writes. -/
def Build.formula (x : Build Unit) : Option (CNF Nat) :=
  let start : Draft := {
    variables := 1, cnf := CNF.empty.add [yes], positive := Nat.one_pos
    Meant := fun _ => True, consistent := fun _ => ⟨fun _ => true, by simp⟩ }
  (x.run start).map (·.2.cnf)

/-- If a `Build` is sound for some plan, its formula can be satisfied. -/
theorem Build.satisfiable {x : Build Unit} {cnf : CNF Nat} (built : x.formula = some cnf) (g : Plan)
    (sound : ∀ m : Model, m.plan = g → Sound m x) : ¬ cnf.Unsat := by
  obtain ⟨⟨_, d⟩, ran, rfl⟩ := Option.map_eq_some_iff.1 built
  obtain ⟨value, first, meant⟩ := d.consistent g
  let m : Model := ⟨g, value, first⟩
  have sat := (sound m rfl _ _ _ ran (meant m rfl fun _ _ => rfl) (by simp [CNF.Sat, yes, m, first])).1
  exact fun unsat => by simp [CNF.Sat, unsat m.value] at sat

end Wta.Atlas
