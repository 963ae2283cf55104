import Pebbling.Branching.WideTree.Program

/-! The wide tree's program has `k ^ 6 / 2 + O(k ^ 5)` states. They are counted from the outputs back to the start. -/

namespace Pebbling.WideTree

open Chart

variable {k i : Nat} {later : Chart k → Prop}

abbrev Counts (first later : Chart k → Prop) (count : Nat) : Prop :=
  Leads (fun s => ∀ q, s.1 = .query q → Dag.wideTree.Has q) first later count

/-- After its guesses, the chart goes on as one of `later`. -/
def Enters (later : Chart k → Prop) (chart : Chart k) : Prop := ∀ t, chart.Starts t → ∃ other, later other ∧ other.Starts t

theorem Enters.self {chart : Chart k} (own : later chart) : Enters later chart := fun _ starts => ⟨chart, own, starts⟩

theorem Enters.guess {isAllowed : Fin k → Prop} {next : Next k} (h : ∀ a, Enters later (next a)) : Enters later (.guess isAllowed next) :=
  fun t ⟨a, _, starts⟩ => h a t starts

theorem Enters.ite {condition : Prop} [Decidable condition] {one other : Chart k} (yes : Enters later one) (no : Enters later other) :
    Enters later (if condition then one else other) := by split <;> assumption

theorem Enters.fail : Enters later .fail := fun _ starts => starts.elim

theorem ask_counts {q : Variable k} {next : Next k} {count : Nat} (has : Dag.wideTree.Has q)
    (rest : ∀ a, Counts (· = next a) later count) : Counts (· = ask q next) later (1 + k * count) :=
  (Leads.state (later := (∃ a, · = next a)) (by simpa using has) fun a => .inl ⟨a, rfl⟩).trans (.values rest)

theorem Enters.counts {chart : Chart k} (h : Enters later chart) : Counts (· = chart) later 0 :=
  .free fun _ t same => same ▸ h t

/-- The states of one `find`. -/
def finding (k : Nat) : Nat := 1 + k * (1 + k * (1 + k))

theorem find_counts {next : Next k} (child : i < 5) (rest : ∀ a, Enters later (next a)) :
    Counts (· = find i next) later (finding k) := by
  refine (ask_counts ?_ fun _ => ask_counts ?_ fun _ => ask_counts ?_ fun _ => ask_counts ?_ fun a => (rest a).counts).mono
    (fun _ => id) (fun _ => id) (by simp [finding])
  all_goals simp only [Dag.Has, Dag.wideTree]; grind

def IsConfirming (chart : Chart k) : Prop := ∃ i < 4, ∃ guessed root, chart = confirm i guessed root

def IsRoot (chart : Chart k) : Prop :=
  (∃ u v z early late, chart = askRoot u v z early late (1 - u % 2) late) ∨ ∃ u v z early, chart = askRoot u v z early early 3 v

def IsHalfway (chart : Chart k) : Prop :=
  (∃ u early, chart = tie u early) ∨ ∃ u early : Fin k, chart = find 3 (shared (u / 2) early)

theorem confirm_counts : Counts (k := k) IsConfirming (fun _ => False) (4 * (k * (k * finding k)) + k * 1) :=
  Leads.trans (middle := (∃ root, · = stop (.output root)))
    (.each fun _ _ => .values fun _ => .values fun root => find_counts (by omega) fun _ => .ite (.self ⟨root, rfl⟩) .fail)
    (.values fun _ => .state nofun fun _ => .inr rfl)

theorem askRoot_counts {u v z early late guessed : Fin k} (child : i < 4) :
    Counts (· = askRoot u v z early late i guessed) IsConfirming 1 :=
  .state (by split <;> simp [Dag.Has, Dag.wideTree]) fun root => .inl ⟨i, child, guessed, root, rfl⟩

theorem root_counts : Counts (k := k) IsRoot IsConfirming (k * (k * (k * (k * (k * 1)))) + k * (k * (k * (k * 1)))) :=
  .either (.values fun _ => .values fun _ => .values fun _ => .values fun _ => .values fun _ => askRoot_counts (by omega))
    (.values fun _ => .values fun _ => .values fun _ => .values fun _ => askRoot_counts (by omega))

theorem tie_counts (u early : Fin k) : Counts (· = tie u early) IsRoot (finding k + finding k) :=
  (find_counts (later := (· = _)) (by omega) fun _ => .ite (.self rfl) .fail).trans <|
    find_counts (by omega) fun z => .guess fun v => .self (.inr ⟨u, v, z, early, rfl⟩)

theorem halfway_counts : Counts (k := k) IsHalfway IsRoot
    (k * (k * (finding k + finding k)) + (k * (k * finding k) + (k + 1) / 2 * (k * (k * finding k)))) :=
  .either (.values fun u => .values (tie_counts u)) <|
    Leads.trans (middle := fun chart => ∃ half < (k + 1) / 2, ∃ early v, chart = shared half early v)
      (.values fun u => .values fun early => find_counts (by omega) fun v => .self ⟨_, by omega, early, v, rfl⟩)
      (.each fun _ _ => .values fun early => .values fun v => find_counts (by omega) fun z =>
        .guess fun u => .guess fun late => .self (.inl ⟨u, v, z, early, late, rfl⟩))

theorem start_counts : Counts (· = chart k) IsHalfway (finding k + k * finding k) :=
  (find_counts (later := (∃ u, · = choose u)) (by omega) fun u => .self ⟨u, rfl⟩).trans <| .values fun u =>
    find_counts (by omega) fun early => .guess fun _ => .ite (.self (.inl ⟨u, early, rfl⟩)) (.self (.inr ⟨u, early, rfl⟩))

theorem exists_program (k : Nat) : ∃ P : Program .wideTree k, P.Computes ∧ P.Thrifty ∧ P.SemanticReadOnce ∧
    P.size ≤ (((k + 1) / 2 + 7) * k ^ 2 + k + 1) * finding k + k ^ 5 + k ^ 4 + k := by
  obtain ⟨P, size, runs, -⟩ := (start_counts.trans <| halfway_counts.trans <| root_counts.trans (confirm_counts (k := k))).program
    ⟨_, _, rfl⟩ fun _ q own => own q
  have right {I path t} (walk follows final) := chart_completes (@runs.completes I path t walk follows final)
  refine ⟨P, fun I => ⟨runs.ends I chart_ends, fun t ⟨_, walk, follows⟩ final => ?_⟩, fun I _ ⟨_, walk, final⟩ follows r mem => ?_,
    fun I _ ⟨_, walk, final⟩ follows => ?_, by grind⟩
  all_goals obtain ⟨nodes, distinct, asks, output⟩ := right walk follows final
  · exact output
  · have own : r.1 ∈ asked _ := List.mem_map_of_mem mem
    obtain ⟨v, _, same⟩ := List.mem_map.1 (asks ▸ own)
    exact same ▸ rfl
  · show (asked _).Nodup
    exact asks ▸ nodup_map distinct fun _ _ same => congrArg Variable.node same

end Pebbling.WideTree
