import Pebbling.Lemmas.PlainPebbles

/-!
# The Sethi–Ullman theorem, from below

If `m` disjoint subtrees all hold a pebble, take the one that was bare most recently. Since then it
has been pebbled while each of the others held a pebble, so with `m - 1` fewer. Theorem 2.5 is the
case of a complete binary tree.
-/

namespace Pebbling

variable {B : Board} {U : Nat} {S : Nat → Prop}

def Board.Subtree (B : Board) (root : Nat) : Nat → Prop := Cone B.children (· = root)

theorem AtMost.subtree (h : AtMost U S) {roots : List Nat} {root : Nat} (distinct : roots.Nodup)
    (disjoint : ∀ a ∈ roots, ∀ b ∈ roots, ∀ u, B.Subtree a u → B.Subtree b u → a = b)
    (held : ∀ a ∈ roots, ∃ u, B.Subtree a u ∧ S u) (mem : root ∈ roots) :
    AtMost (U + 1 - roots.length) fun u => S u ∧ B.Subtree root u := by
  obtain ⟨pick, picked⟩ := Classical.skolem.1 fun a => show ∃ u, a ∈ roots → B.Subtree a u ∧ S u by grind
  intro nodes own inside
  have other (a) (ha : a ∈ roots.erase root) := distinct.mem_erase_iff.1 ha
  have := h (nodes ++ (roots.erase root).map pick)
    (List.nodup_append.2 ⟨own, List.pairwise_map.2 ((distinct.erase root).imp_of_mem (by grind)), by
      simp only [List.mem_map]; grind⟩)
    (by simp only [List.mem_append, List.mem_map]; grind)
  rw [List.length_append, List.length_map, List.length_erase_of_mem mem] at this
  omega

theorem Holds.subtree (h : Holds B U S) {roots : List Nat} (distinct : roots.Nodup) (some : roots ≠ [])
    (disjoint : ∀ a ∈ roots, ∀ b ∈ roots, ∀ u, B.Subtree a u → B.Subtree b u → a = b)
    (held : ∀ a ∈ roots, ∃ u, B.Subtree a u ∧ S u) :
    ∃ root ∈ roots, Holds B (U + 1 - roots.length) fun u => S u ∧ B.Subtree root u := by
  induction h with
  | start =>
    obtain ⟨a, ha⟩ := List.exists_mem_of_ne_nil _ some
    exact (held a ha).elim fun _ h => h.2.elim
  | remove _ part ih =>
    obtain ⟨root, mem, holds⟩ := ih (by grind)
    exact ⟨root, mem, holds.remove (by grind)⟩
  | @place S T v _ ready part few unslid ih =>
    obtain ⟨root, mem, holds⟩ : ∃ root ∈ roots, Holds B (U + 1 - roots.length) fun u => S u ∧ B.Subtree root u := by
      by_cases all : ∀ a ∈ roots, ∃ u, B.Subtree a u ∧ S u
      · exact ih all
      · obtain ⟨a, ha, bare⟩ : ∃ a ∈ roots, ∀ u, B.Subtree a u → ¬S u := by grind
        exact ⟨a, ha, Holds.start.remove (by grind)⟩
    refine ⟨root, mem, ?_⟩
    by_cases inside : B.Subtree root v
    · exact holds.place v (fun c hc => ⟨ready c hc, inside.child hc⟩) (by grind)
        (few.subtree distinct disjoint held mem)
        fun slide => ((unslid slide).subtree distinct disjoint (by grind) mem).mono (by grind)
    · exact holds.remove (by grind)

/-- A pebbled node had its children pebbled, and without sliding a pebble of its own beside them. -/
theorem Holds.children (h : Holds B U S) (valid : B.Valid) {v : Nat} (held : S v) :
    (∃ T, Holds B U T ∧ ∀ c ∈ B.children v, T c) ∧ max ((B.children v).length + (!B.slides v).toNat) 1 ≤ U := by
  have one := h.atMost [v] (by simp) (by simpa)
  induction h with
  | start => exact held.elim
  | remove _ part ih => exact ih (part v held)
  | place u holds ready part _ unslid ih =>
    obtain earlier | rfl := part v held
    · exact ih earlier
    refine ⟨⟨_, holds, ready⟩, Nat.max_le.2 ⟨?_, one⟩⟩
    cases slide : B.slides v
    · exact unslid slide (v :: B.children v) (List.nodup_cons.2 ⟨valid.no_loop v, valid.children_nodup v⟩) (by grind)
    · exact holds.atMost _ (valid.children_nodup v) ready

/-- The nodes `inside` form trees: each child of one is inside too, and has no other parent there. -/
def Board.IsForest (B : Board) (inside : Nat → Prop) (parent : Nat → Nat) : Prop :=
  ∀ v, inside v → ∀ c ∈ B.children v, inside c ∧ parent c = v

theorem Board.IsForest.disjoint {inside : Nat → Prop} {parent : Nat → Nat} (forest : B.IsForest inside parent)
    (valid : B.Valid) {v a b u : Nat} (hv : inside v) (ha : a ∈ B.children v) (hb : b ∈ B.children v)
    (left : B.Subtree a u) (right : B.Subtree b u) : a = b := by
  have below {c x} (hc : c ∈ B.children v) (h : B.Subtree c x) : inside x ∧ x < v :=
    h.least (closed := fun x => inside x ∧ x < v) (fun _ eq => eq ▸ ⟨(forest v hv c hc).1, valid.child_lt hc⟩)
      fun y hy x hx => ⟨(forest y hy.1 x hx).1, Nat.lt_trans (valid.child_lt hx) hy.2⟩
  have top {c d x} (hc : c ∈ B.children v) (hd : d ∈ B.children v) (h : B.Subtree d x) : c ∉ B.children x := by
    have := below hd h
    grind [Board.IsForest]
  induction left with
  | seed eq =>
    cases right with
    | seed => omega
    | child above edge => exact absurd (eq ▸ edge) (top ha hb above)
  | @child x u above edge ih =>
    cases right with
    | seed eq => exact absurd (eq ▸ edge) (top hb ha above)
    | @child y _ other edge' =>
      have := (forest x (below ha above).1 u edge).2
      have := (forest y (below hb other).1 u edge').2
      exact ih (by rwa [show x = y by omega])

/-- The number of `v` follows from its in-degree, or from its children whose numbers reach `level`. -/
def Board.Supports (B : Board) (number : Nat → Nat) (level v : Nat) : Prop :=
  number v ≤ max ((B.children v).length + (!B.slides v).toNat) 1 ∨
    let dear := (B.children v).filter (level ≤ number ·)
    0 < level ∧ dear ≠ [] ∧ number v + 1 ≤ level + dear.length

/-- **The Sethi–Ullman theorem.** -/
theorem Holds.number_le (h : Holds B U S) (valid : B.Valid) {inside : Nat → Prop} {parent number : Nat → Nat}
    (forest : B.IsForest inside parent) (supported : ∀ v, inside v → ∃ level, B.Supports number level v)
    {v : Nat} (hv : inside v) (held : S v) : number v ≤ U := by
  induction v using Nat.strongRecOn generalizing U S with | _ v ih =>
  obtain ⟨⟨T, holds, ready⟩, degree⟩ := h.children valid held
  obtain ⟨level, wide | ⟨_, some, le⟩⟩ := supported v hv
  · omega
  have child {c} (hc : c ∈ (B.children v).filter (level ≤ number ·)) := List.mem_filter.1 hc
  obtain ⟨root, mem, holds⟩ := holds.subtree ((valid.children_nodup v).filter _) some
    (fun a ha b hb u => forest.disjoint valid hv (child ha).1 (child hb).1)
    fun a ha => ⟨a, .seed rfl, ready a (child ha).1⟩
  have ⟨edge, dear⟩ := child mem
  have := ih root (valid.child_lt edge) holds (forest v hv root edge).1 ⟨ready root edge, .seed rfl⟩
  have := of_decide_eq_true dear
  omega

end Pebbling
