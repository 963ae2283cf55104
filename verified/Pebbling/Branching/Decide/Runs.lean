import Pebbling.Branching.Decide.Reachable
import Pebbling.Branching.Shared.Queries

/-! Running a program on every input. Inputs that the program cannot tell apart share a run. -/

namespace Pebbling

variable {k : Nat} {D : Dag}

/-- What the properties need to know of one input. -/
structure Run (P : Program D k) where
  input : Input k
  values : Array (Fin k)
  reached : List (Fin P.size)
  passed : List (Fin P.size)

variable {P : Program D k} {I J : Input k}

def Run.of (P : Program D k) (I : Input k) : Run P :=
  let reached := P.reachable (fun r => I r.1 = r.2) P.start
  { input := I
    values := .ofFn (n := D.nodes) (D.value I ·)
    reached
    passed := reached.filter (P.canFinish fun r => I r.1 = r.2) }

variable [NeZero k]

def Run.value (run : Run P) (v : Nat) : Fin k := run.values[v]?.getD 0

/-- The variables that the run depends on: the thrifty ones, and then those that it asks for. -/
def Run.inspected (run : Run P) : List (Variable k) :=
  (List.range D.nodes).map (fun v => ⟨v, (D.children v).map run.value⟩) ++
    run.reached.reverse.filterMap fun s => match P.label s with | .query q => some q | _ => none

/-- The input behaves as the run says. -/
structure Run.Describes (run : Run P) (I : Input k) : Prop where
  follows : ∀ path, P.IsComplete path → (Follows run.input path ↔ Follows I path)
  value : ∀ v < D.nodes, run.value v = D.value I v
  reached : ∀ s, s ∈ run.reached ↔ P.Reaches I s
  passed : ∀ s, s ∈ run.passed ↔ P.Passes I s

theorem Run.describes (same : ∀ q ∈ (Run.of P J).inspected, D.Has q → J q = I q) : (Run.of P J).Describes I := by
  have own {v} (hv : v < D.nodes) : (Run.of P J).value v = D.value J v := by simp [Run.value, Run.of, hv]
  have value (v) (hv : v < D.nodes) : D.value J v = D.value I v := by
    induction v using Nat.strongRecOn with | _ v ih =>
    have inside {c} (child : c ∈ D.children v) := Nat.lt_trans (D.child_lt child) hv
    have mem : D.thrifty J v ∈ (Run.of P J).inspected := List.mem_append_left _ <| List.mem_map.2
      ⟨v, List.mem_range.2 hv, congrArg _ (List.map_congr_left fun _ child => own (inside child))⟩
    rw [Dag.value_eq, Dag.value_eq I, same _ mem ⟨hv, by simp [Dag.thrifty]⟩,
      Dag.thrifty_eq_iff.2 fun c child => ih c (D.child_lt child) (inside child)]
  have follows {s path t} (leads : P.Path s path t) (reaches : P.Reaches J s) : Follows J path ↔ Follows I path := by
    induction leads with
    | nil => simp
    | @cons s q _ _ _ _ label edge _ ih =>
      have mem : q ∈ (Run.of P J).inspected := List.mem_append_right _ <| List.mem_filterMap.2
        ⟨s, List.mem_reverse.2 (Program.mem_reachable.2 reaches), by rw [label]⟩
      rw [follows_cons, follows_cons, ← same q mem (P.asks_variables s q label)]
      exact and_congr_right fun answer => ih (reaches.next label (answer ▸ edge))
  have reached (s) : s ∈ (Run.of P J).reached ↔ P.Reaches I s :=
    Program.mem_reachable.trans (exists_congr fun _ => and_congr_right (follows · Program.reaches_start))
  refine ⟨fun _ ⟨_, leads, _⟩ => follows leads Program.reaches_start, fun v hv => (own hv).trans (value v hv), reached,
    fun s => List.mem_filter.trans ?_⟩
  rw [Program.Passes, ← reached, Program.canFinish_iff]
  exact and_congr_right fun mem => exists_congr fun _ => exists_congr fun _ => and_congr_right fun leads =>
    and_congr_left' (follows leads (Program.mem_reachable.1 mem))

/-- Runs for all inputs that differ from `J` only on the `free` variables. A variable that the run
does not inspect changes nothing, so only the others are branched on. -/
def cover (P : Program D k) (J : Input k) (free : List (Variable k)) : List (Run P) :=
  let run := Run.of P J
  match _found : run.inspected.find? (· ∈ free) with
  | none => [run]
  | some q => (List.finRange k).flatMap fun a => cover P (update J q a) (free.erase q)
termination_by free.length
decreasing_by have := List.find?_some _found; grind

variable {free : List (Variable k)}

theorem cover_sound : ∀ run ∈ cover P J free, ∃ I, run.Describes I := by
  fun_induction cover P J free with
  | case1 J => exact List.forall_mem_singleton.2 ⟨J, Run.describes fun _ _ _ => rfl⟩
  | case2 _ _ _ _ _ ih => exact List.forall_mem_flatMap.2 fun a _ => ih a

theorem cover_complete (same : ∀ q, D.Has q → q ∉ free → J q = I q) : ∃ run ∈ cover P J free, run.Describes I := by
  fun_induction cover P J free with
  | case1 J free run none =>
    exact ⟨run, by simp, Run.describes fun q mem has => same q has (by simpa using List.find?_eq_none.1 none q mem)⟩
  | case2 _ _ _ q _ ih =>
    have ⟨run, mem, describes⟩ := ih (I q) (by grind [update])
    exact ⟨run, List.mem_flatMap.2 ⟨I q, List.mem_finRange _, mem⟩, describes⟩

/-- Runs that describe all inputs. -/
structure Survey (P : Program D k) where
  runs : List (Run P)
  sound : ∀ run ∈ runs, ∃ I, run.Describes I
  complete : ∀ I, ∃ run ∈ runs, run.Describes I

def Survey.of (P : Program D k) : Survey P :=
  ⟨cover P (fun _ => 0) (D.variables k), cover_sound,
    fun _ => cover_complete fun _ has out => (out (Dag.mem_variables.2 has)).elim⟩

theorem Survey.forall_iff (survey : Survey P) {test : Run P → Prop} {claim : Input k → Prop}
    (same : ∀ run I, run.Describes I → (test run ↔ claim I)) : (∀ run ∈ survey.runs, test run) ↔ ∀ I, claim I := by
  have := survey.sound
  refine ⟨fun all I => ?_, by grind⟩
  have := survey.complete I
  grind

theorem Survey.exists_iff (survey : Survey P) {test : Run P → Prop} {claim : Input k → Prop}
    (same : ∀ run I, run.Describes I → (test run ↔ claim I)) : (∃ run ∈ survey.runs, test run) ↔ ∃ I, claim I := by
  simpa using not_congr (survey.forall_iff fun run I describes => not_congr (same run I describes))

end Pebbling
