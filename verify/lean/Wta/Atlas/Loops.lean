import Wta.Atlas.Build

/-!
# Loops that write a formula
-/
namespace Wta.Atlas

variable {α β : Type} {m : Model}

/-- Takes a step for each item. -/
def each (items : List α) (body : α → Build Unit) : Build Unit :=
  match items with
  | [] => pure ()
  | item :: rest => do body item; each rest body

/-- The loop is sound if each step is. -/
theorem each_sound {items : List α} {body : α → Build Unit} (h : ∀ a ∈ items, Sound m (body a)) :
    Sound m (each items body) := by
  induction items with
  | nil => exact .pure trivial
  | cons item rest ih => exact (h item (by simp)).andThen (ih fun a mem => h a (by simp [mem]))

/-- Takes a step for each item, and lists the results. -/
def collect (items : List α) (body : α → Build β) : Build (List β) :=
  match items with
  | [] => pure []
  | item :: rest => do
    let first ← body item
    return first :: (← collect rest body)

/-- If each result has the wanted value, the list has the list of them. -/
theorem collect_sound {γ : Type} {items : List α} {body : α → Build β} (value : β → γ)
    (wanted : α → γ) (h : ∀ a ∈ items, Sound m (body a) (value · = wanted a)) :
    Sound m (collect items body) (·.map value = items.map wanted) := by
  induction items with
  | nil => exact .pure rfl
  | cons item rest ih =>
    refine (h item (by simp)).bind fun _ first => ?_
    exact (ih fun a mem => h a (by simp [mem])).bind fun _ others => .pure (by simp [first, others])

variable [BEq α] [Hashable α] [LawfulBEq α]

/-- Takes a step for each key, and gives the result by key. Other keys give `other`. -/
def tabulate (keys : List α) (other : β) (body : α → Build β) (known : Std.HashMap α β := {}) :
    Build (α → β) :=
  match keys with
  | [] => pure (known.getD · other)
  | key :: rest => do tabulate rest other body (known.insert key (← body key))

/-- The table has a property if the results and `other` do. -/
theorem tabulate_sound {keys : List α} {other : β} {body : α → Build β} (post : α → β → Prop)
    (listed : ∀ a ∈ keys, Sound m (body a) (post a)) (others : ∀ a ∉ keys, post a other) :
    Sound m (tabulate keys other body) fun table => ∀ a, post a (table a) := by
  suffices ∀ known : Std.HashMap α β, (∀ a ∉ keys, post a (known.getD a other)) →
      Sound m (tabulate keys other body known) fun table => ∀ a, post a (table a) from
    this {} (by simpa using others)
  clear others
  induction keys with
  | nil => exact fun known h => .pure (by simpa using h)
  | cons key rest ih =>
    refine fun known h => (listed key (by simp)).bind fun b hb => ?_
    exact ih (fun a mem => listed a (by simp [mem])) _ (by grind)

/-- Like `tabulate`, but asking for another key fails. -/
def index (keys : List α) (body : α → Build β) : Build (α → Build β) :=
  tabulate keys fail fun key => do return pure (← body key)

/-- So whatever is found has the property. -/
theorem index_sound {keys : List α} {body : α → Build β} (post : α → β → Prop)
    (listed : ∀ a ∈ keys, Sound m (body a) (post a)) :
    Sound m (index keys body) fun find => ∀ a, Sound m (find a) (post a) :=
  tabulate_sound (fun a found => Sound m found (post a))
    (fun a mem => (listed a mem).bind fun _ h => .pure (.pure h)) fun _ _ => fail_sound

/-- A new variable for each worker. -/
def perWorker (w : Nat) (meaning : Plan → Nat → Prop) : Build (Nat → Lit) :=
  tabulate (List.range w) no fun i => define [] fun g _ => meaning g i

/-- Each has its meaning. -/
theorem perWorker_sound {w : Nat} {meaning : Plan → Nat → Prop} :
    Sound m (perWorker w meaning) fun row => ∀ i < w, m.eval (row i) ↔ meaning m.plan i :=
  tabulate_sound (fun i l => i < w → (m.eval l ↔ meaning m.plan i))
    (fun _ _ => define_sound.imp fun _ h _ => h) (by grind)

end Wta.Atlas
