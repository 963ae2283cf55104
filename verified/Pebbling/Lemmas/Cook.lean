import Pebbling.Lemmas.PlainPebbles

/-!
# Cook's theorem

A pyramid of `h` rows takes `h` pebbles, or `h + 1` without sliding. A path from the apex to the
bottom row is *open* if it has no pebble. When the last open path is closed, a diagonal runs away
from each of its nodes, and each diagonal holds a pebble.

A *place* is a row, counted from the apex, and an index within that row.
-/

namespace Pebbling.Cook

abbrev Place := Nat × Nat

/-- An open path runs down `depth` rows from the place. -/
def Open (S : Place → Prop) : (depth row index : Nat) → Prop
  | 0, r, i => ¬S (r, i)
  | d + 1, r, i => ¬S (r, i) ∧ (Open S d (r + 1) i ∨ Open S d (r + 1) (i + 1))

/-- The pyramid under a place. -/
def Under (d r i : Nat) (p : Place) : Prop := r ≤ p.1 ∧ p.1 ≤ r + d ∧ i ≤ p.2 ∧ p.2 + r ≤ i + p.1

variable {S T : Place → Prop} {d r i : Nat}

theorem Open.bare (h : Open S d r i) : ¬S (r, i) := by cases d <;> grind [Open]

theorem Open.mono (h : Open S d r i) (part : ∀ p, T p → S p) : Open T d r i := by
  induction d generalizing r i <;> grind [Open]

theorem open_left (bare : ∀ p, Under d r i p → p.2 = i → ¬S p) : Open S d r i := by
  induction d generalizing r with
  | zero => exact bare _ (by simp [Under]) rfl
  | succ d ih => exact ⟨bare _ (by simp [Under]) rfl, .inl (ih (by grind [Under]))⟩

theorem open_right (bare : ∀ p, Under d r i p → p.2 + r = i + p.1 → ¬S p) : Open S d r i := by
  induction d generalizing r i with
  | zero => exact bare _ (by simp [Under]) rfl
  | succ d ih => exact ⟨bare _ (by simp [Under]) rfl, .inr (ih (by grind [Under]))⟩

/-- One pebble for each row, which close all paths only if none of them is missing. -/
structure Blockade (d r i : Nat) (pebbles : List Place) : Prop where
  distinct : pebbles.Nodup
  length : pebbles.length = d + 1
  under : ∀ p ∈ pebbles, Under d r i p ∧ (0 < d → r < p.1)
  tight : ∀ p ∈ pebbles, ∀ Q : Place → Prop, (∀ q, Under d r i q → Q q → q ∈ pebbles ∧ q ≠ p) → Open Q d r i

/-- `T` comes from `S` by a move that closes the last open path. -/
theorem exists_blockade (before : Open S d r i) (after : ¬Open T d r i)
    (move : ∀ p, Under d r i p → p.1 < r + d → T p → S p ∨ S (p.1 + 1, p.2) ∧ S (p.1 + 1, p.2 + 1)) :
    ∃ pebbles, Blockade d r i pebbles ∧ ∀ p ∈ pebbles, T p := by
  induction d generalizing r i with
  | zero =>
    refine ⟨[(r, i)], ⟨by simp, rfl, by simp [Under], ?_⟩, by simpa [Open] using after⟩
    intro p mem Q only held
    have := only _ (by simp [Under]) held
    grind
  | succ d ih =>
    have bare : ¬T (r, i) := fun held => (move _ (by simp [Under]) (by simp) held).elim before.1
      fun ⟨left, right⟩ => before.2.elim (·.bare left) (·.bare right)
    have closed : ¬Open T d (r + 1) i ∧ ¬Open T d (r + 1) (i + 1) := by grind [Open]
    obtain left | right := before.2
    · obtain ⟨pebbles, ⟨distinct, length, under, tight⟩, held⟩ :=
        ih left closed.1 fun p _ _ => move p (by grind [Under]) (by omega)
      obtain ⟨x, hx, diagonal, own⟩ : ∃ x, Under d (r + 1) (i + 1) x ∧ x.2 + (r + 1) = i + 1 + x.1 ∧ T x :=
        Classical.byContradiction fun none => closed.2 (open_right (by grind))
      refine ⟨x :: pebbles, ⟨List.nodup_cons.2 ⟨by grind [Under], distinct⟩, by simp [length], by grind [Under], ?_⟩,
        by grind⟩
      intro p mem Q only
      refine ⟨fun held => by have := only _ (by simp [Under]) held; grind [Under], ?_⟩
      obtain rfl | mem := List.mem_cons.1 mem
      · exact .inr (open_right fun q _ _ held => by have := only q (by grind [Under]) held; grind [Under])
      · exact .inl (tight p mem Q fun q _ held => by have := only q (by grind [Under]) held; grind [Under])
    · obtain ⟨pebbles, ⟨distinct, length, under, tight⟩, held⟩ :=
        ih right closed.2 fun p _ _ => move p (by grind [Under]) (by omega)
      obtain ⟨x, hx, diagonal, own⟩ : ∃ x, Under d (r + 1) i x ∧ x.2 = i ∧ T x :=
        Classical.byContradiction fun none => closed.1 (open_left (by grind))
      refine ⟨x :: pebbles, ⟨List.nodup_cons.2 ⟨by grind [Under], distinct⟩, by simp [length], by grind [Under], ?_⟩,
        by grind⟩
      intro p mem Q only
      refine ⟨fun held => by have := only _ (by simp [Under]) held; grind [Under], ?_⟩
      obtain rfl | mem := List.mem_cons.1 mem
      · exact .inl (open_left fun q _ _ held => by have := only q (by grind [Under]) held; grind [Under])
      · exact .inr (tight p mem Q fun q _ held => by have := only q (by grind [Under]) held; grind [Under])

/-- `node` places a pyramid of `d + 1` rows in the graph, and `place` undoes it. -/
def IsPyramid (B : Board) (d : Nat) (node : Place → Nat) (place : Nat → Place) : Prop :=
  ∀ r ≤ d, ∀ i ≤ r, place (node (r, i)) = (r, i) ∧
    (r < d → node (r + 1, i) ∈ B.children (node (r, i)) ∧ node (r + 1, i + 1) ∈ B.children (node (r, i)))

variable {B : Board} {U : Nat} {node : Place → Nat} {place : Nat → Place}

theorem IsPyramid.place_node (h : IsPyramid B d node place) {p : Place} (under : Under d 0 0 p) :
    place (node p) = p :=
  (h p.1 (by grind [Under]) p.2 (by grind [Under])).1

/-- If all pebbles are taken up by a blockade, no other node has one. -/
theorem Blockade.fills {pebbles : List Place} (h : Blockade d 0 0 pebbles) (pyramid : IsPyramid B d node place)
    {N : Nat → Prop} (few : AtMost U N) (held : ∀ p ∈ pebbles, N (node p)) :
    d + 1 ≤ U ∧ (U ≤ d + 1 → ∀ v, N v → ∃ p ∈ pebbles, node p = v) := by
  have distinct : (pebbles.map node).Nodup := List.pairwise_map.2 <| h.distinct.imp_of_mem fun hp hq other same =>
    other (by rw [← pyramid.place_node (h.under _ hp).1, same, pyramid.place_node (h.under _ hq).1])
  have all := List.forall_mem_map.2 held
  refine ⟨by simpa [h.length] using few _ distinct all, fun _ v hv => List.mem_map.1 ?_⟩
  refine Decidable.by_contra fun new => ?_
  have := few _ (List.nodup_cons.2 ⟨new, distinct⟩) (List.forall_mem_cons.2 ⟨hv, all⟩)
  simp only [List.length_cons, List.length_map, h.length] at this
  omega

/-- **Cook's theorem.** -/
theorem IsPyramid.rows_le (pyramid : IsPyramid B d node place) (tall : 0 < d) {N : Nat → Prop}
    (h : Holds B U N) (apex : N (node (0, 0))) : d + 1 + (!B.slide).toNat ≤ U := by
  refine Nat.le_of_not_lt fun short => ?_
  have most : U ≤ d + 1 := by have := Bool.toNat_le (!B.slide); omega
  let Good (N : Nat → Prop) := Open (N <| node ·) d 0 0 ∨ ∃ pebbles, Blockade d 0 0 pebbles ∧ ∀ p ∈ pebbles, N (node p)
  have only {N pebbles} (few : AtMost U N) (blockade : Blockade d 0 0 pebbles) (held : ∀ p ∈ pebbles, N (node p))
      (q) (under : Under d 0 0 q) (own : N (node q)) : q ∈ pebbles := by
    obtain ⟨p, mem, same⟩ := (blockade.fills pyramid few held).2 most _ own
    rwa [← pyramid.place_node under, ← same, pyramid.place_node (blockade.under p mem).1]
  have remove {N M pebbles} (few : AtMost U N) (blockade : Blockade d 0 0 pebbles)
      (held : ∀ p ∈ pebbles, N (node p)) (part : ∀ v, M v → N v) : Good M := by
    by_cases stay : ∀ p ∈ pebbles, M (node p)
    · exact .inr ⟨pebbles, blockade, stay⟩
    obtain ⟨p, mem, gone⟩ : ∃ p ∈ pebbles, ¬M (node p) := by simpa only [Classical.not_forall, exists_prop] using stay
    exact .inl (blockade.tight p mem _ fun q under own =>
      ⟨only few blockade held q under (part _ own), fun same => gone (same ▸ own)⟩)
  have good : Good N := by
    clear apex
    induction h with
    | start => exact .inl (open_left fun _ _ _ => id)
    | remove holds part ih =>
      obtain path | ⟨_, blockade, held⟩ := ih
      · exact .inl (path.mono fun _ => part _)
      · exact remove holds.atMost blockade held part
    | @place N M v holds ready part _ unslid ih =>
      obtain path | ⟨_, blockade, held⟩ := ih
      · refine Classical.or_iff_not_imp_left.2 fun closed => exists_blockade path closed fun p under _ own => ?_
        have edges := (pyramid p.1 (by omega) p.2 (by simpa using under.2.2.2)).2 (by omega)
        exact (part _ own).imp id fun (same : node p = v) =>
          ⟨ready _ (same ▸ edges.1), ready _ (same ▸ edges.2)⟩
      · have := (blockade.fills pyramid holds.atMost held).1
        have slide : B.slide = false := by cases slide : B.slide <;> simp [slide] at short ⊢; omega
        exact remove (unslid (Board.slides_eq_false slide _)) blockade (fun p mem => .inl (held p mem)) part
  obtain path | ⟨_, blockade, held⟩ := good
  · exact path.bare apex
  · exact Nat.lt_irrefl 0 ((blockade.under _ (only h.atMost blockade held (0, 0) (by simp [Under]) apex)).2 tall)

end Pebbling.Cook
