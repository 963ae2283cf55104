import Pebbling.States.View

/-! A program that computes a block within its counts gives a solution of the block's formula. -/

namespace Pebbling.States.View

open Program

variable {D : Dag} {k : Nat} {P : Program D k} {B : Block} (V : View P B) (route : Nat → List (Nat × Nat))

/-- `route` has each input's chosen path. -/
def solution : Name → Prop
  | .edge tail a head => V.Edge tail a head
  | .reached i p => ∃ s, V.At p s ∧ P.Reaches (V.input i) s
  | .step i tail head => (tail, head) ∈ route i
  | .onPath i p => p ∈ visited B.source (route i)
  | .completes i p => ∀ s, V.At p s → P.Finishes (V.input i) s
  | .after i j p => ∃ s path, V.At p s ∧ P.Path P.start path s ∧ Follows (V.input i) path ∧ ∃ r ∈ path, V.index r.1 = some j
  | .told j a p => ∃ s path, V.At p s ∧ P.Path P.start path s ∧ ∃ r ∈ path, V.index r.1 = some j ∧ V.code r.1 r.2 = a

variable {V route} {i ending tail head : Nat}

theorem reached_next (reached : V.solution route (.reached i tail)) (edge : V.Edge tail (B.answer i tail) head) :
    V.solution route (.reached i head) := by
  obtain ⟨s, path, t, c⟩ := edge.crossing
  obtain ⟨u, here, before, arrives, follows⟩ := reached
  obtain rfl := (c.here u).1 here
  exact ⟨t, c.there, _, arrives.append c.runs, follows_append.2 ⟨follows, c.follows i rfl⟩⟩

theorem reached_source : V.solution route (.reached i B.source) := ⟨_, .inl ⟨rfl, rfl⟩, reaches_start⟩

theorem outcome_of_reached (inside : i < B.outcomes.size) (small : ending < B.endings)
    (reached : V.solution route (.reached i (B.states + ending))) : B.outcome i = some ending :=
  have ⟨_, here, reaches⟩ := reached
  (V.ends inside (here.final small).1 reaches).symm.trans (here.final small).2

theorem reachNoWrongEnding (inside : i < B.outcomes.size) : Satisfies (V.solution route) (B.reachNoWrongEnding i) := by
  have := @reached_source _ _ _ _ V route i
  have := @reached_next _ _ _ _ V route i
  have := @outcome_of_reached _ _ _ _ V route i
  have edge (a b c) : V.solution route (.edge a b c) = V.Edge a b c := rfl
  simp [Block.reachNoWrongEnding, Block.spread, Clause.Holds, Block.edge, edge]
  grind

theorem askNothingBanned : Satisfies (V.solution route) (B.askNothingBanned i) := by
  simp only [Block.askNothingBanned, satisfies_append, satisfies_map, satisfies_flatMap]
  refine ⟨⟨fun arc _ given => ⟨_, List.mem_cons_self, fun u here => ?_⟩, fun e small _ => ⟨_, List.mem_cons_self, fun _ here => ?_⟩⟩,
    fun j banned p mem given => ?_⟩
  · obtain ⟨completes, edge⟩ : V.solution route (.completes i arc.2) ∧ V.solution route (B.edge i arc) := by simpa using given
    obtain ⟨s, path, t, c⟩ := Edge.crossing edge
    obtain ⟨_, last, runs, follows, final⟩ := completes t c.there
    exact (c.here u).1 here ▸ ⟨_, last, c.runs.append runs, follows_append.2 ⟨c.follows i rfl, follows⟩, final⟩
  · exact (here.final (List.mem_range.1 small)).1.finishes
  · obtain ⟨⟨s, here, reaches⟩, completes⟩ : V.solution route (.reached i p) ∧ V.solution route (.completes i p) := by simpa using given
    obtain ⟨_, q, label, free⟩ := here.query (Block.mem_statesOf.1 mem)
    exact (V.thrifty ⟨reaches, completes s here⟩ label free banned).elim

theorem askOnce (once : P.SemanticReadOnce) : Satisfies (V.solution route) (B.askOnce i) := by
  simp only [Block.askOnce, Block.spread, satisfies_append, satisfies_map, satisfies_flatMap, satisfies_cons, satisfies_nil, and_true]
  refine fun j _ => ⟨fun arc _ given => ⟨_, List.mem_cons_self, ?_⟩, fun arc mem => ⟨fun given => ⟨_, List.mem_cons_self, ?_⟩, fun given => ?_⟩⟩
  all_goals simp only [List.forall_mem_cons] at given
  · obtain ⟨⟨u, before, here, arrives, follows, r, early, free⟩, edge, _⟩ := given
    obtain ⟨s, path, t, c⟩ := Edge.crossing edge
    obtain rfl := (c.here u).1 here
    exact ⟨t, _, c.there, arrives.append c.runs, follows_append.2 ⟨follows, c.follows i rfl⟩, r, by simp [early], free⟩
  · obtain ⟨⟨u, here, before, arrives, follows⟩, edge, _⟩ := given
    obtain ⟨s, path, t, c⟩ := Edge.crossing edge
    obtain rfl := (c.here u).1 here
    obtain ⟨r, own, free, _⟩ := c.reads j (by grind)
    exact ⟨t, _, c.there, arrives.append c.runs, follows_append.2 ⟨follows, c.follows i rfl⟩, r, by simp [own], free⟩
  · obtain ⟨⟨s, before, here, arrives, follows, r, early, free⟩, completes, _⟩ := given
    obtain ⟨_, q, label, same⟩ := here.query (j := j) (by grind)
    obtain ⟨_, taken, _, last, runs, later, final⟩ := (completes s here).next label
    have := once (V.input i) _ ⟨last, arrives.append (.cons label taken runs), final⟩ (by simp [follows, later])
    have := V.index_injective free same
    grind

theorem guessNothing (deterministic : P.Deterministic) : Satisfies (V.solution route) B.guessNothing := by
  simp only [Block.guessNothing, satisfies_append, satisfies_flatMap]
  exact ⟨satisfies_atMostOne fun _ _ => Edge.unique deterministic, fun _ _ _ _ => satisfies_atMostOne fun _ _ => Edge.unique deterministic⟩

theorem forbidClashes {evenEqual : Bool} (free : P.NullPathFree) (once : evenEqual → P.SyntacticReadOnce) :
    Satisfies (V.solution route) (B.forbidClashes evenEqual) := by
  simp only [Block.forbidClashes, satisfies_append, satisfies_flatMap, satisfies_cons, satisfies_nil, and_true, satisfies_onlyIf]
  rintro j - first - ⟨tail, a, head⟩ -
  refine ⟨fun given => ⟨_, List.mem_cons_self, ?_⟩, fun asks => ⟨fun same given => ⟨_, List.mem_cons_self, ?_⟩, fun clash given => ?_⟩⟩
  all_goals simp only [List.forall_mem_cons] at given
  · obtain ⟨⟨u, before, here, arrives, r, early, told⟩, edge, _⟩ := given
    obtain ⟨s, path, t, c⟩ := Edge.crossing edge
    obtain rfl := (c.here u).1 here
    exact ⟨t, _, c.there, arrives.append c.runs, r, by simp [early], told⟩
  · obtain ⟨s, path, t, c⟩ := Edge.crossing given.1
    obtain ⟨r, own, told⟩ := c.reads j asks
    obtain ⟨_, arrives⟩ := c.entered
    exact ⟨t, _, c.there, arrives.append c.runs, r, by simp [own], same ▸ told⟩
  · obtain ⟨⟨u, before, here, arrives, ⟨q, x⟩, early, index, code⟩, edge, _⟩ := given
    obtain ⟨s, path, t, c⟩ := Edge.crossing edge
    obtain rfl := (c.here u).1 here
    obtain ⟨⟨q', y⟩, own, index', code'⟩ := c.reads j asks
    obtain rfl : q = q' := V.index_injective index index'
    obtain ⟨after, last, runs, final⟩ := c.left
    have complete : P.IsComplete (before ++ (path ++ after)) := ⟨last, arrives.append (c.runs.append runs), final⟩
    obtain differs | even := clash
    · have := free _ complete q x y (by simp [early]) (by simp [own])
      grind
    · have distinct := once even _ complete
      rw [List.map_append] at distinct
      exact ((List.nodup_append.1 distinct).2.2 _ (List.mem_map_of_mem early) _
        (List.mem_map_of_mem (List.mem_append_left _ own)) rfl).elim

theorem satisfies_oneStep {α : Name → Prop} {isOn : Name} {others : List Nat} {step : Nat → Name}
    (some : others ≠ [] → α isOn → ∃ a ∈ others, α (step a)) (one : ∀ a b, α (step a) → α (step b) → a = b)
    (on : ∀ a, α (step a) → α isOn) : Satisfies α (Block.oneStep isOn others step) := by
  simp [Block.oneStep, satisfies_atMostOne one, Clause.Holds]
  grind

theorem arc_ends {arc : Nat × Nat} (mem : arc ∈ B.arcs) : (arc.1 = B.source ∨ arc.1 < B.states) ∧ arc.2 < B.source := by
  grind [Block.arcs, Block.heads]

variable (small : ending < B.endings) (chosen : Route (V.MayStep i ending) (B.states + ending) B.source (route i))

include small chosen

theorem choosePath : Satisfies (V.solution route) (B.choosePath i ending) := by
  have last : B.states + ending ∈ visited B.source (route i) :=
    chosen.carries (Q := (· ∈ visited B.source (route i))) List.mem_cons_self fun _ _ mem _ => .tail _ (chosen.step mem).2.2
  have ends {arc} (mem : arc ∈ B.steps ending) := arc_ends (List.mem_filter.1 mem).1
  simp only [Block.choosePath, satisfies_append, satisfies_cons, satisfies_map, satisfies_flatMap]
  refine ⟨⟨by simp [Clause.Holds, solution, visited], by simpa [Clause.Holds, solution], fun arc _ given => ?_⟩, fun p _ => ⟨?_, ?_⟩⟩
  · exact ⟨_, List.mem_cons_self, (chosen.step (given _ List.mem_cons_self)).1.2⟩
  · refine satisfies_oneStep (fun some on => ?_) (fun _ _ => chosen.one_in) fun _ mem => .tail _ (chosen.step mem).2.2
    obtain ⟨_, mem⟩ := List.exists_mem_of_ne_nil _ some
    obtain ⟨⟨a, _⟩, step, rfl⟩ := List.mem_map.1 ((List.mem_cons.1 on).resolve_left (by grind))
    exact ⟨a, List.mem_map.2 ⟨_, List.mem_filter.2 ⟨(chosen.step step).1.1, by simp⟩, rfl⟩, step⟩
  · refine satisfies_oneStep (fun some on => ?_) (fun _ _ => chosen.one_out) fun _ mem => (chosen.step mem).2.1
    obtain ⟨_, mem⟩ := List.exists_mem_of_ne_nil _ some
    obtain ⟨b, step⟩ := (chosen.leaves on).resolve_left (by grind)
    exact ⟨b, List.mem_map.2 ⟨_, List.mem_filter.2 ⟨(chosen.step step).1.1, by simp⟩, rfl⟩, step⟩

/-- A path that did not ask the variable would also serve the other input. -/
theorem askWhatMatters (outcome : B.outcome i = some ending) : Satisfies (V.solution route) (B.askWhatMatters i) := by
  refine satisfies_map.2 fun j mem _ => Classical.byContradiction fun unasked => ?_
  obtain ⟨_, _, sensitive⟩ := List.any_eq_true.1 (List.mem_filter.1 mem).2
  obtain ⟨inside, differs, same⟩ := of_decide_eq_true sensitive
  generalize i - _ + _ = other at inside differs same
  refine differs (outcome ▸ outcome_of_reached (V := V) (route := route) inside small ?_)
  refine chosen.carries (Q := (V.solution route <| .reached other ·)) reached_source fun a b step reached => reached_next reached ?_
  have ⟨⟨_, edge⟩, on, _⟩ := chosen.step step
  by_cases state : a < B.states
  · rwa [same a state fun asks => unasked ⟨_, List.mem_map_of_mem (Block.mem_statesOf.2 asks), on⟩]
  · simpa [Block.answer, state] using edge

theorem followEdges (deterministic : P.Deterministic) : Satisfies (V.solution route) (B.followEdges i ending) := by
  refine satisfies_map.2 fun arc mem given => ?_
  simp only [List.forall_mem_cons] at given
  obtain ⟨b, step⟩ := (chosen.leaves given.1).resolve_left (by grind [arc_ends mem])
  obtain ⟨allowed, edge⟩ := (chosen.step step).1
  obtain rfl := edge.unique deterministic given.2.1
  exact ⟨.step i arc.1 arc.2, by grind [Block.steps], step⟩

omit small chosen

theorem satisfiable (V : View P B) {options : Options} (deterministic : options.deterministic → P.Deterministic)
    (semantic : options.semanticReadOnce → P.SemanticReadOnce) (free : options.nullPathFree → P.NullPathFree)
    (syntactic : options.syntacticReadOnce → P.SyntacticReadOnce) : Satisfiable (B.formula options) := by
  have chosen (i) : ∃ steps, ∀ ending, i < B.outcomes.size → B.outcome i = some ending →
      Route (V.MayStep i ending) (B.states + ending) B.source steps := by
    by_cases ends : ∃ ending, i < B.outcomes.size ∧ B.outcome i = some ending
    · obtain ⟨_, inside, outcome⟩ := ends
      exact (V.exists_route inside outcome).imp (by grind)
    · exact ⟨[], by grind⟩
  obtain ⟨route, chosen⟩ := Classical.skolem.1 chosen
  refine ⟨V.solution route, ?_⟩
  simp only [Block.formula, satisfies_append, satisfies_flatMap, satisfies_onlyIf, List.mem_range, Option.mem_toList]
  refine ⟨⟨fun i inside => ⟨reachNoWrongEnding inside, fun ending outcome => ?_⟩, (guessNothing <| deterministic ·)⟩,
    fun required => forbidClashes (free required) syntactic⟩
  have chosen := chosen i ending inside outcome
  obtain ⟨_, _, runs, follows, final⟩ := V.finishes outcome
  have small := V.ending_lt ((V.ends inside final ⟨_, runs, follows⟩).trans outcome)
  exact ⟨⟨⟨⟨choosePath small chosen, askWhatMatters small chosen outcome⟩, (followEdges small chosen <| deterministic ·)⟩,
    askNothingBanned⟩, (askOnce <| semantic ·.1)⟩

end Pebbling.States.View
