import Pebbling.Branching.Shared.StatePebbles

/-!
# Node-independent read-once programs (§7), on any DAG

A path asks for a node's thrifty variable at most once. So the node is white only before that query
and black only after it, and its state pebbles can be rounded down to whole ones. That gives the
number of the black-white game, which is no less than the fractional one. Only computation paths
have to be read-once.
-/

namespace Pebbling.NodeIndependent

open Program

variable {D : Dag} {k : Nat} {P : Program D k} {x : Nat → Fin k} {s t : Fin P.size} {v : Nat} {a : Fin k}
  {before after : List (Reading k)} {S : Input k → Prop}

/-- The constant input, with another answer for the thrifty variable of `v`. -/
def vary (D : Dag) (x : Nat → Fin k) (v : Nat) (a : Fin k) : Input k :=
  update (Input.constant x) (D.thrifty (.constant x) v) a

abbrev around (P : Program D k) (x : Nat → Fin k) : Neighbourhood P k := ⟨x, vary D x⟩

@[simp] theorem value_vary : D.value (vary D x v a) = update x v a := by
  refine funext (Dag.value_unique fun u => ?_)
  by_cases own : u = v
  · have : (D.children v).map (update x v a) = (D.children v).map x :=
      List.map_congr_left fun c hc => if_neg (Nat.ne_of_lt (D.child_lt hc))
    simp [own, this, vary, Dag.thrifty]
  · simp [vary, update, own, Dag.thrifty, Input.constant]

theorem follows_vary {path : List (Reading k)} (h : Follows (.constant x) path)
    (unasked : D.thrifty (.constant x) v ∉ asked path) : Follows (vary D x v a) path :=
  h.congr fun _ mem => update_of_ne (ne_of_mem_of_not_mem mem unasked)

/-- A rectangle that has the constant input has its variation to any value that occurs. -/
theorem vary_mem (rectangle : D.IsRectangle S) (base : S (.constant x)) {J : Input k} (mem : S J)
    (value : D.value J v = a) : S (vary D x v a) :=
  rectangle _ fun u _ => if own : u = v then ⟨J, mem, by simp [own, value]⟩ else ⟨_, base, by simp [update, own]⟩

/-- The state *pins* the node: all inputs that pass it have one value there. -/
def Pins (P : Program D k) (s : Fin P.size) (v : Nat) : Prop :=
  ∀ I J, P.Passes I s → P.Passes J s → D.value I v = D.value J v

theorem pins (independent : P.NodeIndependent) (passes : P.Passes (.constant x) s)
    (pebbled : (around P x).Black s v ∨ (around P x).White s v) : Pins P s v := by
  have same (I) (other : P.Passes I s) : D.value I v = x v :=
    (around P x).eq_of_passes pebbled (vary_mem (independent s).2 passes other rfl)
  exact fun I J one other => (same I one).trans (same J other).symm

/-- Proposition 7.4: if the thrifty query to `v` puts black on it or takes white off, then each child
was black before, or is white afterwards. -/
theorem child_pebbled (independent : P.NodeIndependent) (once : P.SemanticReadOnce) {r : Reading k}
    (c : P.Computation (.constant x) before s (r :: after)) (edge : (x v, t) ∈ P.edges s)
    (next : P.Computation (.constant x) (before ++ [r]) t after) (query : r.1 = D.thrifty (.constant x) v)
    (works : ¬(((around P x).Black t v → (around P x).Black s v) ∧ ((around P x).White s v → (around P x).White t v)))
    {u : Nat} (child : u ∈ D.children v) (not_black : ¬(around P x).Black s u) : (around P x).White t u := by
  have label := c.next.1
  have below := D.child_lt child
  have step {b} (reaches : P.Reaches (vary D x u b) s) : P.Reaches (vary D x u b) t :=
    reaches.next label (by simpa [query, vary, update, Dag.thrifty, Input.constant, Nat.ne_of_gt below] using edge)
  -- The query tells some value of `v` apart from the correct one.
  obtain ⟨a, reaches, told⟩ : ∃ a, P.Reaches (vary D x v a) s ∧
      (P.Reaches (vary D x v a) t → P.Finishes (vary D x v a) t ∧ ¬P.Finishes (vary D x v a) s) := by
    simp only [Neighbourhood.Black, Neighbourhood.White] at works
    grind
  -- With another value of the child the query is not thrifty, and cannot tell.
  have stuck (b) (other : b ≠ x u) (arrives : P.Reaches (vary D x u b) s) : ¬P.Finishes (vary D x u b) t := by
    intro finishes
    let y := update (update x v a) u b
    let K : Input k := update (Input.constant y) r.1 (x v)
    have values : ∀ w, D.value K w = y w := Dag.value_unique fun w => if_neg fun same => by
      obtain ⟨rfl, arguments⟩ := Variable.mk.inj (same.trans query)
      exact other (by simpa [y] using List.map_inj_left.1 arguments u child)
    have mixed {S} (rectangle : D.IsRectangle S) (one : S (vary D x v a)) (two : S (vary D x u b)) : S K :=
      rectangle K fun w _ => if own : w = u then ⟨_, two, by simp [values, y, own]⟩
        else ⟨_, one, by simp [values, y, update, own]⟩
    have value : D.value K v = a := by simp [values, y, update, Nat.ne_of_gt below]
    have taken : (K r.1, t) ∈ P.edges s := by simpa [K] using edge
    have here := mixed (independent s).1 reaches arrives
    have there := vary_mem (independent t).1 next.passes.1 (here.next label taken) value
    have through := mixed (independent t).2 ⟨there, (told there).1⟩ ⟨step arrives, finishes⟩
    exact (told there).2 (vary_mem (independent s).2 c.passes ⟨here, through.2.previous label taken⟩ value).2
  obtain ⟨b, arrives, other⟩ : ∃ b, P.Reaches (vary D x u b) s ∧ b ≠ x u := by
    simpa [Neighbourhood.Black] using not_black
  have later : D.thrifty (.constant x) u ∈ asked after := Decidable.by_contra fun unasked =>
    have ⟨_, leaves, final⟩ := next.leaves
    stuck b other arrives ⟨_, _, leaves, follows_vary next.follows_after unasked, final⟩
  have unasked : D.thrifty (.constant x) u ∉ asked before := by
    have := once _ _ c.isComplete c.follows
    grind
  intro b
  have arrives : P.Reaches (vary D x u b) s := ⟨_, c.arrives, follows_vary c.follows_before unasked⟩
  exact ⟨step arrives, fun finishes => Decidable.by_contra fun other => stuck b other arrives finishes⟩

variable {goal : Goal} {game : Game} {ending : Ending} {limit : Nat} (white : game = .blackWhite ∨ game = .fractional)

/-- Proposition 7.5, turned round: the rounded state pebbles along a path are a pebbling. -/
theorem wins (solves : P.Solves goal) (wanted : D.Wants goal (.constant x)) (independent : P.NodeIndependent)
    (once : P.SemanticReadOnce) (two : 2 ≤ k)
    (few : ∀ s, P.Passes (.constant x) s → count (D.varying goal) (Pins P s) ≤ limit ∧
      ∀ v, P.label s = .query (D.thrifty (.constant x) v) →
        count (D.varying goal) (fun u => Pins P s u ∨ u ∈ D.children v) ≤ limit)
    (c : P.Computation (.constant x) before s after) :
    (BoundedGame.ofWhole D goal game ending limit (by grind)).Wins ((around P x).Black s) ((around P x).White s) := by
  let B := BoundedGame.ofWhole D goal game ending limit (by grind)
  let N := around P x
  have digits : B.digits = D.varying goal := Nat.mul_one _
  have has_white : B.game ≠ .black := by grind
  have within {s} (passes : P.Passes (.constant x) s) : B.Within (N.Black s) (N.White s) :=
    ⟨fun _ => N.disjoint two,
      digits ▸ Nat.le_trans (count_mono fun _ _ => pins independent passes) (few s passes).1, (has_white · |>.elim)⟩
  induction after generalizing before s with
  | nil =>
    refine .done (within c.passes) (fun v root a reaches => ?_) fun _ _ => N.not_white two fun _ => c.isFinal.finishes
    obtain rfl : v = D.root := by simpa using root
    simpa using (solves.same_root wanted c.isFinal c.passes.1 reaches).symm
  | cons r after ih =>
    have ⟨label, t, edge, next⟩ := c.next
    let v := r.1.node
    have others (u) (other : r.1 ≠ D.thrifty (.constant x) u) :=
      N.along (d := u) (t := t) label fun a => by simpa [N, vary, update, other] using edge
    have elsewhere (u) (other : u ≠ v) := others u fun same => other (congrArg (·.node) same).symm
    by_cases works : (N.Black t v → N.Black s v) ∧ (N.White s v → N.White t v)
    · exact (ih next).free (within c.passes) (by grind)
    have query : r.1 = D.thrifty (.constant x) v := Decidable.by_contra fun other => works (others v other)
    have children := @child_pebbled _ _ _ _ _ _ _ _ _ independent once _ c edge next query works
    -- Step (2'): the children that are not black are guessed first.
    have guessed : B.Within (N.Black s) fun u => N.White s u ∨ u ∈ D.children v ∧ ¬N.Black s u := by
      refine ⟨fun u black => by simpa [black] using N.disjoint two black, ?_, (has_white · |>.elim)⟩
      have := @pins _ _ _ _ s (independent := independent) (passes := c.passes)
      exact digits ▸ Nat.le_trans (count_mono (by grind)) ((few s c.passes).2 v (query ▸ label))
    refine .free ((ih next).work guessed (P.asks_variables _ _ label).1 ?_ ?_) (within c.passes) (by grind)
    all_goals simp only [Nat.div_one]; grind

include white in
/-- Lemma 7.6: a state with few pebbles of its own is charged only for thrifty queries, which give
the children away. -/
theorem lower_bound (solves : P.Solves goal) (independent : P.NodeIndependent) (once : P.SemanticReadOnce)
    {a b : Nat} (b_pos : 0 < b) (needs : D.NeedsFor goal game ending (a / b)) : k ^ a ≤ P.size ^ b := by
  obtain few | two := Nat.lt_or_ge k 2
  · exact P.pow_le_size few a b
  suffices (k ^ 1) ^ a ≤ P.size ^ b by simpa
  refine pow_le_of_limits (by omega) P.start.pos b_pos fun limit below => ?_
  refine (BoundedGame.ofWhole D goal game ending limit (by grind)).argument (by omega) needs below
    (fun x s F => P.Passes (.constant x) s ∧ if limit < count (D.varying goal) (Pins P s) then F = Pins P s
      else ∃ v, P.label s = .query (D.thrifty (.constant x) v) ∧ F = fun u => Pins P s u ∨ u ∈ D.children v)
    (fun x zero few => ?_) ?_
  · simp only [BoundedGame.digits, Nat.mul_one] at zero few
    have wanted := Dag.wants_constant zero
    have ⟨_, c⟩ := solves.computation wanted
    refine (wins white solves wanted independent once two (fun s passes => ?_) c).isWon
      ((around P x).not_black_start two)
    have own : ¬limit < count (D.varying goal) (Pins P s) := fun many =>
      Nat.not_le.2 many (few s _ ⟨passes, by rw [if_pos many]⟩)
    exact ⟨by omega, fun v label => few s _ ⟨passes, by rw [if_neg own]; exact ⟨v, label, rfl⟩⟩⟩
  · intro x y s F G ⟨one, hF⟩ ⟨other, hG⟩ _ u _ mem
    suffices D.value (.constant x) u = D.value (.constant y) u by simpa
    split at hF
    · exact (hF ▸ mem) _ _ one other
    rw [if_neg ‹_›] at hG
    obtain ⟨v, label, rfl⟩ := hF
    obtain ⟨w, label', _⟩ := hG
    have same := Label.query.inj (label.symm.trans label')
    obtain rfl : v = w := congrArg (·.node) same
    exact mem.elim (· _ _ one other) (Dag.thrifty_eq_iff.1 same u)

end Pebbling.NodeIndependent
