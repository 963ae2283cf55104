import Pebbling.Branching.Shared.Values

/-! Paths, and walking along a complete computation path. -/

namespace Pebbling

variable {k : Nat} {I J : Input k} {before after path : List (Reading k)} {q : Variable k} {a : Fin k}

@[simp] theorem follows_nil : Follows I [] := by simp [Follows]

@[simp] theorem follows_cons : Follows I ((q, a) :: path) ↔ I q = a ∧ Follows I path := by simp [Follows]

@[simp] theorem follows_append : Follows I (before ++ after) ↔ Follows I before ∧ Follows I after :=
  List.forall_mem_append

/-- The variables that a path asks for. -/
abbrev asked (path : List (Reading k)) : List (Variable k) := path.map (·.1)

theorem Follows.congr (h : Follows I path) (same : ∀ q ∈ asked path, J q = I q) : Follows J path :=
  fun r mem => (same _ (List.mem_map_of_mem mem)).trans (h r mem)

namespace Program

variable {D : Dag} {P : Program D k} {s t u : Fin P.size} {goal : Goal}

theorem Path.append (first : P.Path s before t) (second : P.Path t after u) : P.Path s (before ++ after) u := by
  induction first with
  | nil => exact second
  | cons label edge _ ih => exact .cons label edge (ih second)

theorem Path.split (h : P.Path s (before ++ after) u) : ∃ t, P.Path s before t ∧ P.Path t after u := by
  induction before generalizing s with
  | nil => exact ⟨s, .nil s, h⟩
  | cons r before ih =>
    obtain _ | ⟨label, edge, rest⟩ := h
    have ⟨t, first, second⟩ := ih rest
    exact ⟨t, .cons label edge first, second⟩

theorem Path.has (h : P.Path s path t) (mem : q ∈ asked path) : D.Has q := by
  induction h with
  | nil => simp at mem
  | cons label _ _ ih => exact (List.mem_cons.1 mem).elim (· ▸ P.asks_variables _ _ label) ih

theorem reaches_start : P.Reaches I P.start := ⟨[], .nil _, follows_nil⟩

theorem IsFinal.finishes (final : P.IsFinal s) : P.Finishes I s := ⟨[], s, .nil s, follows_nil, final⟩

theorem Reaches.next (h : P.Reaches I s) (label : P.label s = .query q) (edge : (I q, t) ∈ P.edges s) :
    P.Reaches I t :=
  have ⟨_, path, follows⟩ := h
  ⟨_, path.append (.cons label edge (.nil t)), by simpa⟩

theorem Finishes.previous (h : P.Finishes I t) (label : P.label s = .query q) (edge : (I q, t) ∈ P.edges s) :
    P.Finishes I s :=
  have ⟨_, u, path, follows, final⟩ := h
  ⟨_, u, .cons label edge path, by simpa, final⟩

/-- A complete computation path of `I`, cut at the state `s`. -/
structure Computation (P : Program D k) (I : Input k) (before : List (Reading k)) (s : Fin P.size)
    (after : List (Reading k)) : Prop where
  arrives : P.Path P.start before s
  leaves : ∃ t, P.Path s after t ∧ P.IsFinal t
  follows_before : Follows I before
  follows_after : Follows I after

theorem Passes.computation (h : P.Passes I s) : ∃ before after, P.Computation I before s after :=
  have ⟨⟨before, arrives, first⟩, after, t, leaves, second, final⟩ := h
  ⟨before, after, arrives, ⟨t, leaves, final⟩, first, second⟩

theorem Computes.solves (h : P.Computes) : P.Solves .value := h

/-- What a correct program ends with, if the root has this value. -/
def _root_.Pebbling.Goal.label (goal : Goal) (a : Fin k) : Label k :=
  if goal = .value then .output a else if a.val = 0 then .accept else .reject

theorem _root_.Pebbling.Goal.label_ne_query (goal : Goal) (a : Fin k) (q : Variable k) : goal.label a ≠ .query q := by
  grind [Goal.label]

theorem Solves.label (h : P.Solves goal) (final : P.IsFinal t) (reaches : P.Reaches I t) :
    P.label t = goal.label (D.value I D.root) := by
  cases goal <;> exact (h I).2 t reaches final

theorem Solves.finishes (h : P.Solves goal) (wanted : D.Wants goal I) : P.Finishes I P.start := by
  cases goal
  · exact (h I).1
  · exact (h I).1 (wanted rfl)

theorem Solves.computation (h : P.Solves goal) (wanted : D.Wants goal I) : ∃ path, P.Computation I [] P.start path :=
  have ⟨path, t, leaves, follows, final⟩ := h.finishes wanted
  ⟨path, .nil _, ⟨t, leaves, final⟩, follows_nil, follows⟩

/-- Inputs that reach one final state have one root value. -/
theorem Solves.same_root (h : P.Solves goal) (wanted : D.Wants goal I) (final : P.IsFinal t) (one : P.Reaches I t)
    (other : P.Reaches J t) : D.value I D.root = D.value J D.root := by
  have := (h.label final one).symm.trans (h.label final other)
  cases goal <;> grind [Goal.label, Dag.Wants]

namespace Computation

variable (h : P.Computation I before s after)

include h

theorem passes : P.Passes I s :=
  have ⟨t, leaves, final⟩ := h.leaves
  ⟨⟨_, h.arrives, h.follows_before⟩, _, t, leaves, h.follows_after, final⟩

theorem isComplete : P.IsComplete (before ++ after) :=
  have ⟨t, leaves, final⟩ := h.leaves
  ⟨t, h.arrives.append leaves, final⟩

theorem follows : Follows I (before ++ after) := follows_append.2 ⟨h.follows_before, h.follows_after⟩

/-- Inputs that follow the same path from a state to the end have one root value. -/
theorem same_root (solves : P.Solves goal) (wanted : D.Wants goal I) (reaches : P.Reaches J s) (follows : Follows J after) :
    D.value I D.root = D.value J D.root :=
  have ⟨_, leaves, final⟩ := h.leaves
  have ⟨_, arrives, first⟩ := reaches
  solves.same_root wanted final ⟨_, h.arrives.append leaves, h.follows⟩
    ⟨_, arrives.append leaves, follows_append.2 ⟨first, follows⟩⟩

omit h

theorem isFinal (h : P.Computation I before s []) : P.IsFinal s := by
  obtain ⟨t, _ | _, final⟩ := h.leaves
  exact final

theorem split (h : P.Computation I [] P.start (before ++ after)) : ∃ s, P.Computation I before s after :=
  have ⟨t, runs, final⟩ := h.leaves
  have ⟨s, arrives, leaves⟩ := runs.split
  have ⟨first, second⟩ := follows_append.1 h.follows_after
  ⟨s, arrives, ⟨t, leaves, final⟩, first, second⟩

theorem next {r : Reading k} (h : P.Computation I before s (r :: after)) :
    P.label s = .query r.1 ∧ ∃ t, (I r.1, t) ∈ P.edges s ∧ P.Computation I (before ++ [r]) t after := by
  obtain ⟨u, _ | ⟨label, edge, rest⟩, final⟩ := h.leaves
  obtain ⟨rfl, follows⟩ := follows_cons.1 h.follows_after
  exact ⟨label, _, edge, h.arrives.append (.cons label edge (.nil _)), ⟨u, rest, final⟩,
    by simpa using h.follows_before, follows⟩

end Computation

theorem Finishes.next (h : P.Finishes I s) (label : P.label s = .query q) :
    ∃ t, (I q, t) ∈ P.edges s ∧ P.Finishes I t := by
  obtain ⟨_, u, _ | ⟨own, edge, rest⟩, follows, final⟩ := h
  · exact (final q label).elim
  · obtain rfl := Label.query.inj (own.symm.trans label)
    obtain ⟨rfl, later⟩ := follows_cons.1 follows
    exact ⟨_, edge, _, u, rest, later, final⟩

theorem Deterministic.unique (h : P.Deterministic) (label : P.label s = .query q) (one : (a, t) ∈ P.edges s)
    (other : (a, u) ∈ P.edges s) : t = u := by
  have ⟨_, only⟩ := List.length_eq_one_iff.1 (List.countP_eq_length_filter ▸ h s (· q label) a)
  have mem {t} (edge : (a, t) ∈ P.edges s) := List.mem_singleton.1 (only ▸ List.mem_filter.2 ⟨edge, by simp⟩)
  exact (Prod.mk.inj ((mem one).trans (mem other).symm)).2

/-- An input has only one computation path, so that one is complete. -/
theorem Deterministic.passes (h : P.Deterministic) (computes : P.Computes) (reaches : P.Reaches I s) :
    P.Passes I s := by
  refine ⟨reaches, ?_⟩
  have ⟨path, arrives, follows⟩ := reaches
  have finishes := (computes I).1
  generalize P.start = first at arrives finishes
  clear reaches
  induction arrives with
  | nil => exact finishes
  | cons label edge _ ih =>
    obtain ⟨rfl, later⟩ := follows_cons.1 follows
    have ⟨_, taken, finishes⟩ := finishes.next label
    exact ih later (h.unique label taken edge ▸ finishes)

theorem Thrifty.reading (h : P.Thrifty) (c : P.Computation I before s after) {r : Reading k}
    (mem : r ∈ before ++ after) : r.1 = D.thrifty I r.1.node := by
  rw [Dag.thrifty, ← h I _ c.isComplete c.follows r mem]

theorem Thrifty.query (h : P.Thrifty) (passes : P.Passes I s) (label : P.label s = .query q) :
    q = D.thrifty I q.node := by
  obtain ⟨before, _ | ⟨r, after⟩, c⟩ := passes.computation
  · exact (c.isFinal q label).elim
  · exact Label.query.inj (c.next.1.symm.trans label) ▸ h.reading c (by simp)

/-- Proposition 6.6: a query gives away the values of its node's children. -/
theorem Thrifty.same_children (h : P.Thrifty) (one : P.Passes I s) (other : P.Passes J s)
    (label : P.label s = .query q) : ∀ c ∈ D.children q.node, D.value I c = D.value J c :=
  Dag.thrifty_eq_iff.1 ((h.query one label).symm.trans (h.query other label))

theorem SyntacticReadOnce.semantic (h : P.SyntacticReadOnce) : P.SemanticReadOnce := fun _ path complete _ =>
  h path complete

theorem SyntacticReadOnce.nullPathFree (h : P.SyntacticReadOnce) : P.NullPathFree := by
  intro path complete q a b
  have once := h path complete
  clear complete
  induction path <;> grind

/-- With one value, or none, no power of `k` is more than the start state alone. -/
theorem pow_le_size (P : Program D k) (few : k < 2) (a b : Nat) : k ^ a ≤ P.size ^ b :=
  calc k ^ a ≤ 1 ^ a := Nat.pow_le_pow_left (by omega) a
    _ = 1 := Nat.one_pow a
    _ ≤ P.size ^ b := Nat.pow_pos P.start.pos

end Program

end Pebbling
