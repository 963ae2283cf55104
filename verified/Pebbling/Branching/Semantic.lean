import Pebbling.Branching.BlackWhite

/-!
# Thrifty programs that are only semantic read-once (§4.3)

Two paths through a state may have asked different nodes. The first half of one and the second half
of the other then ask a variable twice, which is allowed if the answers differ. So the count has to
keep such paths apart by a *shape*, and loses the number of shapes as a factor.
`WideTree/` has a program that needs some factor.
-/

namespace Pebbling.BlackWhite

open Program

variable {D : Dag} {k : Nat} {P : Program D k} {I : Input k} {s : Fin P.size} {before after : List (Reading k)}

theorem asks_once (thrifty : P.Thrifty) (once : P.SemanticReadOnce) (c : P.Computation I before s after)
    {r : Reading k} (late : r ∈ after) : ¬Asks before r.1.node := by
  intro ⟨earlier, mem, node⟩
  have again : earlier.1 = r.1 := by
    rw [thrifty.reading c (List.mem_append_left _ mem), ← node, ← thrifty.reading c (List.mem_append_right _ late)]
  have distinct := once _ _ c.isComplete c.follows
  rw [List.map_append] at distinct
  exact (List.nodup_append.1 distinct).2.2 _ (List.mem_map_of_mem mem) _ (List.mem_map_of_mem late) again

/-- The shape can be the set of nodes that have been asked. -/
theorem exists_shape (p : Nat) (thrifty : P.Thrifty) (once : P.SemanticReadOnce) :
    ∃ shape : List (Reading k) → List Nat → Fin (2 ^ D.nodes), Composable P p shape := by
  classical
  obtain ⟨shape, bits⟩ := Classical.skolem.1 fun path : List (Reading k) => exists_number D.nodes (Asks path ·)
  refine ⟨fun path _ => shape path, fun one other _ _ _ (same : shape _ = shape _) q a b early late => False.elim ?_⟩
  have inside := (one.arrives.has (List.mem_map_of_mem early)).1
  exact asks_once thrifty once other late <|
    of_decide_eq_true (by rw [← bits _ _ inside, ← same, bits _ _ inside]; exact decide_eq_true ⟨_, early, rfl⟩)

/-- It is enough to know the picked nodes, and which of them have been asked. No other node can get two answers. -/
theorem exists_picked_shape (p : Nat) (thrifty : P.Thrifty) (once : P.SemanticReadOnce) :
    ∃ shape : List (Reading k) → List Nat → Fin ((2 * D.nodes) ^ p), Composable P p shape := by
  classical
  let mark (path : List (Reading k)) (v : Nat) := 2 * v + if Asks path v then 1 else 0
  have decoded {path path' u v w} (alike : mark path u = mark path' v) (own : w = u ∨ w = v) : Asks path w → Asks path' w := by grind
  have small {path v} (inside : v < D.nodes) : mark path v < 2 * D.nodes := by grind
  have ⟨code, injective⟩ := exists_code (base := 2 * D.nodes) (by have := D.nodes_pos; omega) p
  refine ⟨fun path picked => code (picked.map (mark path)), ?_⟩
  intro x y _ before _ before' _ picked picked' one other own own' agree same q a b early late
  have marks := injective ⟨by simpa using own.1, List.forall_mem_map.2 (small <| own.2 · ·)⟩
    ⟨by simpa using own'.1, List.forall_mem_map.2 (small <| own'.2 · ·)⟩ same
  have asked : Asks before q.node := ⟨_, early, rfl⟩
  have unasked : ¬Asks before' q.node := asks_once thrifty once other late
  have unpicked : q.node ∉ picked ∧ q.node ∉ picked' := by
    constructor <;> intro mem
    · have ⟨v, _, alike⟩ := List.mem_map.1 (marks ▸ List.mem_map_of_mem (f := mark before) mem)
      exact unasked (decoded alike.symm (.inl rfl) asked)
    · have ⟨v, _, alike⟩ := List.mem_map.1 (marks ▸ List.mem_map_of_mem (f := mark before') mem)
      exact unasked (decoded alike (.inr rfl) asked)
  calc a = x q.node := (one.follows_before _ early).symm
    _ = y q.node := agree _ unpicked.1 unpicked.2
    _ = b := other.follows_after _ late

end Pebbling.BlackWhite
