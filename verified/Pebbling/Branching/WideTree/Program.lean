import Pebbling.Branching.Shared.Charts

/-!
# Two orders of asking that share their states

Call the values of the root's children `x`, `y`, `u`, `v` and `z`. The program finds `u`, then `x` if `u` is even
and `y` if it is odd, then `v` and `z`. It guesses the other of `x` and `y`, asks the root, and confirms the guess.

Only the query for `z` holds six values, and there the program forgets whether `u` is even, and guesses that again.
A wrong guess makes it confirm the child that it has found already. That fails, since it guesses only values that
differ from the one found. Inputs with `x = y` take a third order, which holds one value for the two.
-/

namespace Pebbling.WideTree

open Chart

variable {k : Nat}

abbrev Next (k : Nat) := Fin k → Chart k

/-- Finds the value of the root's child `i`. -/
def find (i : Nat) (next : Next k) : Chart k :=
  ask ⟨3 * i, []⟩ fun a => ask ⟨3 * i + 1, []⟩ fun b => ask ⟨3 * i + 2, []⟩ fun c => ask ⟨15 + i, [a, b, c]⟩ next

def confirm (i : Nat) (guessed root : Fin k) : Chart k :=
  find i fun found => if found = guessed then stop (.output root) else .fail

/-- The child that is found first has the value `early`, and the other is guessed to have `late`. -/
def askRoot (u v z early late : Fin k) (guessedChild : Nat) (guessed : Fin k) : Chart k :=
  ask ⟨20, if u.val % 2 = 0 then [early, late, u, v, z] else [late, early, u, v, z]⟩ (confirm guessedChild guessed)

/-- The states that the two orders share. They hold only half of `u`. -/
def shared (half : Nat) (early v : Fin k) : Chart k :=
  find 4 fun z => .guess (·.val / 2 = half) fun u => .guess (· ≠ early) fun late => askRoot u v z early late (1 - u % 2) late

def tie (u early : Fin k) : Chart k :=
  find (1 - u % 2) fun late =>
    if late = early then find 4 fun z => .guess (fun _ => True) fun v => askRoot u v z early early 3 v else .fail

/-- This guess only picks the order, and is then forgotten. -/
def choose (u : Fin k) : Chart k :=
  find (u % 2) fun early => .guess (fun _ => True) fun late =>
    if late = early then tie u early else find 3 (shared (u / 2) early)

def chart (k : Nat) : Chart k := find 2 choose

/-! ## What the program does -/

variable {I : Input k} {i : Nat} {next : Next k} {final : Label k} {path : List (Variable k)}

def valueOf (I : Input k) (i : Nat) : Fin k := Dag.wideTree.value I (15 + i)

def subtree (i : Nat) : List Nat := [3 * i, 3 * i + 1, 3 * i + 2, 15 + i]

theorem thrifty_leaf {v : Nat} (leaf : v < 15) : Dag.wideTree.thrifty I v = ⟨v, []⟩ := by
  simp only [Dag.thrifty, Dag.wideTree]; grind

theorem thrifty_child (child : i < 5) :
    Dag.wideTree.thrifty I (15 + i) = ⟨15 + i, [I ⟨3 * i, []⟩, I ⟨3 * i + 1, []⟩, I ⟨3 * i + 2, []⟩]⟩ := by
  have children : Dag.wideTree.children (15 + i) = [3 * i, 3 * i + 1, 3 * i + 2] := by simp only [Dag.wideTree]; grind
  simp (disch := omega) only [Dag.thrifty.eq_1 _ _ (15 + i), children, List.map, Dag.value_eq I, thrifty_leaf]

theorem thrifty_root : Dag.wideTree.thrifty I 20 = ⟨20, [valueOf I 0, valueOf I 1, valueOf I 2, valueOf I 3, valueOf I 4]⟩ := rfl

theorem find_ends (child : i < 5) : (find i next).Ends I ↔ (next (valueOf I i)).Ends I := by
  simp [find, Ends, valueOf, Dag.value_eq I, thrifty_child child]

theorem find_completes (child : i < 5) : (find i next).Completes I final path ↔
    ∃ rest, path = (subtree i).map (Dag.wideTree.thrifty I) ++ rest ∧ (next (valueOf I i)).Completes I final rest := by
  simp (disch := omega) only [find, Completes, valueOf, Dag.value_eq I, thrifty_child child, subtree, List.map, thrifty_leaf]
  constructor
  · rintro ⟨_, rfl, _, rfl, _, rfl, rest, rfl, h⟩
    exact ⟨rest, rfl, h⟩
  · rintro ⟨rest, rfl, h⟩
    exact ⟨_, rfl, _, rfl, _, rfl, rest, rfl, h⟩

/-- The path asks the thrifty variables of these nodes, and outputs the root's value. -/
def IsRight (I : Input k) (final : Label k) (path : List (Variable k)) (nodes : List Nat) : Prop :=
  path = nodes.map (Dag.wideTree.thrifty I) ∧ final = .output (Dag.wideTree.value I 20)

variable {u v z early late guessed : Fin k}

theorem askRoot_completes (child : i < 5) (h : (askRoot u v z early late i guessed).Completes I final path) :
    guessed = valueOf I i ∧ (u = valueOf I 2 → v = valueOf I 3 → z = valueOf I 4 → early = valueOf I (u % 2) →
      late = valueOf I (1 - u % 2) → IsRight I final path (20 :: subtree i)) := by
  obtain ⟨_, rfl, confirms⟩ := h
  obtain ⟨_, rfl, stops⟩ := (find_completes child).1 confirms
  by_cases confirmed : valueOf I i = guessed
  case neg => exact (if_neg confirmed ▸ stops : Completes I final .fail _).elim
  obtain ⟨rfl, rfl⟩ : Completes I final (stop (.output _)) _ := if_pos confirmed ▸ stops
  refine ⟨confirmed.symm, fun _ _ _ _ _ => ?_⟩
  rw [show Variable.mk 20 _ = Dag.wideTree.thrifty I 20 by rw [thrifty_root]; grind]
  simp [IsRight, Dag.value_eq I 20]

theorem shared_completes (own : u = valueOf I 2) (h : (shared (u / 2) (valueOf I (u % 2)) (valueOf I 3)).Completes I final path) :
    IsRight I final path (subtree 4 ++ 20 :: subtree (1 - u % 2)) := by
  obtain ⟨_, rfl, u', half, late, differs, rest⟩ := (find_completes (by omega)).1 h
  obtain ⟨confirmed, right⟩ := askRoot_completes (by omega) rest
  have : 1 - u'.val % 2 ≠ u % 2 := fun again => differs (again ▸ confirmed)
  obtain rfl : u' = u := by omega
  obtain ⟨rfl, output⟩ := right own rfl rfl rfl confirmed
  exact ⟨by simp, output⟩

theorem tie_completes (own : u = valueOf I 2) (h : (tie u (valueOf I (u % 2))).Completes I final path) :
    IsRight I final path (subtree (1 - u % 2) ++ subtree 4 ++ 20 :: subtree 3) := by
  obtain ⟨_, rfl, compares⟩ := (find_completes (by omega)).1 h
  split at compares
  case isFalse => exact compares.elim
  obtain ⟨_, rfl, v, _, rest⟩ := (find_completes (by omega)).1 compares
  obtain ⟨confirmed, right⟩ := askRoot_completes (by omega) rest
  obtain ⟨rfl, output⟩ := right own confirmed rfl rfl (Eq.symm ‹_›)
  exact ⟨by simp, output⟩

theorem chart_completes (h : (chart k).Completes I final path) : ∃ nodes, nodes.Nodup ∧ IsRight I final path nodes := by
  obtain ⟨_, rfl, second⟩ := (find_completes (by omega)).1 h
  obtain ⟨_, rfl, _, _, chooses⟩ := (find_completes (by omega)).1 second
  have parity := Nat.mod_two_eq_zero_or_one (valueOf I 2)
  dsimp only at chooses
  split at chooses
  · obtain ⟨rfl, output⟩ := tie_completes rfl chooses
    simp only [← List.map_append]
    exact ⟨_, by obtain same | same := parity <;> rw [same] <;> decide, rfl, output⟩
  · obtain ⟨_, rfl, rest⟩ := (find_completes (by omega)).1 chooses
    obtain ⟨rfl, output⟩ := shared_completes rfl rest
    simp only [← List.map_append]
    exact ⟨_, by obtain same | same := parity <;> rw [same] <;> decide, rfl, output⟩

theorem askRoot_ends (child : i < 5) : (askRoot u v z early late i (valueOf I i)).Ends I :=
  fun _ _ => (find_ends child).2 (by simp [Ends])

theorem chart_ends : (chart k).Ends I := by
  refine (find_ends (by omega)).2 <| (find_ends (by omega)).2 ⟨valueOf I (1 - valueOf I 2 % 2), trivial, ?_⟩
  dsimp only
  split
  · refine (find_ends (by omega)).2 ?_
    rw [if_pos ‹_›]
    exact (find_ends (by omega)).2 ⟨_, trivial, askRoot_ends (by omega)⟩
  · exact (find_ends (by omega)).2 <| (find_ends (by omega)).2 ⟨valueOf I 2, rfl, _, ‹_›, askRoot_ends (by omega)⟩

end Pebbling.WideTree
