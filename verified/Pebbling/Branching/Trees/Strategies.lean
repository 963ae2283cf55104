import Pebbling.Branching.Shared.Amounts
import Pebbling.Branching.Trees.Subtrees

/-!
# Theorems 2.5 and 2.7, from above

A *plan* for a node gets its children pebbled, and later clears the white pebbles that this has left
below it. One step makes a node's plan from its children's: keep some of the first child as black, pebble
the second, and guess the rest of the first. Keeping all of it gives the black game's strategy, and
keeping half gives the fractional one. With whole pebbles, keeping all and keeping nothing take turns.
-/

namespace Pebbling.BoundedGame

def plus (f g : Nat → Nat) (u : Nat) : Nat := f u + g u

def only (v a u : Nat) : Nat := if u = v then a else 0

variable (B : BoundedGame)

def sum (f : Nat → Nat) : Nat := total B.dag.nodes f

theorem sum_plus (f g : Nat → Nat) : B.sum (plus f g) = B.sum f + B.sum g := total_add

theorem sum_only (v a : Nat) : B.sum (only v a) ≤ a := by
  rw [sum, show only v a = fun u => if u = v then a else 0 from rfl, total_single]
  split <;> omega

theorem sum_zero : B.sum (fun _ => 0) = 0 := total_eq_zero fun _ _ => rfl

/-- These amounts leave `room` units free. -/
structure Leaves (b w : Nat → Nat) (room : Nat) : Prop where
  capacity : ∀ u, b u + w u ≤ B.parts
  load : B.sum b + B.sum w + room ≤ B.limit
  no_white : B.game = .black → ∀ u, w u = 0

def BareBelow (v : Nat) (b w : Nat → Nat) : Prop := ∀ u, B.dag.Below v u → u ≠ v → b u = 0 ∧ w u = 0

/-- Getting the children pebbled takes `before` units, and leaves `left` of white. Clearing that takes `after`. -/
structure Plan (v before left after : Nat) where
  black : Nat → Nat
  white : Nat → Nat
  below : ∀ u, 0 < black u + white u → B.dag.Below v u ∧ u ≠ v
  capacity : ∀ u, black u + white u ≤ B.parts
  no_white : B.game = .black → ∀ u, white u = 0
  ready : ∀ c ∈ B.dag.children v, black c + white c = B.parts
  load : B.sum black + B.sum white ≤ before ∧ B.sum white ≤ left ∧ left + B.parts ≤ before
  prepare : ∀ {seen b w}, B.Leaves b w before → B.BareBelow v b w →
    B.CanEnd seen (plus b black) (plus w white) → B.CanEnd seen b w
  clear : ∀ {seen b w}, B.Leaves b w after → B.BareBelow v b w → B.CanEnd seen b w → B.CanEnd seen b (plus w white)

variable {B} {seen : Prop} {b w b' w' : Nat → Nat} {v c c' h room before left after : Nat}

theorem Leaves.fits (leaves : B.Leaves b w room) : B.Fits b w :=
  ⟨fun u _ => leaves.capacity u,
    Nat.le_trans (total_prefix (B.dag.varying_le _)) (by have := leaves.load; simp only [sum, total_add] at *; omega),
    fun game u _ => leaves.no_white game u⟩

theorem Leaves.less (leaves : B.Leaves b w room) (le : before ≤ room) : B.Leaves b w before :=
  { leaves with load := by have := leaves.load; omega }

/-- Gives the node any black, and takes off any white. The plan's white is still there. -/
theorem Plan.work (plan : B.Plan v before left after) (inside : v < B.dag.nodes) (leaves : B.Leaves b w before)
    (bare : B.BareBelow v b w) {a : Nat} (fits : a + b v + w' v ≤ B.parts) (less : ∀ u, w' u ≤ w u ∧ (u ≠ v → w' u = w u))
    (rest : B.CanEnd seen (plus b (only v a)) (plus w' plan.white)) : B.CanEnd seen b w := by
  have ⟨capacity, load, noWhite⟩ := leaves
  have := plan.below
  have := plan.capacity
  have := plan.no_white
  have := plan.load
  have := B.sum_only v a
  have : B.sum w' ≤ B.sum w := total_mono fun u _ => (less u).1
  unfold BareBelow at bare
  refine plan.prepare leaves bare (rest.work (v := v) (Leaves.fits (room := 0) ?_) (Leaves.fits (room := 0) ?_) inside ?_ ?_)
  · exact ⟨by grind [plus], by simp only [sum_plus]; omega, by grind [plus]⟩
  · exact ⟨by grind [plus, only], by simp only [sum_plus]; omega, by grind [plus]⟩
  · intro c child
    have := plan.ready c child
    have := B.parts_pos
    grind [plus]
  · grind [plus, only]

def Plan.leaf (leaf : B.dag.children v = []) (fits : left + B.parts ≤ before) : B.Plan v before left after where
  black _ := 0
  white _ := 0
  below := by simp
  capacity := by simp
  no_white := by simp
  ready := by simp [leaf]
  load := by simpa [sum_zero]
  prepare _ _ rest := rest
  clear _ _ rest := rest

/-- `kept` units of the first child are black, and `guessed` are white. -/
theorem Plan.fork {before₁ left₁ after₁ before₂ left₂ after₂ : Nat} (tree : B.dag.IsTree) (forks : B.dag.Forks v c c')
    (first : Nonempty (B.Plan c before₁ left₁ after₁)) (second : Nonempty (B.Plan c' before₂ left₂ after₂))
    (kept guessed : Nat) (whole : kept + guessed = B.parts) (black : B.game = .black → guessed = 0)
    (fits : before₁ ≤ before ∧ after₁ + kept ≤ before ∧ before₂ + kept ≤ before ∧ left₂ + 2 * B.parts ≤ before ∧
      left₂ + guessed ≤ left ∧ left + B.parts ≤ before ∧
      after₂ + guessed ≤ after ∧ before₁ + guessed ≤ after ∧ after₁ ≤ after) : Nonempty (B.Plan v before left after) := by
  obtain ⟨first⟩ := first
  obtain ⟨second⟩ := second
  have inside (u) (child : u ∈ B.dag.children v) := Nat.lt_trans (B.dag.child_lt child) (tree.inside v u child)
  have lower (u) (below : B.dag.Below c u ∨ B.dag.Below c' u) : B.dag.Below v u ∧ u ≠ v :=
    below.elim (fun h => ⟨forks.below h, fun same => forks.not_below (same ▸ h)⟩)
      fun h => ⟨forks.symm.below h, fun same => forks.symm.not_below (same ▸ h)⟩
  have apart (u) : B.dag.Below c u → ¬B.dag.Below c' u := tree.disjoint forks
  have own : B.dag.Below c c ∧ B.dag.Below c' c' := ⟨.refl, .refl⟩
  have := second.below
  have := second.capacity
  have := second.no_white
  have := second.load
  have := B.sum_only c kept
  have := B.sum_only c guessed
  have := B.sum_only c' B.parts
  refine ⟨plus (only c kept) (only c' B.parts), plus (only c guessed) second.white, by grind [plus, only],
    by grind [plus, only], by grind [plus, only], fun u child => by have := forks.mem_iff.1 child; grind [plus, only],
    by simp only [sum_plus]; omega, fun {seen b w} leaves bare rest => ?_, fun {seen b w} leaves bare rest => ?_⟩
  all_goals
    have ⟨capacity, load, noWhite⟩ := leaves
    unfold BareBelow at bare
    have firstBare : B.BareBelow c b w := by grind [BareBelow]
  · have holding (room) (le : room + kept ≤ before) : B.Leaves (plus b (only c kept)) w room :=
      ⟨by grind [plus, only], by simp only [sum_plus]; omega, noWhite⟩
    refine first.work (inside c forks.mem) (leaves.less (by omega)) firstBare (a := kept) (w' := w) (by grind) (by simp) ?_
    refine first.clear (holding _ (by omega)) (by grind [BareBelow, plus, only]) ?_
    refine second.work (inside c' forks.symm.mem) (holding _ (by omega)) (by grind [BareBelow, plus, only])
      (a := B.parts) (w' := w) (by grind [plus, only]) (by simp) ?_
    have ready : B.Leaves (plus b (plus (only c kept) (only c' B.parts))) (plus w (plus (only c guessed) second.white)) 0 :=
      ⟨by grind [plus, only], by simp only [sum_plus]; omega, by grind [plus, only]⟩
    exact rest.free (ready.fits.of_le (by grind [plus])) ready.fits (by grind [plus])
  · have holding (room) (le : room + guessed ≤ after) : B.Leaves b (plus w (only c guessed)) room :=
      ⟨by grind [plus, only], by simp only [sum_plus]; omega, by grind [plus, only]⟩
    refine .congr (b' := b) (w' := plus (plus w (only c guessed)) second.white) ?_ (by grind [plus])
    refine second.clear (holding _ (by omega)) (by grind [BareBelow, plus, only]) ?_
    refine first.work (inside c forks.mem) (holding _ (by omega)) (by grind [BareBelow, plus, only]) (a := 0) (w' := w)
      (by grind) (by grind [plus, only]) ?_
    exact (first.clear (leaves.less (by omega)) firstBare rest).congr (by grind [plus, only])

/-- Places the root. Its white pebbles are cleared afterwards, unless there are none. -/
theorem Plan.suffice (plan : Nonempty (B.Plan B.dag.root B.limit left B.limit)) (ends : B.ending = .visit ∨ B.game = .black) :
    ∃ moves, Legal B.graph B.rules moves ∧ pebbles B.graph moves ≤ B.amount B.limit := by
  obtain ⟨plan⟩ := plan
  have empty : B.Leaves (fun _ => 0) (fun _ => 0) B.limit := ⟨by simp, by simp [sum_zero], by simp⟩
  have bare : B.BareBelow B.dag.root (fun _ => 0) (fun _ => 0) := by simp [BareBelow]
  have := plan.below
  have := plan.capacity
  have := plan.no_white
  have := plan.load
  have := B.sum_only B.dag.root B.parts
  have placed : B.Leaves (plus (fun _ => 0) (only B.dag.root B.parts)) (plus (fun _ => 0) plan.white) 0 :=
    ⟨by grind [plus, only], by simp only [sum_plus, sum_zero]; omega, by grind [plus]⟩
  refine CanEnd.suffice (plan.work B.dag.root_lt empty bare (a := B.parts) (w' := fun _ => 0) (by simp) (by simp) ?_)
  obtain visit | black := ends
  · refine .visit ?_ (by simp [plus, only])
    exact (plan.clear empty bare (.visited visit empty.fits (by simp))).free placed.fits (placed.fits.of_le (by simp)) (by simp)
  · exact .done placed.fits (by simp [plus, only]) (by grind [plus])

theorem plan_black (tree : B.dag.IsTree) (whole : B.parts = 1) (height : B.dag.HasHeight v h) : Nonempty (B.Plan v h 0 h) := by
  induction height with
  | leaf leaf => exact ⟨.leaf leaf (by omega)⟩
  | @inner _ _ _ h forks height _ first second =>
    have : 0 < h := by cases height <;> omega
    exact Plan.fork tree forks first second 1 0 (by omega) (by simp) (by omega)

/-- On two levels, nothing is guessed. -/
theorem plan_two (tree : B.dag.IsTree) (height : B.dag.HasHeight v 2) : Nonempty (B.Plan v (2 * B.parts) 0 (2 * B.parts)) := by
  have leaf {u} (height : B.dag.HasHeight u 1) : Nonempty (B.Plan u B.parts 0 0) := by
    obtain ⟨leaf⟩ | ⟨_, height, _⟩ := height
    · exact ⟨.leaf leaf (by omega)⟩
    · cases height
  obtain _ | ⟨forks, first, second⟩ := height
  exact Plan.fork tree forks (leaf first) (leaf second) B.parts 0 rfl (by simp) (by omega)

theorem plan_halves (tree : B.dag.IsTree) (halves : B.parts = 2) (white : B.game ≠ .black)
    (height : B.dag.HasHeight v (h + 2)) : Nonempty (B.Plan v (h + 4) h (h + 4)) := by
  induction h generalizing v with
  | zero => simpa [halves] using plan_two tree height
  | succ h ih =>
    obtain _ | ⟨forks, first, second⟩ := height
    exact Plan.fork tree forks (ih first) (ih second) 1 1 (by omega) (by simp [white]) (by omega)

theorem plan_whole (tree : B.dag.IsTree) (whole : B.parts = 1) (white : B.game ≠ .black) :
    ∀ {h v}, B.dag.HasHeight v (h + 1) → Nonempty (B.Plan v (h / 2 + 2) (h / 2) (h / 2 + 2))
  | 0, _, .leaf leaf => ⟨.leaf leaf (by omega)⟩
  | 0, _, .inner _ height _ => nomatch height
  | 1, _, height => by simpa [whole] using plan_two tree height
  | h + 2, _, .inner forks (.inner left a b) (.inner right c d) =>
    have plan {v} (height : B.dag.HasHeight v (h + 1)) := plan_whole tree whole white height
    have first : Nonempty (B.Plan _ (h / 2 + 3) (h / 2) (h / 2 + 2)) :=
      Plan.fork tree left (plan a) (plan b) 1 0 (by omega) (by simp) (by omega)
    have second : Nonempty (B.Plan _ (h / 2 + 2) (h / 2 + 1) (h / 2 + 3)) :=
      Plan.fork tree right (plan c) (plan d) 0 1 (by omega) (by simp [white]) (by omega)
    Plan.fork tree forks first second 1 0 (by omega) (by simp) (by omega)

end BoundedGame

namespace Dag

open BoundedGame

variable {D : Dag} {h : Nat} {ending : Ending}

theorem IsTree.suffice_black (tree : D.IsTree) (height : D.HasHeight D.root h) : D.Suffice .black ending h := by
  let B : BoundedGame := ⟨D, .value, .black, ending, 1, h, Nat.one_pos, fun _ => rfl, nofun⟩
  have same : B.amount B.limit = h := by simpa [B] using B.amount_mul h
  exact same ▸ Plan.suffice (B := B) (plan_black (B := B) tree rfl height) (.inr rfl)

theorem IsTree.suffice_blackWhite (tree : D.IsTree) (height : D.HasHeight D.root h) :
    D.Suffice .blackWhite .visit ((h + 1) / 2 + 1 : Nat) := by
  obtain ⟨h, rfl⟩ : ∃ below, h = below + 1 := by cases height <;> exact ⟨_, rfl⟩
  let B : BoundedGame := ⟨D, .value, .blackWhite, .visit, 1, h / 2 + 2, Nat.one_pos, fun _ => rfl, nofun⟩
  have same : B.amount B.limit = ((h + 1 + 1) / 2 + 1 : Nat) := by
    rw [show (h + 1 + 1) / 2 + 1 = h / 2 + 2 by omega]
    simpa [B] using B.amount_mul (h / 2 + 2)
  exact same ▸ Plan.suffice (B := B) (plan_whole (B := B) tree rfl nofun height) (.inl rfl)

theorem IsTree.suffice_fractional (tree : D.IsTree) (height : D.HasHeight D.root h) (tall : 2 ≤ h) :
    D.Suffice .fractional .visit (h / 2 + 1) := by
  obtain ⟨h, rfl⟩ := Nat.exists_eq_add_of_le' tall
  let B : BoundedGame := ⟨D, .value, .fractional, .visit, 2, h + 4, Nat.two_pos, by simp, nofun⟩
  have same : B.amount B.limit = (h + 2 : Nat) / 2 + 1 := by simp [B, amount]; grind
  exact same ▸ Plan.suffice (B := B) (plan_halves (B := B) tree rfl nofun height) (.inl rfl)

end Pebbling.Dag
