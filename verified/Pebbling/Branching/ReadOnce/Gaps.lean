import Pebbling.Branching.ReadOnce.Latin
import Pebbling.Branching.Shared.Paths

/-!
# What a state of a deterministic read-once program knows

A variable is *past* at a state if some path to the state asks for it. An input that reaches the
state is *completed* by giving the other variables any answers. The root's value then depends on
those answers alone. A node is *open* if its thrifty variable in some completion is not past: that
is a gap in the sense of Definition 5.2.
-/

namespace Pebbling.ReadOnce

open Program

variable {D : Dag} {k : Nat} {P : Program D k} {I I' J K : Input k} {s t : Fin P.size} {v c c' : Nat}
  {q : Variable k} {before after : List (Reading k)}

/-- In a deterministic program some input follows each path, so the two kinds of read-once are one. -/
theorem syntactic_of_semantic [NeZero k] (computes : P.Computes) (deterministic : P.Deterministic)
    (once : P.SemanticReadOnce) : P.SyntacticReadOnce := by
  intro path ⟨t, runs, final⟩
  suffices ∀ s, P.Path s path t → ∀ before I, P.Path P.start before s → Follows I before →
      ∃ K, Follows K (before ++ path) from
    have ⟨K, follows⟩ := this _ runs [] (fun _ => 0) (.nil _) follows_nil
    once K path ⟨t, runs, final⟩ follows
  clear runs final
  intro s runs
  induction runs with
  | nil => exact fun _ I _ follows => ⟨I, by simpa⟩
  | @cons s q a _ _ _ label edge _ ih =>
    intro before I arrives follows
    have ⟨_, taken, _, _, leaves, later, final⟩ := (deterministic.passes computes ⟨_, arrives, follows⟩).2.next label
    have distinct := once I _ ⟨_, arrives.append (.cons label taken leaves), final⟩ (by simp [follows, later])
    have changed : Follows (update I q a) before := follows.congr (by grind [update])
    simpa only [List.append_assoc, List.singleton_append] using
      ih _ (update I q a) (arrives.append (.cons label edge (.nil _))) (by simpa)

def Past (P : Program D k) (s : Fin P.size) (q : Variable k) : Prop := ∃ path, P.Path P.start path s ∧ q ∈ asked path

open Classical in
/-- The completion of `I` by `J`. -/
noncomputable def complete (P : Program D k) (s : Fin P.size) (I J : Input k) : Input k :=
  fun q => if Past P s q then I q else J q

def Open (P : Program D k) (s : Fin P.size) (I : Input k) (v : Nat) : Prop :=
  ∃ J, ¬Past P s (D.thrifty (complete P s I J) v)

/-- The node has the same value in each completion of one input as in that of the other. -/
def Agree (P : Program D k) (s : Fin P.size) (I I' : Input k) (v : Nat) : Prop :=
  ∀ J, D.value (complete P s I J) v = D.value (complete P s I' J) v

@[simp] theorem complete_self : complete P s I I = I := by funext q; simp [complete]

theorem complete_update (gap : ¬Past P s q) (a : Fin k) :
    complete P s I (update J q a) = update (complete P s I J) q a := by
  funext r
  grind [complete, update]

theorem follows_complete (arrives : P.Path P.start before s) (follows : Follows I before) :
    Follows (complete P s I J) before :=
  follows.congr fun _ mem => if_pos ⟨_, arrives, mem⟩

theorem Past.later {path : List (Reading k)} (past : Past P s q) (leads : P.Path s path t) : Past P t q :=
  have ⟨_, arrives, mem⟩ := past
  ⟨_, arrives.append leads, by simp only [asked, List.map_append, List.mem_append]; exact .inl mem⟩

/-- A completion at a state is one at each earlier state too. -/
theorem complete_earlier {path : List (Reading k)} (leads : P.Path s path t) :
    complete P s I (complete P t I J) = complete P t I J := by
  funext q
  have := fun past : Past P s q => past.later leads
  grind [complete]

theorem Open.earlier {path : List (Reading k)} (h : Open P t I v) (leads : P.Path s path t) : Open P s I v :=
  have ⟨J, gap⟩ := h
  ⟨complete P t I J, by rw [complete_earlier leads]; exact fun past => gap (past.later leads)⟩

/-- An open node can take any value. -/
theorem Open.takes (h : Open P s I v) (a : Fin k) : ∃ J, D.value (complete P s I J) v = a :=
  have ⟨_, gap⟩ := h
  ⟨_, complete_update gap a ▸ Dag.value_update_thrifty a⟩

/-- The two subtrees of a node, and its table, can be completed independently. -/
theorem exists_joint (tree : IsBinaryTree D) (forks : D.Forks v c c') (left right table : Input k) :
    ∃ J, ∀ I, D.thrifty (complete P s I J) v =
        entry D v c (D.value (complete P s I left) c) (D.value (complete P s I right) c') ∧
      ∀ q, q.node = v → complete P s I J q = complete P s I table q := by
  refine ⟨graft D c left (graft D c' right table), fun I => ⟨?_, fun q own => ?_⟩⟩
  · rw [thrifty_eq_entry forks]
    congr 1 <;> refine value_congr fun q below => ?_
    · simp [complete, graft, below]
    · simp [complete, graft, below, tree.disjoint forks.symm below]
  · simp [complete, graft, own, forks.not_below, forks.symm.not_below]

/-- The hypotheses of Theorem 1.1. -/
structure Setting (P : Program D k) : Prop where
  tree : IsBinaryTree D
  two : 2 ≤ k
  computes : P.Computes
  deterministic : P.Deterministic
  once : P.SyntacticReadOnce

namespace Setting

variable (setting : Setting P)

include setting

theorem not_past (c : P.Computation I before s after) (later : q ∈ asked after) : ¬Past P s q := by
  intro ⟨_, arrives, earlier⟩
  have ⟨t, leaves, final⟩ := c.leaves
  have := setting.once _ ⟨t, arrives.append leaves, final⟩
  grind

theorem computation (arrives : P.Path P.start before s) (follows : Follows I before) :
    ∃ after, P.Computation I before s after :=
  have ⟨_, after, c⟩ := (setting.deterministic.passes setting.computes ⟨_, arrives, follows⟩).computation
  ⟨after, arrives, c.leaves, follows, c.follows_after⟩

/-- Proposition 4.1: the rest of the program cannot tell by which path it was reached. -/
theorem agree_root (one : P.Reaches I s) (other : P.Reaches I' s) : Agree P s I I' D.root := by
  intro J
  have ⟨_, arrives, follows⟩ := one
  have ⟨_, arrives', follows'⟩ := other
  have ⟨_, c⟩ := setting.computation arrives (follows_complete (J := J) arrives follows)
  exact c.same_root setting.computes.solves nofun ⟨_, arrives', follows_complete arrives' follows'⟩
    (c.follows_after.congr fun q later => by simp [complete, setting.not_past c later])

/-- Proposition 5.8: the root depends on each thrifty variable, if the tables above it are Latin. -/
theorem root_depends (latin : IsLatin D I) (hv : v < D.nodes) (outside : ∀ q, ¬D.Below v q.node → K q = I q) :
    ∃ a, D.value (update K (D.thrifty K v) a) D.root ≠ D.value K D.root := by
  have ⟨a, other⟩ := exists_other setting.two (D.value K v)
  refine ⟨a, fun same => other ?_⟩
  have changed (q) (out : ¬D.Below v q.node) : update K (D.thrifty K v) a q = I q :=
    (if_neg fun (own : q = _) => out (own ▸ .refl)).trans (outside q out)
  rw [← (same_root setting.tree hv fun q out => ⟨changed q out, outside q out⟩).2 latin same, Dag.value_update_thrifty]

/-- So a path that has not asked for that variable yet still has to. -/
theorem asks_later (latin : IsLatin D I) (hv : v < D.nodes) (c : P.Computation K before s after)
    (outside : ∀ q, ¬D.Below v q.node → K q = I q) (unasked : D.thrifty K v ∉ asked before) :
    D.thrifty K v ∈ asked after := by
  have ⟨a, differs⟩ := setting.root_depends latin hv outside
  refine Decidable.by_contra fun never => differs (c.same_root setting.computes.solves nofun ?_ ?_).symm
  · exact ⟨_, c.arrives, c.follows_before.congr (by grind [update])⟩
  · exact c.follows_after.congr (by grind [update])

/-- Proposition 5.10: a variable that can still be thrifty, and has not been asked, is not past. -/
theorem unasked_not_past (latin : IsLatin D I) (hv : v < D.nodes) (arrives : P.Path P.start before s)
    (own : Follows I before) (follows : Follows K before) (unasked : D.thrifty K v ∉ asked before) :
    ¬Past P s (D.thrifty K v) := by
  have grafted : Follows (graft D v K I) before := fun r mem => by grind [graft, Follows]
  have ⟨after, c⟩ := setting.computation arrives grafted
  rw [← thrifty_graft (I := I)] at unasked ⊢
  exact setting.not_past c (setting.asks_later latin hv c (fun _ out => if_neg out) unasked)

variable (latin : IsLatin D I) (hv : v < D.nodes) (one : P.Reaches I s) (other : P.Reaches I' s)

include latin hv one other

/-- Proposition 5.12: a gap of one input is a gap of the other, in the same completion. -/
theorem same_gap (gap : ¬Past P s (D.thrifty (complete P s I J) v)) :
    D.thrifty (complete P s I' J) v = D.thrifty (complete P s I J) v := by
  have inside (L : Input k) : D.thrifty (complete P s L (graft D v J I)) v = D.thrifty (complete P s L J) v :=
    Dag.thrifty_eq_iff.2 fun c child => value_congr fun q below => by
      simp [complete, graft, Dag.Below.trans (.child Dag.Below.refl child) below]
  have ⟨a, differs⟩ := setting.root_depends (K := complete P s I (graft D v J I)) latin hv
    fun q out => by simp [complete, graft, out]
  refine Decidable.by_contra fun moved => differs ?_
  rw [inside, ← complete_update gap, setting.agree_root one other, setting.agree_root one other,
    complete_update gap, Dag.value_update_other (by simpa [inside] using moved)]

theorem same_open (h : Open P s I v) : Open P s I' v :=
  have ⟨J, gap⟩ := h
  ⟨J, setting.same_gap latin hv one other gap ▸ gap⟩

/-- A gap can imitate any value of its node, so the tables above an open node hide nothing. -/
theorem agree_of_open (h : Open P s I v) : Agree P s I I' v := by
  intro J
  have ⟨G, gap⟩ := h
  let a := D.value (complete P s I' J) v
  let imitation := update G (D.thrifty (complete P s I G) v) a
  have first : D.value (complete P s I imitation) v = a := complete_update gap a ▸ Dag.value_update_thrifty a
  have second : D.value (complete P s I' imitation) v = a := by
    rw [complete_update gap, ← setting.same_gap latin hv one other gap, Dag.value_update_thrifty]
  have inside (L M : Input k) : D.value (complete P s L (graft D v M I)) v = D.value (complete P s L M) v :=
    value_congr fun q below => by simp [complete, graft, below]
  have roots (L : Input k) := same_root (I := complete P s L I) (J := complete P s L (graft D v J I))
    (K := complete P s L (graft D v imitation I)) setting.tree hv fun q out => by simp [complete, graft, out]
  simp only [inside] at roots
  refine ((roots I).2 (by rw [complete_self]; exact latin) ?_).trans first
  rw [setting.agree_root one other, setting.agree_root one other]
  exact (roots I').1 second.symm

end Setting

end Pebbling.ReadOnce
