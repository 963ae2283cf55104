import Pebbling.Branching.Trees.Subtrees

/-!
# The wide tree takes six black and white pebbles, if its root is kept

With five, work on a child leaves two pebbles beside its three leaves. So at most three children are black at once,
and two are white when the root is placed. Neither of those can be confirmed while the root stays black.
-/

namespace Pebbling.WideTree

theorem isTree : Dag.wideTree.IsTree :=
  ⟨⟨fun c => if c < 15 then 15 + c / 3 else 20, by simp only [Dag.wideTree]; grind⟩, by simp only [Dag.wideTree]; grind⟩

abbrev board : Board := Dag.wideTree.board .blackWhite .keep

def onChildren (amounts : Nat → Nat) : Nat := amounts 15 + amounts 16 + amounts 17 + amounts 18 + amounts 19

variable {s : State} {v rank cost : Nat}

theorem children_pebbled (ready : s.Ready board 20) : onChildren s.b + onChildren s.w = 5 := by
  have pebbled : ∀ c ∈ [15, 16, 17, 18, 19], s.b c + s.w c = 1 := fun c mem => ready.2 c (isTree.board_children ▸ mem)
  simp only [List.forall_mem_cons] at pebbled
  grind [onChildren]

theorem two_left (fits : Fits board 5 s) (child : 15 ≤ v ∧ v < 20) (ready : s.Ready board v) :
    onChildren s.b + onChildren s.w + s.b 20 ≤ 2 := by
  have leaves : ∀ c ∈ [3 * (v - 15), 3 * (v - 15) + 1, 3 * (v - 15) + 2], s.b c + s.w c = 1 := fun c mem =>
    ready.2 c (by rw [isTree.board_children]; simp only [Dag.wideTree]; grind)
  have load := Nat.le_trans (weigh_le_total (f := fun u => s.b u + s.w u)
    (nodes := [3 * (v - 15), 3 * (v - 15) + 1, 3 * (v - 15) + 2, 15, 16, 17, 18, 19, 20]) (by simp; omega) fun u mem =>
      have inside : u < board.n := by simp [Dag.wideTree] at mem ⊢; omega
      ⟨inside, by simp [Dag.board_size inside]⟩) fits.load
  simp only [List.forall_mem_cons, weigh_cons] at leaves load
  grind [onChildren]

theorem stuck (reach : Reach board 5 s rank cost) : onChildren s.b ≤ 3 ∧ (0 < s.b 20 → 2 ≤ onChildren s.w) := by
  induction reach with
  | start => simp [onChildren, State.empty]
  | @step s t _ _ _ _ reach step fits ih =>
    have whole : ∀ v, t.b v + t.w v ≤ 1 := fits.capacity
    cases step with
    | free black _ white => grind [onChildren]
    | clear _ kind => cases kind
    | place v ready _ black white =>
      have := two_left (v := v) reach.fits
      have := children_pebbled (s := s)
      have black (u other) := (black u other).1
      have := whole v
      grind (splits := 20) [onChildren]
    | confirm v ready _ black white =>
      have := two_left (v := v) reach.fits
      grind [onChildren]

theorem needs_six : Dag.wideTree.Needs .blackWhite .keep (6 : Nat) :=
  isTree.needs_of_board (.inr rfl) <| Board.needs_of_lost fun _ win => by
    obtain ⟨s, _, won, reach⟩ := win.reach
    have kept : s.b 20 = 1 := won.kept rfl 20 Dag.root_isTarget
    simpa [onChildren, won.white, kept] using (stuck reach).2

end Pebbling.WideTree
