import Pebbling.Branching.Shared.Values
import Pebbling.Lemmas.SethiUllman
import Pebbling.Units.Scale

/-! Subtrees and complete binary trees, and a tree as a board for the checker's lemmas. -/

namespace Pebbling.Dag

variable (D : Dag)

/-- `u` is in the subtree of `v`. -/
def Below (v u : Nat) : Prop := Cone D.children (· = v) u

structure IsTree : Prop where
  parent : ∃ parent : Nat → Nat, ∀ v, ∀ c ∈ D.children v, parent c = v
  inside : ∀ v, ∀ c ∈ D.children v, v < D.nodes

/-- The children of `v` are `c` and its sibling `c'`, in either order. -/
def Forks (v c c' : Nat) : Prop := D.children v = [c, c'] ∨ D.children v = [c', c]

/-- The node's subtree is a complete binary tree of so many levels. -/
inductive HasHeight : Nat → Nat → Prop
  | leaf {v} : D.children v = [] → HasHeight v 1
  | inner {v c c' h} : D.Forks v c c' → HasHeight c h → HasHeight c' h → HasHeight v (h + 1)

/-- A game with whole pebbles on the DAG, in the form that the checker's lemmas take. -/
def board (game : Game) (ending : Ending) : Board where
  nodes := .ofFn (n := D.nodes) fun v => { children := D.children v, isTarget := v = D.root, size := 1, cost := 1 }
  kind := game.kind
  parts := 1
  slide := true
  recompute := true
  keep := ending = .keep

variable {D} {u v w c c' h : Nat} {game : Game} {ending : Ending}

theorem Below.refl : D.Below v v := .seed rfl

theorem Below.trans (upper : D.Below w v) (lower : D.Below v u) : D.Below w u :=
  Cone.mono lower fun _ same => same ▸ upper

theorem Below.le (below : D.Below v u) : u ≤ v :=
  Cone.least (closed := (· ≤ v)) below (by omega) fun _ _ _ child => by have := D.child_lt child; omega

theorem Below.cases (below : D.Below v u) : u = v ∨ ∃ c ∈ D.children v, D.Below c u := by
  induction below with
  | seed same => exact .inl same
  | child _ edge ih =>
    obtain rfl | ⟨c, child, below⟩ := ih
    · exact .inr ⟨_, edge, .refl⟩
    · exact .inr ⟨c, child, .child below edge⟩

theorem below_root (hv : v < D.nodes) : D.Below D.root v := by
  generalize gap : D.nodes - v = depth
  induction depth using Nat.strongRecOn generalizing v with | _ depth ih =>
  by_cases root : v = D.root
  · exact .seed root
  have ⟨parent, inside, child⟩ := D.has_parent v (by grind [Dag.root])
  exact .child (ih _ (by have := D.child_lt child; omega) inside rfl) child

theorem Forks.symm (forks : D.Forks v c c') : D.Forks v c' c := Or.symm forks

theorem Forks.mem_iff (forks : D.Forks v c c') : u ∈ D.children v ↔ u = c ∨ u = c' := by grind [Forks]

theorem Forks.mem (forks : D.Forks v c c') : c ∈ D.children v := forks.mem_iff.2 (.inl rfl)

theorem Forks.ne (forks : D.Forks v c c') : c ≠ c' := by have := D.children_nodup v; grind [Forks]

theorem Forks.below (forks : D.Forks v c c') (below : D.Below c u) : D.Below v u :=
  Below.trans (.child Below.refl forks.mem) below

theorem Forks.not_below (forks : D.Forks v c c') : ¬D.Below c v := fun below =>
  Nat.not_le.2 (D.child_lt forks.mem) below.le

theorem HasHeight.forks (height : D.HasHeight v (h + 2)) : ∃ c c', D.Forks v c c' ∧ D.HasHeight c (h + 1) ∧ D.HasHeight c' (h + 1) := by
  obtain _ | ⟨forks, left, right⟩ := height
  exact ⟨_, _, forks, left, right⟩

theorem IsTree.board_children (tree : D.IsTree) : (D.board game ending).children = D.children := by
  funext v
  by_cases hv : v < D.nodes
  · simp [board, Board.children, hv]
  · simpa [board, Board.children, hv, List.eq_nil_iff_forall_not_mem] using fun c child => hv (tree.inside v c child)

@[simp] theorem board_n : (D.board game ending).n = D.nodes := Array.size_ofFn

theorem board_size (hv : v < (D.board game ending).n) : (D.board game ending).size v = 1 := by
  simp [board, Board.size, board_n ▸ hv]

theorem IsTree.valid (tree : D.IsTree) (free : game ≠ .reversible) : (D.board game ending).Valid where
  child_lt := tree.board_children ▸ D.child_lt
  children_nodup := tree.board_children ▸ D.children_nodup
  parts_pos := Nat.one_pos
  whole _ := rfl
  plain _ := ⟨Bool.and_eq_true_iff.2 ⟨rfl, Array.all_eq_true.2 (by simp [board])⟩,
    by simp +contextual [board, Board.n, Board.size, Board.cost]⟩
  no_slide := by cases game <;> simp_all [board, Game.kind]

theorem IsTree.eq_of_below (tree : D.IsTree) (one : c ∈ D.children v) (other : c' ∈ D.children v)
    (left : D.Below c u) (right : D.Below c' u) : c = c' := by
  have ⟨parent, unique⟩ := tree.parent
  have := @Board.IsForest.disjoint (D.board .black .keep) (fun _ => True) parent
  simp only [Board.IsForest, Board.Subtree, tree.board_children] at this
  exact this (by grind) (tree.valid nofun) trivial one other left right

theorem IsTree.disjoint (tree : D.IsTree) (forks : D.Forks v c c') (left : D.Below c u) : ¬D.Below c' u :=
  fun right => forks.ne (tree.eq_of_below forks.mem forks.symm.mem left right)

theorem tree_isTree (h : Nat) : (tree h).IsTree :=
  ⟨⟨fun c => 2 ^ (h - 1) + c / 2, by simp only [tree]; grind⟩, by simp only [tree]; grind⟩

theorem tree_hasHeight (pos : 0 < h) : (tree h).HasHeight (tree h).root h := by
  -- The nodes of one level, which is `depth` levels below the root.
  suffices ∀ level depth v, level + depth = h - 1 →
      2 * 2 ^ (h - 1) ≤ v + 2 * 2 ^ depth ∧ v + 2 ^ depth < 2 * 2 ^ (h - 1) → (tree h).HasHeight v (level + 1) by
    have root := this (h - 1) 0 (tree h).root rfl (by have := Nat.two_pow_pos (h - 1); simp only [root, tree]; omega)
    rwa [Nat.sub_add_cancel pos] at root
  intro level
  induction level with
  | zero => exact fun depth v sum _ => .leaf (if_neg (by grind))
  | succ level ih =>
    intro depth v sum _
    have : 2 ^ (depth + 1) ≤ 2 ^ (h - 1) := Nat.pow_le_pow_right Nat.two_pos (by omega)
    have := Nat.two_pow_pos depth
    exact .inner (.inl (if_pos (by omega)))
      (ih (depth + 1) _ (by omega) (by omega)) (ih (depth + 1) _ (by omega) (by omega))

theorem board_models (free : game ≠ .reversible) :
    Models D.graph (.plain game ending) (fun _ => 1) (D.board game ending) 1 1 := by
  have := D.root_lt
  constructor
  case sizeUnit_pos | costUnit_pos => decide
  case keep => rfl
  all_goals simp +contextual [board, graph, Rules.plain, Board.n, Board.children, Board.once, Board.inPlace,
    Board.isTarget, Board.size, Board.cost, this, free]

theorem root_isTarget : (D.board game ending).isTarget D.root := by simp [board, Board.isTarget, D.root_lt]

/-- With whole pebbles, a bound on the board is a bound on the specification's strategies. -/
theorem IsTree.needs_of_board (tree : D.IsTree) (whole : game = .black ∨ game = .blackWhite) {U : Nat}
    (needs : (D.board game ending).Needs (U + 1)) : D.Needs game ending (U + 1 : Nat) := by
  refine fun moves legal => Rat.not_lt.1 fun fewer => ?_
  have ⟨_, win, _⟩ := legal.canWin (U := U) (board_models (by grind)) (tree.valid (by grind))
    (LegalFrom.onGrid legal (by grind [Rules.parts, Rules.plain, board])) (by simpa [board] using fewer)
  exact Nat.not_succ_le_self U (needs _ _ win)

end Pebbling.Dag
