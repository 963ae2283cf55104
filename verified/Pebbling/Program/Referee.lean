import Pebbling.Text.Failure
import Pebbling.Units.Scale

/-!
# The referee

It decides the specification's `Allowed` for each move, and its `Finished` at the end. Only the load
is kept as a running sum, since the specification adds up all nodes after each move.
-/

namespace Pebbling

variable (G : Graph) (R : Rules)

instance (C : Configuration) (move : Move) : Decidable (Allowed G R C move) := by
  cases move <;> unfold Allowed <;> infer_instance

/-- What an amount on `v` adds to the load. -/
def Graph.weight (v : Nat) (a : Rat) : Rat := if v < G.nodes then a * G.size v else 0

def Move.change : Move → Rat
  | .place v a lifts => G.weight v a + (lifts.map fun l => G.weight l.1 (-l.2)).sum
  | .guess v a => G.weight v a
  | .remove v a | .confirm v a => G.weight v (-a)

def Configuration.Sized (C : Configuration) : Prop := C.black.size = G.nodes ∧ C.white.size = G.nodes

variable {G R} {C : Configuration}

theorem load_of_entries {D : Configuration} {v : Nat} {a : Rat}
    (h : ∀ u < G.nodes, D.black[u]! + D.white[u]! = C.black[u]! + C.white[u]! + if u = v then a else 0) :
    D.load G = C.load G + G.weight v a := by
  unfold Configuration.load Graph.weight
  generalize G.nodes = n at h
  induction n with
  | zero => simp [Rat.add_zero]
  | succ n ih =>
    simp only [List.range_succ, List.map_append, List.sum_append, ih (by grind), h n (by omega),
      List.map_cons, List.map_nil, List.sum_cons, List.sum_nil]
    clear h ih
    grind

theorem load_modify (sized : C.Sized G) (v : Nat) (a : Rat) (visited : Array Bool) :
    Configuration.load G ⟨C.black.modify v (· + a), C.white, visited⟩ = C.load G + G.weight v a ∧
    Configuration.load G ⟨C.black, C.white.modify v (· + a), visited⟩ = C.load G + G.weight v a := by
  have ⟨_, _⟩ := sized
  constructor <;> exact load_of_entries (by grind)

theorem load_lift (sized : C.Sized G) (lifts : List (Nat × Rat)) :
    Configuration.Sized G { C with black := lift C.black lifts } ∧
    Configuration.load G { C with black := lift C.black lifts } =
      C.load G + (lifts.map fun l => G.weight l.1 (-l.2)).sum := by
  induction lifts generalizing C with
  | nil => exact ⟨sized, by simp [lift, Rat.add_zero]⟩
  | cons l lifts ih =>
    have := @ih { C with black := C.black.modify l.1 (· + -l.2) } (by simpa [Configuration.Sized] using sized)
    simpa [lift, Rat.sub_eq_add_neg, (load_modify sized ..).1, Rat.add_assoc] using this

theorem load_after (sized : C.Sized G) (move : Move) :
    (C.after move).Sized G ∧ (C.after move).load G = C.load G + move.change G := by
  cases move with
  | place v a lifts =>
    have := @load_lift G ⟨C.black.modify v (· + a), C.white, (C.after (.place v a lifts)).visited⟩
      (by simpa [Configuration.Sized] using sized) lifts
    rwa [(load_modify sized ..).1, Rat.add_assoc] at this
  | _ =>
    refine ⟨by simpa [Configuration.after, Configuration.Sized] using sized, ?_⟩
    simp only [Configuration.after, Move.change, Rat.sub_eq_add_neg, load_modify sized]

/-- The greatest load from `C` on, or `peak` if that is more. An error counts the legal moves. -/
def replay (G : Graph) (R : Rules) (C : Configuration) (load peak : Rat) (played : Nat) : List Move → Except Nat Rat
  | [] => if Finished G R C then .ok (max peak load) else .error played
  | move :: moves =>
    if Allowed G R C move then replay G R (C.after move) (load + move.change G) (max peak load) (played + 1) moves
    else .error played

theorem replay_sound {moves : List Move} {peak result : Rat} {played : Nat} (sized : C.Sized G)
    (h : replay G R C (C.load G) peak played moves = .ok result) :
    LegalFrom G R C moves ∧ result = max peak (peakFrom G C moves) := by
  induction moves generalizing C peak played with
  | nil =>
    unfold replay at h
    split at h <;> cases h
    exact ⟨‹_›, rfl⟩
  | cons move moves ih =>
    have ⟨next, load⟩ := load_after sized move
    unfold replay at h
    split at h
    · obtain ⟨legal, rfl⟩ := ih next (load ▸ h)
      refine ⟨⟨‹_›, legal⟩, ?_⟩
      simp only [peakFrom]
      clear h ih load
      grind
    · cases h

theorem load_le_peakFrom (moves : List Move) : C.load G ≤ peakFrom G C moves := by
  cases moves <;> simp only [peakFrom] <;> grind

/-- The failure of a strategy whose first moves were `played`. -/
def illegal {α : Type} (played moves : Nat) : Except Failure α :=
  if played < moves then fails s!"move {played + 1} is not allowed"
  else fails "the moves do not end the game as its rules ask"

/-- The pebbles of a legal strategy. -/
def referee (G : Graph) (R : Rules) (moves : List Move) :
    Except Failure { peak : Rat // Legal G R moves ∧ pebbles G moves = peak } :=
  let start := (Configuration.empty G).load G
  match h : replay G R (.empty G) start start 0 moves with
  | .ok peak =>
    have ⟨legal, eq⟩ := replay_sound (by simp [Configuration.Sized, Configuration.empty]) h
    have := @load_le_peakFrom G (.empty G) moves
    pure ⟨peak, legal, by rw [eq, Rat.max_def, if_pos this]; rfl⟩
  | .error played => illegal played moves.length

end Pebbling
