import Pebbling.Branching.Theorems
import Pebbling.States.Class
import Pebbling.Text.Failure

/-! The theorems that a certificate of states may cite. -/

namespace Pebbling.States

variable (C : Class) (h k : Nat)

/-- Each program of the class has at least `k ^ (halves / 2)` states. -/
abbrev Exponent := { halves : Nat // ∀ P : Program (.tree h) k, C.Contains P → k ^ halves ≤ P.size ^ 2 }

theorem squared {k p size : Nat} (le : k ^ p ≤ size) : k ^ (p * 2) ≤ size ^ 2 := Nat.pow_mul .. ▸ Nat.pow_le_pow_left le 2

def cited (name : String) : Except Failure (Exponent C h k) := do
  let needs (first second : Restriction) (words : String) : Except Failure _ :=
    require (2 ≤ h ∧ 2 ≤ k ∧ C.has first ∧ C.has second) s!"{name} needs h and k of at least 2, and programs that are {words}"
  match name with
  | "Theorem 3.4" =>
    let ⟨tall, _, deterministic, thrifty⟩ ← needs .deterministic .thrifty "deterministic and thrifty"
    return ⟨_, fun _ contains => squared <| Thrifty.lower_bound contains.1 (contains.meets deterministic).1 (contains.meets thrifty)
      (fun _ => by have := Nat.one_lt_two_pow (n := h - 1) (by omega); simp only [Dag.tree]; omega)
      (theorem_2_5 (ending := .keep) (by omega))⟩
  | "Theorem 1.1" =>
    let ⟨tall, _, deterministic, once⟩ ← needs .deterministic .semanticReadOnce "deterministic and read-once"
    let ⟨large, value⟩ ← require (h < k ∧ C.goal = .value) s!"{name} needs k > h, and the value goal"
    return ⟨_, fun P contains => squared <|
      theorem_1_1 (by omega) large P (show P.Solves .value from value ▸ contains.1) (contains.meets deterministic).1 (contains.meets once)⟩
  | "Theorem 1.2" =>
    let ⟨tall, _, thrifty, free⟩ ← needs .thrifty .nullPathFree "thrifty and null-path-free"
    return ⟨((h + 1) / 2 + 1) * 2, fun _ contains => squared <| by
      simpa using BlackWhite.lower_bound contains.1 (contains.meets thrifty) (BlackWhite.composable_of_nullPathFree (contains.meets free))
        (Dag.tree_needs_half tall .blackWhite) (Dag.rounded_half h)⟩
  | "Theorem 1.3" =>
    let ⟨tall, _, independent, once⟩ ← needs .nodeIndependent .syntacticReadOnce "node-independent and syntactic read-once"
    return ⟨_, fun _ contains => NodeIndependent.lower_bound (.inr rfl) contains.1 (contains.meets independent)
      (Program.SyntacticReadOnce.semantic (contains.meets once)) Nat.two_pos (Dag.tree_needs_half tall _)⟩
  | "Theorem 6.10" =>
    let ⟨tall, _, independent, thrifty⟩ ← needs .bitwiseIndependent .thrifty "bitwise-independent and thrifty"
    return ⟨_, fun _ contains => Bitwise.lower_bound contains.1 (contains.meets thrifty) (contains.meets independent) Nat.two_pos
      (Dag.tree_needs_half tall _)⟩
  | _ => malformed s!"expected a proof by `blocks` or by a theorem, found {quoted name}"

end Pebbling.States
