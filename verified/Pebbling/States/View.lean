import Pebbling.Branching.Shared.Paths
import Pebbling.States.Formula
import Pebbling.States.Routes

/-!
# What is left of a program in a block

Each state that asks a free variable gets a place. An edge between places stands for a path that skips the
fixed variables, and any query that only repeats the one before it.
-/

namespace Pebbling.States

open Program

variable {D : Dag} {k : Nat}

def labelled (P : Program D k) (label : Label k) : List (Fin P.size) := (List.finRange P.size).filter (P.label · = label)

@[simp] theorem mem_labelled {P : Program D k} {label : Label k} {s : Fin P.size} : s ∈ labelled P label ↔ P.label s = label := by
  simp [labelled]

/-- The program computes the block, within its counts. -/
structure View (P : Program D k) (B : Block) where
  /-- The input that each of the block's stands for. -/
  input : Nat → Input k
  /-- The number of a free variable, and of each of its answers. -/
  index : Variable k → Option Nat
  code : Variable k → Fin k → Nat
  fixed : Input k
  ending : Label k → Option Nat
  index_injective : ∀ {p q j}, index p = some j → index q = some j → p = q
  code_injective : ∀ {q a b}, code q a = code q b → a = b
  input_free : ∀ {q j} i, index q = some j → code q (input i q) = B.value i j
  input_fixed : ∀ {q} i, index q = none → input i q = fixed q
  ending_lt : ∀ {label e}, ending label = some e → e < B.endings
  room : ∀ {q j}, index q = some j → (labelled P (.query q)).length ≤ (B.statesOf j).length
  ends : ∀ {i t}, i < B.outcomes.size → P.IsFinal t → P.Reaches (input i) t → ending (P.label t) = B.outcome i
  finishes : ∀ {i e}, B.outcome i = some e → P.Finishes (input i) P.start
  thrifty : ∀ {i s q j}, P.Passes (input i) s → P.label s = .query q → index q = some j → j ∉ B.banned[i]!

theorem Block.mem_statesOf {B : Block} {p j : Nat} : p ∈ B.statesOf j ↔ B.asks[p]? = some j := by
  grind [Block.statesOf]

namespace View

variable {P : Program D k} {B : Block} (V : View P B)

def place (s : Fin P.size) : Option Nat :=
  match P.label s with
  | .query q => (V.index q).bind fun j => (B.statesOf j)[(labelled P (.query q)).idxOf s]?
  | final => (V.ending final).map (B.states + ·)

def At (p : Nat) (s : Fin P.size) : Prop := p = B.source ∧ s = P.start ∨ V.place s = some p

/-- The answer with which an edge leaves its tail. The source asks nothing. -/
def Leaves (s : Fin P.size) (tail a : Nat) : Option (Reading k) → Prop
  | none => tail = B.source ∧ a = 0 ∧ s = P.start
  | some r => V.place s = some tail ∧ P.label s = .query r.1 ∧ V.code r.1 r.2 = a

def Skips (own : Option (Reading k)) (path : List (Reading k)) : Prop :=
  ∀ r ∈ path, own = some r ∨ V.index r.1 = none ∧ V.fixed r.1 = r.2

def Stops (own : Option (Reading k)) (t : Fin P.size) (head : Nat) : Prop :=
  V.place t = some head ∧ ∀ r, own = some r → P.label t ≠ .query r.1

/-- Only edges on complete paths count. -/
def Edge (tail a head : Nat) : Prop := ∃ s own path t, V.Leaves s tail a own ∧ P.Path s path t ∧ V.Skips own path ∧
  V.Stops own t head ∧ (∃ before, P.Path P.start before s) ∧ ∃ after u, P.Path t after u ∧ P.IsFinal u

variable {V} {s t : Fin P.size} {p j i a tail head ending : Nat} {q : Variable k} {own : Option (Reading k)}

theorem place_final (final : P.IsFinal s) : V.place s = (V.ending (P.label s)).map (B.states + ·) := by
  grind [place, IsFinal]

theorem place_query (label : P.label s = .query q) (placed : V.place s = some p) :
    ∃ j, V.index q = some j ∧ B.asks[p]? = some j ∧ (B.statesOf j)[(labelled P (.query q)).idxOf s]? = some p := by
  simp only [place, label, Option.bind_eq_some_iff] at placed
  exact placed.imp fun _ h => ⟨h.1, Block.mem_statesOf.1 (List.mem_of_getElem? h.2), h.2⟩

theorem exists_place (label : P.label s = .query q) (free : V.index q = some j) : ∃ p, V.place s = some p := by
  have := Nat.lt_of_lt_of_le (List.idxOf_lt_length_of_mem (mem_labelled.2 label)) (V.room free)
  simp [place, label, free, this]

/-- A place is a query state's or an ending's. -/
theorem place_cases (placed : V.place s = some p) :
    (∃ q j, P.label s = .query q ∧ V.index q = some j ∧ B.asks[p]? = some j ∧ p < B.states) ∨
    ∃ e < B.endings, P.IsFinal s ∧ V.ending (P.label s) = some e ∧ p = B.states + e := by
  by_cases final : P.IsFinal s
  · obtain ⟨e, own, rfl⟩ := Option.map_eq_some_iff.1 ((place_final final).symm.trans placed)
    exact .inr ⟨e, V.ending_lt own, final, own, rfl⟩
  · obtain ⟨q, label⟩ : ∃ q, P.label s = .query q := by simpa [IsFinal] using final
    obtain ⟨j, free, asks, _⟩ := place_query label placed
    exact .inl ⟨q, j, label, free, asks, by grind⟩

theorem place_lt (placed : V.place s = some p) : p < B.source := by grind [place_cases placed]

theorem At.query (here : V.At p s) (asks : B.asks[p]? = some j) : V.place s = some p ∧ ∃ q, P.label s = .query q ∧ V.index q = some j := by
  obtain ⟨rfl, _⟩ | placed := here
  · grind
  · grind [place_cases placed]

theorem At.final (here : V.At (B.states + ending) s) (inside : ending < B.endings) : P.IsFinal s ∧ V.ending (P.label s) = some ending := by
  obtain ⟨_, _⟩ | placed := here
  · grind
  · grind [place_cases placed]

theorem Leaves.unique (leaves : V.Leaves s tail a own) (here : V.At tail t) : t = s := by
  obtain _ | r := own
  · have := @place_lt _ _ _ _ V t tail
    grind [Leaves, At]
  obtain ⟨j, free, asks, first⟩ := place_query leaves.2.1 leaves.1
  obtain ⟨placed, q, label, same⟩ := here.query asks
  obtain rfl := V.index_injective same free
  obtain ⟨j', _, _, second⟩ := place_query label placed
  obtain rfl : j' = j := by grind
  have rank := (List.getElem?_inj (List.getElem?_eq_some_iff.1 second).1 (List.nodup_range.filter _)).1 (second.trans first.symm)
  have inside {u} (label : P.label u = .query r.1) := List.idxOf_lt_length_of_mem (mem_labelled.2 label)
  rw [← List.getElem_idxOf (inside label), ← List.getElem_idxOf (inside leaves.2.1)]
  simp only [rank]

theorem Leaves.at (leaves : V.Leaves s tail a own) : V.At tail s := by cases own <;> grind [Leaves, At]

theorem Leaves.agrees {r : Reading k} (leaves : V.Leaves s tail (B.answer i tail) (some r)) : V.input i r.1 = r.2 := by
  obtain ⟨j, free, asks, _⟩ := place_query leaves.2.1 leaves.1
  exact V.code_injective (q := r.1) (by simp [V.input_free i free, leaves.2.2, Block.answer, asks])

/-- The path that an edge stands for. -/
structure Crossing (V : View P B) (tail a head : Nat) (s : Fin P.size) (path : List (Reading k)) (t : Fin P.size) : Prop where
  here : ∀ u, V.At tail u ↔ u = s
  runs : P.Path s path t
  there : V.At head t
  follows : ∀ i, a = B.answer i tail → Follows (V.input i) path
  reads : ∀ j, B.asks[tail]? = some j → ∃ r ∈ path, V.index r.1 = some j ∧ V.code r.1 r.2 = a
  entered : ∃ before, P.Path P.start before s
  left : ∃ after u, P.Path t after u ∧ P.IsFinal u

theorem Edge.crossing (edge : V.Edge tail a head) : ∃ s path t, V.Crossing tail a head s path t := by
  obtain ⟨s, own, path, t, leaves, runs, skips, stops, entered, left⟩ := edge
  refine ⟨s, path, t, fun u => ⟨leaves.unique, (· ▸ leaves.at)⟩, runs, .inr stops.1, ?_, fun j asks => ?_, entered, left⟩
  · rintro i rfl r mem
    obtain rfl | ⟨bound, same⟩ := skips r mem
    · exact leaves.agrees
    · exact (V.input_fixed i bound).trans same
  · obtain _ | r := own
    · grind [Leaves]
    obtain ⟨_, free, _, _⟩ := place_query leaves.2.1 leaves.1
    obtain _ | ⟨label, _, _⟩ := runs
    · exact (stops.2 r rfl leaves.2.1).elim
    · have := skips _ List.mem_cons_self
      exact ⟨r, by grind [Leaves], by grind, leaves.2.2⟩

theorem Edge.isArc (edge : V.Edge tail a head) : (tail, head) ∈ B.arcs := by
  obtain ⟨s, own, _, t, leaves, _, _, stops, _⟩ := edge
  have := place_lt stops.1
  simp only [Block.arcs, Block.heads, List.mem_flatMap, List.mem_map, List.mem_filter, List.mem_range, List.mem_cons, decide_eq_true_eq]
  obtain _ | r := own
  · exact ⟨tail, .inl leaves.1, head, ⟨this, .inl leaves.1⟩, rfl⟩
  obtain ⟨j, free, asks, _⟩ := place_query leaves.2.1 leaves.1
  refine ⟨tail, .inr (by grind), head, ⟨this, .inr fun same => ?_⟩, rfl⟩
  obtain ⟨_, q, label, other⟩ := At.query (.inr stops.1) (same ▸ asks)
  exact stops.2 r rfl (V.index_injective other free ▸ label)

/-- Without guesses, skipping goes on in just one way, up to the first place. -/
theorem Edge.unique {other : Nat} (deterministic : P.Deterministic) (one : V.Edge tail a head) (two : V.Edge tail a other) : head = other := by
  obtain ⟨s, own, path, t, leaves, runs, skips, stops, _⟩ := one
  obtain ⟨s', own', path', t', leaves', runs', skips', stops', _⟩ := two
  obtain rfl := leaves.unique leaves'.at
  obtain rfl : own = own' := by
    have := @place_lt _ _ _ _ V s' tail
    have := @V.code_injective
    obtain _ | ⟨_, _⟩ := own <;> obtain _ | ⟨_, _⟩ := own' <;> grind [Leaves]
  have free (r) (same : own = some r) : V.index r.1 ≠ none := by
    subst same
    grind [place_query leaves.2.1 leaves.1]
  have goesOn {u q b rest p} (label : P.label u = .query q) (skips : V.Skips own ((q, b) :: rest)) (stops : V.Stops own u p) : False := by
    have := skips _ List.mem_cons_self
    grind [Stops, place_query label stops.1]
  clear leaves leaves'
  rename_i h₁ h₂
  clear h₁ h₂
  induction runs generalizing path' with
  | nil =>
    obtain _ | ⟨label, _, _⟩ := runs'
    · exact Option.some.inj (stops.1.symm.trans stops'.1)
    · exact (goesOn label skips' stops).elim
  | @cons _ q b _ _ _ label edge _ ih =>
    obtain _ | @⟨_, q', b', _, _, _, label', edge', rest'⟩ := runs'
    · exact (goesOn label skips stops').elim
    obtain rfl := Label.query.inj (label.symm.trans label')
    have ⟨first, later⟩ := List.forall_mem_cons.1 skips
    have ⟨first', later'⟩ := List.forall_mem_cons.1 skips'
    obtain rfl : b = b' := by grind
    exact ih later stops _ (deterministic.unique label edge' edge ▸ rest') later'

/-- The input may take this step on its way to the ending. -/
def MayStep (V : View P B) (i ending tail head : Nat) : Prop := (tail, head) ∈ B.steps ending ∧ V.Edge tail (B.answer i tail) head

theorem exists_route (inside : i < B.outcomes.size) (outcome : B.outcome i = some ending) :
    ∃ steps, Route (V.MayStep i ending) (B.states + ending) B.source steps := by
  obtain ⟨path, last, runs, follows, final⟩ := V.finishes outcome
  have placed : V.place last = some (B.states + ending) := by
    simp [place_final final, V.ends inside final ⟨_, runs, follows⟩, outcome]
  suffices ∀ {u path}, P.Path u path last → Follows (V.input i) path → ∀ s tail own front, V.Leaves s tail (B.answer i tail) own →
      P.Path s front u → V.Skips own front → (∃ before, P.Path P.start before s) →
      ∃ steps, Route (V.MayStep i ending) (B.states + ending) tail steps from
    this runs follows _ _ none [] ⟨rfl, by simp [Block.answer], rfl⟩ (.nil _) nofun ⟨_, .nil _⟩
  clear runs follows
  intro u path runs follows s tail own front leaves skipped skips entered
  induction runs generalizing s tail own front with
  | nil =>
    have edge : V.Edge _ _ _ := ⟨s, own, front, _, leaves, skipped, skips, ⟨placed, fun _ _ => final _⟩, entered, _, _, .nil _, final⟩
    exact Route.nil.before ⟨by simp [Block.steps, edge.isArc], edge⟩
  | @cons u q b _ _ _ label taken rest ih =>
    obtain ⟨rfl, later⟩ := follows_cons.1 follows
    by_cases stops : ∃ head, V.Stops own u head
    · obtain ⟨head, stops⟩ := stops
      have edge : V.Edge _ _ _ := ⟨s, own, front, u, leaves, skipped, skips, stops, entered, _, _, .cons label taken rest, final⟩
      obtain ⟨j, free, asks, _⟩ := place_query label stops.1
      obtain ⟨_, route⟩ := ih final placed later u head (some (q, V.input i q)) _
        ⟨stops.1, label, by simp [V.input_free i free, Block.answer, asks]⟩ (.cons label taken (.nil _)) (by simp [Skips])
        (entered.elim fun _ before => ⟨_, before.append skipped⟩)
      exact route.before ⟨by simp [Block.steps, edge.isArc]; grind, edge⟩
    refine ih final placed later s tail own _ leaves (skipped.append (.cons label taken (.nil _)))
      (List.forall_mem_append.2 ⟨skips, List.forall_mem_singleton.2 ?_⟩) entered
    cases free : V.index q with
    | none => exact .inr ⟨rfl, (V.input_fixed i free).symm⟩
    | some j =>
      obtain ⟨p, here⟩ := exists_place (V := V) label free
      obtain ⟨r, rfl, same⟩ : ∃ r, own = some r ∧ q = r.1 := by simpa [Stops, here, label] using stops
      exact .inl (by rw [same, leaves.agrees])

end View

end Pebbling.States
