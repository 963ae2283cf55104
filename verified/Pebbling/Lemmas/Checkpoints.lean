import Pebbling.Lemmas.Symmetry

/-!
# Checkpoints

`Easy B X r k` says that nested checkpoints pebble `r` with `k` pebbles, if all nodes outside `X` are
ignored. This is the Dymond–Tompa game, and a set is *hard* for `k` if it is not easy. This file has
the rules for `hard` and `easy` lines. `Chan.lean` ties them to the reversible game.
-/

namespace Pebbling

inductive Easy (B : Board) : (Nat → Prop) → Nat → Nat → Prop
  | leaf {X r k} : (∀ c ∈ B.children r, ¬X c) → Easy B X r (k + 1)
  /-- Pebble the checkpoint `u`, then the root while `u` stays, and clear `u`. -/
  | split {X r k} (u : Nat) : Easy B X u k → Easy B (fun v => X v ∧ v ≠ u) r k → Easy B X r (k + 1)

namespace Easy

variable {B : Board} {X Y : Nat → Prop} {r k : Nat}

theorem pos (h : Easy B X r k) : 0 < k := by cases h <;> omega

theorem more (h : Easy B X r k) {k' : Nat} (le : k ≤ k') : Easy B X r k' := by
  induction h generalizing k' with
  | leaf none => obtain _ | k' := k'; omega; exact .leaf none
  | split u _ _ below rest =>
    obtain _ | k' := k'; omega; exact .split u (below (by omega)) (rest (by omega))

/-- Only the nodes that the root reaches matter. `region` holds all of those in `Y`. -/
theorem transfer (h : Easy B X r k) (region : Nat → Prop) (root : region r)
    (closed : ∀ v, region v → ∀ c ∈ B.children v, Y c → region c ∧ X c) : Easy B Y r k := by
  induction h generalizing Y with
  | leaf none => exact .leaf fun c hc hy => none c hc (closed _ root c hc hy).2
  | split u _ _ below rest =>
    by_cases inside : region u
    · exact .split u (below inside closed) (rest root (by grind))
    · exact (rest root (by grind)).more (by omega)

/-- Only the nodes numbered below the root matter. -/
theorem mono (h : Easy B X r k) (valid : B.Valid) (part : ∀ v < r, Y v → X v) : Easy B Y r k :=
  h.transfer (· ≤ r) (Nat.le_refl r) fun v _ c hc => by have := valid.child_lt hc; grind

/-- A root costs no less than a node below it. -/
theorem child (h : Easy B X r k) {c : Nat} (child : c ∈ B.children r) (inside : X c) : Easy B X c k := by
  induction h with
  | leaf none => exact absurd inside (none c child)
  | split u below _ _ rest =>
    by_cases same : c = u
    · exact same ▸ below.more (by omega)
    · exact .split u below (rest child ⟨inside, same⟩)

/-- A node with `d` children costs more than `d`. -/
theorem degree (h : Easy B X r k) {children : List Nat} (distinct : children.Nodup)
    (inside : ∀ c ∈ children, c ∈ B.children r ∧ X c) : children.length < k := by
  induction h generalizing children with
  | leaf none => simp [List.eq_nil_iff_forall_not_mem.2 fun c hc => none c (inside c hc).1 (inside c hc).2]
  | split u _ _ _ rest =>
    have := rest (distinct.erase u) fun c hc => by have := distinct.mem_erase_iff.1 hc; grind
    have := @List.le_length_erase _ _ _ u children
    omega

/-- With a pebble for each node, all can be placed. -/
theorem of_few (valid : B.Valid) (nodes : List Nat) (few : nodes.length ≤ k)
    (all : ∀ v < r, X v → v ∈ nodes) : Easy B X r (k + 1) := by
  induction k generalizing X r nodes with
  | zero => exact .leaf fun c hc hx => by have := all c (valid.child_lt hc) hx; grind
  | succ k ih =>
    by_cases none : ∀ c ∈ B.children r, ¬X c
    · exact .leaf none
    obtain ⟨u, lt, inside⟩ : ∃ u < r, X u := by have := fun c => valid.child_lt (v := r) (c := c); grind
    have few : (nodes.erase u).length ≤ k := by rw [List.length_erase_of_mem (all u lt inside)]; omega
    exact .split u
      (ih _ few fun v hv hx => (List.mem_erase_of_ne (by omega)).2 (all v (by omega) hx))
      (ih _ few fun v hv hx => (List.mem_erase_of_ne hx.2).2 (all v hv hx.1))

/-- A set is hard for one more pebble if each checkpoint leaves a side that is hard. -/
theorem hard (valid : B.Valid) (child : ∃ c ∈ B.children r, X c)
    (answered : ∀ u < r, X u → ¬Easy B X u k ∨ ¬Easy B (fun v => X v ∧ v ≠ u) r k) :
    ¬Easy B X r (k + 1) := by
  suffices ∀ j ≤ k + 1, ¬Easy B X r j from this _ (Nat.le_refl _)
  intro j le h
  induction j with
  | zero => exact absurd h.pos (by omega)
  | succ j ih =>
    cases h with
    | leaf none => grind
    | split u below rest =>
      by_cases useful : u < r ∧ X u
      · exact (answered u useful.1 useful.2).elim (· (below.more (by omega))) (· (rest.more (by omega)))
      · exact ih (by omega) (rest.mono valid (by grind))

/-- If the image of a set is easy, so is the set. -/
theorem source (valid : B.Valid) (σ : Symmetry B) (h : Easy B Y (σ.image r) k)
    (maps : ∀ v < B.n, X v → Y (σ.image v)) : Easy B X r k := by
  generalize eq : σ.image r = root at h
  induction h generalizing X r with
  | leaf none =>
    exact .leaf fun c hc hx => none _ (eq ▸ σ.image_edge r c hc) (maps c (valid.child_lt_n hc) hx)
  | split u _ _ below rest =>
    exact .split (σ.source u) (below maps (σ.image_eq_iff.2 rfl))
      (rest (fun v lt hv => ⟨maps v lt hv.1, mt σ.image_eq_iff.1 hv.2⟩) eq)

end Easy

/-- The targets that are still held, after some were cleared one by one, each in the room that the
others left. -/
inductive Held (B : Board) (U : Nat) : List Nat → Prop
  | all : Held B U B.targets
  | remove {held t} : Held B U held → t ∈ held → Easy B (· ∉ held) t (U + 1 - held.length) →
    Held B U (held.erase t)

/-- Targets are held, and none of them can be the next to go. -/
def Stuck (B : Board) (U : Nat) : Prop :=
  ∃ held, Held B U held ∧ held ≠ [] ∧ ∀ t ∈ held, ¬Easy B (· ∉ held) t (U + 1 - held.length)

/-- The game of ending with a new parent of `B`'s only target. With one more pebble, that is the
game of visiting the target. -/
structure Crowns (C B : Board) (target : Nat) : Prop where
  only : B.targets = [target]
  same : ∀ v < B.n, C.children v = B.children v
  crown : C.children B.n = [target]
  targets : C.targets = [B.n]

end Pebbling
