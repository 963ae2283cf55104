import Pebbling.Branching.Shared.Paths

/-! Each variable can decide the root's value, so a correct program has a query for each. -/

namespace Pebbling

variable {D : Dag} {k v : Nat} {I J : Input k} {q : Variable k}

/-- A node's variables, row by row. -/
def Dag.entries (D : Dag) (k v : Nat) : List (Variable k) := ((listsUpTo k (D.children v).length).map (⟨v, ·⟩)).filter (D.Has ·)

def Dag.variables (D : Dag) (k : Nat) : List (Variable k) := (List.range D.nodes).flatMap (D.entries k)

theorem Dag.mem_entries : q ∈ D.entries k v ↔ D.Has q ∧ q.node = v := by
  simp only [entries, List.mem_filter, List.mem_map, mem_listsUpTo, decide_eq_true_eq]
  exact ⟨by grind, fun ⟨has, own⟩ => ⟨⟨q.arguments, by grind, own ▸ rfl⟩, has⟩⟩

theorem Dag.nodup_entries : (D.entries k v).Nodup := (nodup_map (nodup_listsUpTo _) (by simp)).filter _

theorem Dag.mem_variables : q ∈ D.variables k ↔ D.Has q := by
  simp only [variables, List.mem_flatMap, mem_entries]
  exact ⟨by grind, fun has => ⟨_, List.mem_range.2 has.1, has, rfl⟩⟩

theorem Dag.nodup_variables : (D.variables k).Nodup :=
  nodup_flatMap List.nodup_range (fun _ _ => nodup_entries) (by grind [mem_entries])

theorem Dag.value_congr (same : ∀ p : Variable k, p.node ≤ v → I p = J p) : D.value I v = D.value J v := by
  induction v using Nat.strongRecOn with | _ v ih =>
  rw [value_eq, value_eq J, thrifty_eq_iff.2 fun c child =>
    ih c (D.child_lt child) fun p _ => same p (by have := D.child_lt child; omega)]
  exact same _ (Nat.le_refl _)

/-- On some input, the node's value is that of the variable. -/
def Dag.Copies (D : Dag) (v : Nat) (q : Variable k) : Prop := ∃ I, ∀ a, D.value (update I q a) v = a

theorem Dag.Copies.root {v : Nat} (copies : D.Copies v q) (inside : v < D.nodes) (below : q.node ≤ v) : D.Copies D.root q := by
  by_cases root : v = D.root
  · exact root ▸ copies
  obtain ⟨parent, above, child⟩ := D.has_parent v (by grind [Dag.root])
  have := D.child_lt child
  obtain ⟨I, copies⟩ := copies
  let J (p : Variable k) := if p.node = parent then p.arguments[(D.children parent).idxOf v]?.getD (I p) else I p
  refine Copies.root (v := parent) ⟨J, fun a => ?_⟩ above (by omega)
  have same : D.value (update J q a) v = a := (value_congr (by grind [update])).trans (copies a)
  rw [value_eq, update_of_ne (by grind [thrifty])]
  simpa [J, thrifty, List.getElem?_eq_getElem (List.idxOf_lt_length_of_mem child)] using same
termination_by D.nodes - v

namespace Program

variable {P : Program D k}

theorem Path.queries {s t : Fin P.size} {path : List (Reading k)} (h : P.Path s path t) (mem : q ∈ asked path) :
    ∃ u, P.label u = .query q := by
  induction h with
  | nil => simp at mem
  | cons label _ _ ih => exact (List.mem_cons.1 mem).elim (fun same => ⟨_, label.trans (congrArg _ same.symm)⟩) ih

theorem Solves.queries {goal : Goal} (solves : P.Solves goal) (two : 2 ≤ k) (has : D.Has q) : ∃ s, P.label s = .query q := by
  have : NeZero k := ⟨by omega⟩
  obtain ⟨x, thrifty⟩ := has.exists_values
  obtain ⟨I, copies⟩ := Dag.Copies.root (q := q) ⟨Input.constant x, fun a => by
    simpa only [thrifty] using D.value_update_thrifty (I := .constant x) (v := q.node) a⟩ has.1 (Nat.le_refl _)
  have wanted : D.Wants goal (update I q 0) := fun _ => by simp [copies]
  obtain ⟨b, other⟩ := exists_other two 0
  obtain ⟨path, run⟩ := solves.computation wanted
  obtain ⟨_, walk, _⟩ := run.leaves
  refine walk.queries (Classical.byContradiction fun unasked => other ?_)
  have := run.same_root (J := update I q b) solves wanted reaches_start (run.follows_after.congr (by grind [update]))
  rwa [copies, copies, eq_comm] at this

/-- There is also a final state. -/
theorem Computes.nodes_lt_size (computes : P.Computes) (two : 2 ≤ k) : D.nodes < P.size := by
  let I : Input k := fun _ => ⟨0, by omega⟩
  let node (s : Fin P.size) := if let .query q := P.label s then q.node else D.nodes
  suffices all : List.range (D.nodes + 1) ⊆ (List.finRange P.size).map node by
    simpa [Nat.lt_iff_add_one_le] using List.nodup_range.length_le_of_subset all
  intro v mem
  obtain inside | rfl := Nat.lt_or_eq_of_le (Nat.le_of_lt_succ (List.mem_range.1 mem))
  · obtain ⟨s, label⟩ := computes.solves.queries (q := D.thrifty I v) two ⟨inside, by simp [Dag.thrifty]⟩
    exact List.mem_map.2 ⟨s, List.mem_finRange s, by simp [node, label]⟩
  · obtain ⟨_, t, _, _, final⟩ := (computes I).1
    exact List.mem_map.2 ⟨t, List.mem_finRange t, by have := final; grind [IsFinal]⟩

end Pebbling.Program
