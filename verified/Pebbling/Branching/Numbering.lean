import Pebbling.Branching.Specification
import Pebbling.Units.Scale

/-! A strategy can be carried over to any other numbering of the graph's nodes. -/

namespace Pebbling

def Move.rename (φ : Nat → Nat) : Move → Move
  | .place v a lifts => .place (φ v) a (lifts.map fun l => (φ l.1, l.2))
  | .remove v a => .remove (φ v) a
  | .guess v a => .guess (φ v) a
  | .confirm v a => .confirm (φ v) a

variable {G H : Graph} {R : Rules} {φ : Nat → Nat} {C C' : Configuration}

/-- The second table is the first, renumbered. -/
def Matches {α : Type} [Inhabited α] (n : Nat) (φ : Nat → Nat) (xs ys : Array α) : Prop :=
  xs.size = n ∧ ys.size = n ∧ ∀ v, ys[φ v]! = xs[v]!

def Configuration.Matches (n : Nat) (φ : Nat → Nat) (C C' : Configuration) : Prop :=
  Pebbling.Matches n φ C.black C'.black ∧ Pebbling.Matches n φ C.white C'.white ∧ Pebbling.Matches n φ C.visited C'.visited

namespace Graph.IsRenumbered

variable (iso : G.IsRenumbered H φ)

include iso

theorem modify {α : Type} [Inhabited α] {xs ys : Array α} (h : Matches G.nodes φ xs ys) (v : Nat) (f : α → α) :
    Matches G.nodes φ (xs.modify v f) (ys.modify (φ v) f) := by
  refine ⟨by simpa using h.1, by simpa using h.2.1, fun u => ?_⟩
  have := h.1
  have := h.2.1
  have := h.2.2 u
  have := iso.inside u
  have := @iso.injective u v
  by_cases inside : u < G.nodes <;> grind

theorem after (h : C.Matches G.nodes φ C') (move : Move) : (C.after move).Matches G.nodes φ (C'.after (move.rename φ)) := by
  obtain ⟨black, white, visited⟩ := h
  cases move with
  | place v a lifts =>
    have lifting {xs ys} (h : Matches G.nodes φ xs ys) : Matches G.nodes φ (lift xs lifts) (lift ys (lifts.map fun l => (φ l.1, l.2))) := by
      induction lifts generalizing xs ys with
      | nil => exact h
      | cons _ _ ih => exact ih (iso.modify h ..)
    exact ⟨lifting (iso.modify black ..), white, by
      simp only [Move.rename, Configuration.after, black.2.2]; exact iso.modify visited ..⟩
  | remove => exact ⟨iso.modify black .., white, visited⟩
  | guess | confirm => exact ⟨black, iso.modify white .., visited⟩

theorem forall_iff {P : Nat → Prop} : (∀ v, P v) ↔ ∀ v, P (φ v) :=
  ⟨fun h _ => h _, fun h v => (iso.surjective v).elim fun _ same => same ▸ h _⟩

theorem allowed (h : C.Matches G.nodes φ C') {move : Move} (allowed : Allowed G R C move) : Allowed H R C' (move.rename φ) := by
  obtain ⟨⟨_, _, black⟩, ⟨_, _, white⟩, _, _, visited⟩ := h
  have ready (v) (inside : v < G.nodes) : Ready H C' (φ v) ↔ Ready G C v :=
    iso.forall_iff.trans (by simp [iso.children v inside, black, white, Ready])
  have lifts (c) (lifts : List (Nat × Rat)) : lifted (φ c) (lifts.map fun l => (φ l.1, l.2)) = lifted c lifts := by
    have := @iso.injective
    unfold lifted
    induction lifts <;> grind
  cases move
  all_goals
    have inside := allowed.1
    simpa only [Move.rename, Allowed, List.forall_mem_map, ready _ inside, lifts, black, white, visited, iso.nodes, iso.inside,
      iso.children _ inside, iso.once _ inside, iso.inPlace _ inside] using allowed

theorem load (h : C.Matches G.nodes φ C') : C'.load H = C.load G := by
  have order : ((List.range G.nodes).map φ).Perm (List.range G.nodes) := by
    refine (List.perm_ext_iff_of_nodup (List.nodup_range.map φ fun _ _ ne same => ne (iso.injective same)) List.nodup_range).2 ?_
    have := @iso.injective
    exact iso.forall_iff.2 fun v => by have := iso.inside v; grind
  have sums {xs ys : List Rat} (order : xs.Perm ys) : xs.sum = ys.sum := by induction order <;> grind
  rw [Configuration.load, iso.nodes, ← sums (order.map _), List.map_map]
  refine congrArg _ (List.map_congr_left fun v mem => ?_)
  simp only [Function.comp_def, h.1.2.2, h.2.1.2.2, iso.size v (List.mem_range.1 mem)]

theorem legalFrom {moves : List Move} (h : C.Matches G.nodes φ C') (legal : LegalFrom G R C moves) :
    LegalFrom H R C' (moves.map (·.rename φ)) ∧ peakFrom H C' (moves.map (·.rename φ)) = peakFrom G C moves := by
  induction moves generalizing C C' with
  | nil =>
    have ⟨⟨_, _, black⟩, ⟨_, _, white⟩, _, _, visited⟩ := h
    exact ⟨⟨iso.forall_iff.2 (by simpa only [iso.targets, black, visited] using legal.1),
      iso.forall_iff.2 (by simpa only [iso.targets, black, white, iso.nodes, iso.inside] using legal.2)⟩, iso.load h⟩
  | cons move moves ih =>
    have ⟨rest, peak⟩ := ih (iso.after h move) legal.2
    exact ⟨⟨iso.allowed h legal.1, rest⟩, by simp only [List.map_cons, peakFrom, peak, iso.load h]⟩

theorem legal {moves : List Move} (legal : Legal G R moves) : ∃ other, Legal H R other ∧ pebbles H other = pebbles G moves ∧
    time R other = time R moves ∧ Pebbling.cost H R other = Pebbling.cost G R moves := by
  have same {α : Type} [Inhabited α] (a : α) : Matches G.nodes φ (.replicate G.nodes a) (.replicate H.nodes a) :=
    ⟨by simp, by simp [iso.nodes], fun v => by have := iso.inside v; have := iso.nodes; grind⟩
  have ⟨renamed, peak⟩ := iso.legalFrom (C := .empty G) (C' := .empty H) ⟨same _, same _, same _⟩ legal
  have works : (moves.map (·.rename φ)).filterMap (Move.worksOn R) = (moves.filterMap (Move.worksOn R)).map φ := by
    rw [List.filterMap_map, List.map_filterMap]
    congr
    funext move
    cases move <;> simp [Move.rename, Move.worksOn]
  refine ⟨_, renamed, peak, by simp only [time, works, List.length_map], ?_⟩
  simp only [Pebbling.cost, works, List.map_map]
  exact congrArg _ (List.map_congr_left fun v mem => iso.cost v (LegalFrom.works_inside legal v mem))

end Pebbling.Graph.IsRenumbered
