import Std.Data.HashSet

/-!
# Formulas, and breaking their symmetries

A symmetry is tested on the clauses themselves, so nothing has to be proved about where it comes from.
-/

namespace Pebbling.States

/-- If all that are `given` are true, then so is one of the others. -/
structure Clause (V : Type) where
  given : List V
  oneOf : List V
  deriving DecidableEq, Hashable

abbrev Cnf (V : Type) := List (Clause V)

variable {V W : Type} {α : V → Prop} {F G : Cnf V}

def Clause.Holds (c : Clause V) (α : V → Prop) : Prop := (∀ v ∈ c.given, α v) → ∃ v ∈ c.oneOf, α v

def Clause.map (f : V → W) (c : Clause V) : Clause W := ⟨c.given.map f, c.oneOf.map f⟩

theorem Clause.holds_map {f : W → V} {c : Clause W} : (c.map f).Holds α ↔ c.Holds (α <| f ·) := by
  simp only [Holds, map]
  grind

def Satisfies (α : V → Prop) (F : Cnf V) : Prop := ∀ c ∈ F, c.Holds α

def Satisfiable (F : Cnf V) : Prop := ∃ α, Satisfies α F

@[simp] theorem satisfies_nil : Satisfies α [] := nofun

@[simp] theorem satisfies_cons {c : Clause V} : Satisfies α (c :: F) ↔ c.Holds α ∧ Satisfies α F := List.forall_mem_cons

@[simp] theorem satisfies_append : Satisfies α (F ++ G) ↔ Satisfies α F ∧ Satisfies α G := List.forall_mem_append

@[simp] theorem satisfies_map {items : List W} {f : W → Clause V} : Satisfies α (items.map f) ↔ ∀ x ∈ items, (f x).Holds α :=
  List.forall_mem_map

@[simp] theorem satisfies_flatMap {items : List W} {f : W → Cnf V} :
    Satisfies α (items.flatMap f) ↔ ∀ x ∈ items, Satisfies α (f x) := List.forall_mem_flatMap

@[inline] def onlyIf (p : Prop) [Decidable p] (F : Unit → List W) : List W := if p then F () else []

@[simp] theorem satisfies_onlyIf {p : Prop} [Decidable p] {F : Unit → Cnf V} : Satisfies α (onlyIf p F) ↔ (p → Satisfies α (F ())) := by
  by_cases p <;> simp [onlyIf, *]

def atMostOne (choices : List Nat) (f : Nat → V) : Cnf V :=
  choices.flatMap fun a => (choices.filter (a < ·)).map fun b => ⟨[f a, f b], []⟩

theorem satisfies_atMostOne {choices : List Nat} {f : Nat → V} (h : ∀ a b, α (f a) → α (f b) → a = b) :
    Satisfies α (atMostOne choices f) := by
  simp [atMostOne, Clause.Holds]
  grind

/-- The formula with numbers for its variables, if `name` undoes `number`. -/
@[specialize] def numbered? [DecidableEq V] (F : Cnf V) (number : V → Nat) (name : Nat → V) :
    Option { G : Cnf Nat // Satisfiable F → Satisfiable G } :=
  let G := F.map (·.map number)
  if undone : G.map (·.map name) = F then
    some ⟨G, fun ⟨α, all⟩ => ⟨(α <| name ·), by rw [← undone] at all; exact fun c mem => Clause.holds_map.1 (satisfies_map.1 all c mem)⟩⟩
  else none

/-! ## The solution that comes first -/

/-- No solution is larger, if the first `n` variables of the order are read as a binary number. -/
theorem exists_leader (order : Nat → V) (h : Satisfiable F) (n : Nat) : ∃ α, Satisfies α F ∧
    ∀ β, Satisfies β F → ∀ i < n, (∀ j < i, α (order j) ↔ β (order j)) → β (order i) → α (order i) := by
  induction n with
  | zero => exact h.imp fun _ all => ⟨all, nofun⟩
  | succ n ih =>
    obtain ⟨α, all, leads⟩ := ih
    by_cases better : ∃ β, Satisfies β F ∧ (∀ j < n, α (order j) ↔ β (order j)) ∧ β (order n)
    · obtain ⟨β, own, same, _⟩ := better
      exact ⟨β, own, fun γ other i _ _ => by have := leads γ other i; grind⟩
    · exact ⟨α, all, fun β other i _ => by have := leads β other i; grind⟩

/-- An exchange of variables, with what it does to the places of an order. -/
structure Exchange where
  image : Nat → Nat
  mate : Nat → Nat

def Clause.sorted (c : Clause Nat) : Clause Nat := ⟨c.given.mergeSort, c.oneOf.mergeSort⟩

theorem Clause.holds_sorted {α : Nat → Prop} {c : Clause Nat} : c.sorted.Holds α ↔ c.Holds α := by simp [Holds, sorted]

/-- Each pair needs comparing only where it first comes. -/
def Exchange.compared (e : Exchange) (n : Nat) : List Nat := (List.range n).filter fun i => i < e.mate i

/-- The new variable `(s, t)` says that exchange `s` keeps the first `t` variables that it compares. -/
def preferring (order : Array Nat) (e : Exchange) (s : Nat) : Cnf (Nat ⊕ Nat × Nat) :=
  ⟨[], [.inr (s, 0)]⟩ :: (e.compared order.size).zipIdx.flatMap fun (i, t) =>
    let (left, right) := (.inl order[i]!, .inl (e.image order[i]!))
    [⟨[.inr (s, t), right], [left]⟩, ⟨[.inr (s, t)], [left, .inr (s, t + 1)]⟩, ⟨[.inr (s, t), right], [.inr (s, t + 1)]⟩]

def areSymmetries (F : Cnf Nat) (order : Array Nat) (exchanges : List Exchange) : Bool :=
  let clauses := Std.HashSet.ofList (F.map (·.sorted))
  exchanges.all fun e =>
    F.all (fun c => let image := c.map e.image; image = c || clauses.contains image.sorted) &&
    (List.range order.size).all fun i => order[e.mate i]! = e.image order[i]! ∧ e.mate (e.mate i) = i

def breakSymmetries (F : Cnf Nat) (order : Array Nat) (exchanges : List Exchange) : Cnf (Nat ⊕ Nat × Nat) :=
  F.map (·.map .inl) ++ exchanges.zipIdx.flatMap fun (e, s) => preferring order e s

theorem Satisfiable.breakSymmetries {F : Cnf Nat} {order : Array Nat} {exchanges : List Exchange} (h : Satisfiable F)
    (valid : areSymmetries F order exchanges) : Satisfiable (breakSymmetries F order exchanges) := by
  obtain ⟨α, all, leads⟩ := exists_leader (order[·]!) h order.size
  let Keeps (e : Exchange) (i : Nat) := α order[i]! ↔ α (e.image order[i]!)
  refine ⟨Sum.elim α fun (s, t) => ∀ e ∈ exchanges[s]?, ∀ i ∈ (e.compared order.size).take t, Keeps e i, ?_⟩
  simp only [States.breakSymmetries, satisfies_append, satisfies_map, Clause.holds_map, satisfies_flatMap]
  refine ⟨all, fun (e, s) mem => ?_⟩
  have own : exchanges[s]? = some e := List.mem_zipIdx_iff_getElem?.1 mem
  have valid := List.all_eq_true.1 valid e (List.mem_of_getElem? own)
  simp only [Bool.and_eq_true, List.all_eq_true, Bool.or_eq_true, decide_eq_true_eq, Std.HashSet.contains_ofList,
    List.contains_iff_mem, List.mem_map, List.mem_range] at valid
  have exchanged : Satisfies (α <| e.image ·) F := fun c mem => Clause.holds_map.1 <| by
    obtain same | ⟨other, mem, same⟩ := valid.1 c mem
    · exact same.symm ▸ all c mem
    · exact Clause.holds_sorted.1 (same ▸ Clause.holds_sorted.2 (all other mem))
  simp only [preferring, satisfies_cons, satisfies_flatMap]
  refine ⟨by simp [Clause.Holds], fun (i, t) mem => ?_⟩
  have here : (e.compared order.size)[t]? = some i := List.mem_zipIdx_iff_getElem?.1 mem
  have inside : i < order.size := List.mem_range.1 (List.mem_filter.1 (List.mem_of_getElem? here)).1
  have first (kept : ∀ j ∈ (e.compared order.size).take t, Keeps e j) : α (e.image order[i]!) → α order[i]! := by
    have compared (j) (early : j < i) (first : j < e.mate j) : Keeps e j := by
      have ⟨u, _, found⟩ := List.getElem_of_mem (l := e.compared order.size) (a := j) (by simp [Exchange.compared]; omega)
      have ⟨_, here⟩ := List.getElem?_eq_some_iff.1 here
      have sorted := List.pairwise_iff_getElem.1 (List.pairwise_lt_range.filter _ : (e.compared order.size).Pairwise (· < ·)) t u
      exact kept j (List.mem_take_iff_getElem.2 ⟨u, by grind [Exchange.compared], found⟩)
    refine leads _ exchanged i inside fun j early => ?_
    have := compared j early
    have := compared (e.mate j)
    have := valid.2 j
    have := valid.2 (e.mate j)
    grind
  simp only [Clause.Holds, List.mem_cons, List.not_mem_nil, Sum.elim_inl, Sum.elim_inr, own, satisfies_nil,
    Option.mem_def, Option.some.injEq, forall_eq', or_false, exists_eq_left, exists_eq_or_imp, List.take_add_one, here, forall_eq_or_imp, forall_eq]
  grind

end Pebbling.States
