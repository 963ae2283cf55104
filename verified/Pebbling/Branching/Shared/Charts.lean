import Pebbling.Branching.Shared.Paths

/-!
# Building programs

A *chart* is a program unfolded into a tree, which is easy to write down and to reason about. Equal parts
of it become one state, so a list of its parts gives the program and bounds its size.
-/

namespace Pebbling

inductive Chart (k : Nat)
  | state (label : Label k) (next : Fin k → Chart k)
  /-- This takes no state, since a guess goes on the edges of the query before it. -/
  | guess (isAllowed : Fin k → Prop) (next : Fin k → Chart k)
  | fail

namespace Chart

variable {k : Nat}

abbrev State (k : Nat) := Label k × (Fin k → Chart k)

abbrev ask (q : Variable k) (next : Fin k → Chart k) : Chart k := .state (.query q) next

abbrev stop (label : Label k) : Chart k := .state label fun _ => .fail

def IsState (chart : Chart k) : Prop := ∃ label next, chart = .state label next

/-- The states that come first. -/
def Starts : Chart k → State k → Prop
  | .state label next, s => s = (label, next)
  | .guess isAllowed next, s => ∃ a, isAllowed a ∧ (next a).Starts s
  | .fail, _ => False

/-- Each label that the input can come to is right. -/
def IsSafe (I : Input k) (isRight : Label k → Prop) : Chart k → Prop
  | .state label next => isRight label ∧ ∀ q, label = .query q → (next (I q)).IsSafe I isRight
  | .guess isAllowed next => ∀ a, isAllowed a → (next a).IsSafe I isRight
  | .fail => True

/-- The input can come to an end. -/
def Ends (I : Input k) : Chart k → Prop
  | .state label next => ∀ q, label = .query q → (next (I q)).Ends I
  | .guess isAllowed next => ∃ a, isAllowed a ∧ (next a).Ends I
  | .fail => False

/-- The input can ask these variables in turn, and so come to this final label. -/
def Completes (I : Input k) (final : Label k) : Chart k → List (Variable k) → Prop
  | .state (.query q) next, path => ∃ rest, path = q :: rest ∧ (next (I q)).Completes I final rest
  | .state label _, path => path = [] ∧ final = label
  | .guess isAllowed next, path => ∃ a, isAllowed a ∧ (next a).Completes I final path
  | .fail, _ => False

/-- The input comes to this final label, and to no other. -/
def Answers (I : Input k) (final : Label k) (chart : Chart k) : Prop :=
  chart.Ends I ∧ chart.IsSafe I fun label => (∃ q, label = .query q) ∨ label = final

theorem answers_stop {I : Input k} {goal : Goal} (a : Fin k) : (stop (goal.label a)).Answers I (goal.label a) :=
  ⟨fun _ => (absurd · (goal.label_ne_query a _)), .inr rfl, fun _ => (absurd · (goal.label_ne_query a _))⟩

theorem Answers.ask {I : Input k} {final : Label k} {q : Variable k} {next : Fin k → Chart k} (h : (next (I q)).Answers I final) :
    (ask q next).Answers I final :=
  ⟨fun _ same => Label.query.inj same ▸ h.1, .inl ⟨q, rfl⟩, fun _ same => Label.query.inj same ▸ h.2⟩

/-- Each path asks only variables of the set, and none twice. -/
def AsksOnce (S : Variable k → Prop) : Chart k → Prop
  | .state label next => ∀ q, label = .query q → S q ∧ ∀ a, (next a).AsksOnce fun p => S p ∧ p ≠ q
  | .guess _ next => ∀ a, (next a).AsksOnce S
  | .fail => True

theorem AsksOnce.mono {S T : Variable k → Prop} {chart : Chart k} (h : chart.AsksOnce S) (more : ∀ q, S q → T q) :
    chart.AsksOnce T := by
  induction chart generalizing S T with
  | state _ _ ih => exact fun q own => ⟨more q (h q own).1, fun a => ih a ((h q own).2 a) fun p h => ⟨more p h.1, h.2⟩⟩
  | guess _ _ ih => exact fun a => ih a (h a) more
  | fail => trivial

theorem AsksOnce.ask {S T : Variable k → Prop} {q : Variable k} {next : Fin k → Chart k} (h : ∀ a, (next a).AsksOnce S)
    (own : T q) (others : ∀ p, S p → T p ∧ p ≠ q) : (ask q next).AsksOnce T :=
  fun _ same => Label.query.inj same ▸ ⟨own, fun a => (h a).mono others⟩

/-- So many `good` states lead from the charts of `first` to those of `later`. -/
def Leads (good : State k → Prop) (first later : Chart k → Prop) (count : Nat) : Prop :=
  ∃ states : List (State k), states.length ≤ count ∧ (∀ s ∈ states, good s) ∧
    ∀ chart, first chart ∨ (∃ s ∈ states, ∃ a, chart = s.2 a) → ∀ t, chart.Starts t →
      t ∈ states ∨ ∃ other, later other ∧ other.Starts t

variable {good : State k → Prop} {first middle later : Chart k → Prop} {m n : Nat}

theorem Leads.free (h : ∀ chart t, first chart → chart.Starts t → ∃ other, later other ∧ other.Starts t) :
    Leads good first later 0 := ⟨[], by simp, by simp, by grind⟩

theorem Leads.trans (one : Leads good first middle m) (other : Leads good middle later n) : Leads good first later (m + n) := by
  obtain ⟨early, _, _, leads⟩ := one
  obtain ⟨late, _, _, goesOn⟩ := other
  refine ⟨early ++ late, by grind, by grind, fun chart from' t starts => ?_⟩
  have onward (chart) (h) (starts) := (goesOn chart h t starts).imp_left (List.mem_append_right early)
  have through (h) := (leads chart h t starts).elim (.inl <| List.mem_append_left late ·)
    fun ⟨other, mem, starts⟩ => onward other (.inl mem) starts
  obtain own | ⟨s, mem, next⟩ := from'
  · exact through (.inl own)
  · exact (List.mem_append.1 mem).elim (through <| .inr ⟨s, ·, next⟩) fun mem => onward chart (.inr ⟨s, mem, next⟩) starts

theorem Leads.mono {first' later' : Chart k → Prop} (h : Leads good first later m) (fewer : ∀ chart, first' chart → first chart)
    (more : ∀ chart, later chart → later' chart) (le : m ≤ n) : Leads good first' later' n := by
  obtain ⟨states, _, all, leads⟩ := h
  exact ⟨states, by omega, all, fun chart h t starts =>
    (leads chart (h.imp_left (fewer chart)) t starts).imp_right fun ⟨other, mem, starts⟩ => ⟨other, more other mem, starts⟩⟩

theorem Leads.either {second : Chart k → Prop} (one : Leads good first later m) (other : Leads good second later n) :
    Leads good (fun chart => first chart ∨ second chart) later (m + n) := by
  obtain ⟨early, _, _, one⟩ := one
  obtain ⟨late, _, _, other⟩ := other
  refine ⟨early ++ late, by grind, by grind, fun chart from' t starts => ?_⟩
  have one (h) := (one chart h t starts).imp_left (List.mem_append_left late)
  have other (h) := (other chart h t starts).imp_left (List.mem_append_right early)
  obtain own | ⟨s, mem, next⟩ := from'
  · exact own.elim (one <| .inl ·) (other <| .inl ·)
  · exact (List.mem_append.1 mem).elim (one <| .inr ⟨s, ·, next⟩) (other <| .inr ⟨s, ·, next⟩)

/-- Each number below `m` has states of its own. -/
theorem Leads.each {first : Nat → Chart k → Prop} (h : ∀ i < m, Leads good (first i) later n) :
    Leads good (fun chart => ∃ i < m, first i chart) later (m * n) := by
  induction m with
  | zero => exact ⟨[], by simp, by simp, by simp⟩
  | succ m ih =>
    exact ((ih fun i _ => h i (by omega)).either (h m (by omega))).mono (fun _ => Nat.exists_lt_succ_right.1) (fun _ => id)
      (Nat.le_of_eq (Nat.succ_mul m n).symm)

theorem Leads.values {first : Fin k → Chart k → Prop} (h : ∀ a, Leads good (first a) later n) :
    Leads good (fun chart => ∃ a, first a chart) later (k * n) :=
  (Leads.each (first := fun i chart => ∃ small : i < k, first ⟨i, small⟩ chart) fun i small =>
    (h ⟨i, small⟩).mono (fun _ h => h.2) (fun _ => id) (Nat.le_refl _)).mono
    (fun _ ⟨a, own⟩ => ⟨a, a.2, a.2, own⟩) (fun _ => id) (Nat.le_refl _)

theorem Leads.state {label : Label k} {next : Fin k → Chart k} (own : good (label, next))
    (goesOn : ∀ a, later (next a) ∨ next a = .fail) : Leads good (· = .state label next) later 1 :=
  ⟨[(label, next)], by simp, by simpa, by
    rintro chart (rfl | ⟨s, mem, a, rfl⟩) t starts
    · exact .inl (by simpa [Starts] using starts)
    · obtain rfl := List.mem_singleton.1 mem
      exact (goesOn a).elim (fun h => .inr ⟨_, h, starts⟩) fun h => by simp [show next a = .fail from h, Starts] at starts⟩

/-- What survives each guess holds for the first states. -/
theorem Starts.holds {holds : Chart k → Prop} {chart : Chart k} {s : State k} (starts : chart.Starts s) (h : holds chart)
    (guesses : ∀ isAllowed next, holds (.guess isAllowed next) → ∀ a, isAllowed a → holds (next a)) : holds (.state s.1 s.2) := by
  induction chart with
  | state => exact (show s = _ from starts) ▸ h
  | guess _ _ ih => exact starts.elim fun a allowed => ih a allowed.2 (guesses _ _ h a allowed.1)
  | fail => exact starts.elim

theorem Starts.completes {I : Input k} {final : Label k} {path : List (Variable k)} {chart : Chart k} {s : State k}
    (starts : chart.Starts s) (h : (Chart.state s.1 s.2).Completes I final path) : chart.Completes I final path := by
  induction chart with
  | state => rwa [show s = _ from starts] at h
  | guess _ _ ih => exact starts.imp fun a allowed => ⟨allowed.1, ih a allowed.2⟩
  | fail => exact starts.elim

variable {D : Dag}

/-- What the program of a chart does. -/
structure Runs (P : Program D k) (chart : Chart k) : Prop where
  ends : ∀ I, chart.Ends I → P.Finishes I P.start
  safe : ∀ {I isRight path t}, chart.IsSafe I isRight → P.Path P.start path t → Follows I path →
    isRight (P.label t) ∧ ∀ r ∈ path, isRight (.query r.1)
  once : ∀ {S}, chart.AsksOnce S → P.SyntacticReadOnce
  completes : ∀ {I path t}, P.Path P.start path t → Follows I path → P.IsFinal t → chart.Completes I (P.label t) (asked path)

theorem Runs.solves {P : Program D k} {chart : Chart k} {goal : Goal} (runs : Runs P chart)
    (answers : ∀ I, chart.Answers I (goal.label (D.value I D.root))) : P.Solves goal := by
  have right (I t) (reaches : P.Reaches I t) (final : P.IsFinal t) : P.label t = goal.label (D.value I D.root) :=
    have ⟨_, path, follows⟩ := reaches
    (runs.safe (answers I).2 path follows).1.resolve_left fun found => found.elim final
  cases goal
  · exact fun I => ⟨runs.ends I (answers I).1, right I⟩
  · exact fun I => ⟨fun _ => runs.ends I (answers I).1, right I⟩

def IsDeterministic (s : State k) : Prop := ∀ q, s.1 = .query q → ∀ a, (s.2 a).IsState

open Classical in
theorem Leads.program {chart : Chart k} (h : Leads good (· = chart) (fun _ => False) n) (start : chart.IsState)
    (has : ∀ s q, good s → s.1 = .query q → D.Has q) :
    ∃ P : Program D k, P.size ≤ n ∧ Runs P chart ∧ ((∀ s, good s → IsDeterministic s) → P.Deterministic) := by
  obtain ⟨states, few, all, closed⟩ := h
  obtain ⟨label, next, rfl⟩ := start
  have number (t) (mem : t ∈ states) : ∃ s : Fin states.length, states[s] = t ∧ states.idxOf t = s :=
    ⟨⟨_, List.idxOf_lt_length_of_mem mem⟩, List.getElem_idxOf _, rfl⟩
  obtain ⟨start, first, _⟩ := number (label, next) (by simpa using closed _ (.inl rfl) _ rfl)
  have follows (s : Fin states.length) (a t) (starts : (states[s].2 a).Starts t) : t ∈ states := by
    simpa using closed _ (.inr ⟨_, List.getElem_mem s.2, a, rfl⟩) t starts
  let isEdge (s : Fin states.length) (e : Fin k × Fin states.length) : Prop :=
    (states[s].2 e.1).Starts states[e.2] ∧ states.idxOf states[e.2] = e.2
  let P : Program D k := ⟨states.length, start, fun s => states[s].1, fun s => (allPairs k states.length).filter (isEdge s ·),
    fun s q => has _ q (all _ (List.getElem_mem s.2))⟩
  have edge (s : Fin states.length) (a) (t : Fin states.length) : (a, t) ∈ P.edges s ↔ isEdge s (a, t) :=
    List.mem_filter.trans ((and_iff_right (mem_allPairs _)).trans decide_eq_true_iff)
  refine ⟨P, few, ⟨fun I ends => ?_, fun {I isRight path t} safe path' follows => ?_, fun once _ ⟨_, path, _⟩ => ?_,
    fun {I path t} path' follows final => ?_⟩, fun plain s query a => ?_⟩
  · suffices ∀ chart : Chart k, chart.Ends I → ∃ t, chart.Starts t ∧ ∀ s : Fin states.length, states[s] = t → P.Finishes I s from
      (this _ ends).elim fun _ found => found.2 start (first.trans (Eq.symm found.1))
    intro chart ends
    induction chart with
    | fail => exact ends.elim
    | guess _ _ ih => exact ends.elim fun a h => (ih a h.2).imp fun _ found => ⟨⟨a, h.1, found.1⟩, found.2⟩
    | state label next ih =>
      refine ⟨_, rfl, fun s same => ?_⟩
      have own : P.label s = label := congrArg (·.1) same
      by_cases final : P.IsFinal s
      · exact final.finishes
      obtain ⟨q, query⟩ : ∃ q, P.label s = .query q := by simpa [Program.IsFinal] using final
      obtain ⟨_, starts, finishes⟩ := ih (I q) (ends q (own ▸ query))
      obtain ⟨t, rfl, least⟩ := number _ (follows s (I q) _ (by rw [same]; exact starts))
      exact (finishes t rfl).previous query ((edge s _ t).2 ⟨by simp only [same]; exact starts, least⟩)
  · have safe : (Chart.state states[start].1 states[start].2).IsSafe I isRight := by rw [first]; exact safe
    suffices ∀ {s t : Fin P.size} {path}, P.Path s path t → Follows I path →
        (Chart.state (states[s]'s.2).1 (states[s]'s.2).2).IsSafe I isRight →
        isRight (P.label t) ∧ ∀ r ∈ path, isRight (.query r.1) from this path' follows safe
    intro s t path walk follows safe
    induction walk with
    | nil => exact ⟨safe.1, by simp⟩
    | @cons s q a t _ _ query mem _ ih =>
      obtain rfl : I q = a := follows (q, a) (by simp)
      have rest := ih (fun r mem => follows r (by simp [mem])) (((edge s _ t).1 mem).1.holds (holds := IsSafe I isRight) (safe.2 q query) fun _ _ => id)
      exact ⟨rest.1, List.forall_mem_cons.2 ⟨query ▸ safe.1, rest.2⟩⟩
  · suffices ∀ {s t : Fin P.size} {path S}, P.Path s path t → (Chart.state (states[s]'s.2).1 (states[s]'s.2).2).AsksOnce S →
        (asked path).Nodup ∧ ∀ q ∈ asked path, S q from (this path (by rw [first]; exact once)).1
    intro s t path S walk once
    induction walk generalizing S with
    | nil => simp
    | @cons s q a t _ _ query mem _ ih =>
      have rest := ih (((edge s _ t).1 mem).1.holds (holds := AsksOnce _) ((once q query).2 a) fun _ _ h a _ => h a)
      exact ⟨List.nodup_cons.2 ⟨fun again => (rest.2 q again).2 rfl, rest.1⟩,
        List.forall_mem_cons.2 ⟨(once q query).1, (rest.2 · · |>.1)⟩⟩
  · suffices ∀ {s t : Fin P.size} {path}, P.Path s path t → Follows I path → P.IsFinal t →
        (Chart.state (P.label s) (states[s]'s.2).2).Completes I (P.label t) (asked path) from
      Starts.completes (chart := .state label next) first (this path' follows final)
    intro s t path walk follows final
    induction walk with
    | nil s => cases own : P.label s <;> first | exact (final _ own).elim | exact ⟨rfl, rfl⟩
    | @cons s q a t _ _ query mem _ ih =>
      obtain ⟨rfl, later⟩ := follows_cons.1 follows
      exact query ▸ ⟨_, rfl, ((edge s _ t).1 mem).1.completes (ih later final)⟩
  · obtain ⟨q, query⟩ : ∃ q, P.label s = .query q := by simpa [Program.IsFinal] using query
    obtain ⟨label, next, same⟩ := plain _ (all _ (List.getElem_mem s.2)) q query a
    have same : (states[s]'s.2).2 a = .state label next := same
    obtain ⟨t, found, least⟩ := number (label, next) (follows s a _ (by rw [same]; rfl))
    have one : (allPairs k states.length).count (a, t) = 1 := by rw [(nodup_allPairs ..).count, if_pos (mem_allPairs _)]
    refine Eq.trans ?_ one
    rw [List.count, List.countP_filter]
    refine List.countP_congr ?_
    rintro ⟨b, u⟩ -
    simp only [Bool.and_eq_true, decide_eq_true_eq, beq_iff_eq, Prod.mk.injEq, and_congr_right_iff]
    rintro rfl
    simp only [isEdge, same, Starts]
    exact ⟨fun h => Fin.ext (by rw [← h.2, h.1, least]), fun eq => eq ▸ ⟨found, by rw [found, least]⟩⟩

/-- A state of a deterministic program. -/
def IsPlain (D : Dag) (s : State k) : Prop := IsDeterministic s ∧ ∀ q, s.1 = .query q → D.Has q

theorem isPlain_ask (q : Variable k) (next : Fin k → Chart k) (has : D.Has q) (states : ∀ a, (next a).IsState) :
    IsPlain D (.query q, next) := ⟨fun _ _ => states, by simpa using has⟩

theorem leads_stop (goal : Goal) : Leads (IsPlain D) (∃ a : Fin k, · = stop (goal.label a)) (fun _ => False) k := by
  refine (Leads.values fun a => Leads.state ?_ fun _ => .inr rfl).mono (fun _ => id) (fun _ => id) (Nat.le_of_eq (Nat.mul_one k))
  exact ⟨fun q => (absurd · (goal.label_ne_query a q)), fun q => (absurd · (goal.label_ne_query a q))⟩

theorem Leads.deterministic {chart : Chart k} (h : Leads (IsPlain D) (· = chart) (fun _ => False) n) (start : chart.IsState) :
    ∃ P : Program D k, P.size ≤ n ∧ Runs P chart ∧ P.Deterministic :=
  have ⟨P, size, runs, deterministic⟩ := h.program start fun _ q own => own.2 q
  ⟨P, size, runs, deterministic fun _ own => own.1⟩

end Pebbling.Chart
