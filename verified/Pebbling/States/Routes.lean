/-! A *route* is a walk that comes to no place twice. Each walk contains one. -/

namespace Pebbling.States

def visited (first : Nat) (steps : List (Nat × Nat)) : List Nat := first :: steps.map (·.2)

inductive Route (R : Nat → Nat → Prop) (last : Nat) : Nat → List (Nat × Nat) → Prop
  | nil : Route R last last []
  | cons {a b steps} : R a b → a ∉ visited b steps → Route R last b steps → Route R last a ((a, b) :: steps)

namespace Route

variable {R : Nat → Nat → Prop} {first last a b c : Nat} {steps : List (Nat × Nat)} (route : Route R last first steps)

include route

theorem rest (mem : a ∈ visited first steps) : ∃ steps, Route R last a steps := by
  induction route with
  | nil => exact ⟨[], (show a = last by simpa [visited] using mem) ▸ .nil⟩
  | cons step new route ih => exact (List.mem_cons.1 mem).elim (· ▸ ⟨_, .cons step new route⟩) ih

theorem before (step : R a first) : ∃ steps, Route R last a steps :=
  if mem : a ∈ visited first steps then route.rest mem else ⟨_, .cons step mem route⟩

theorem step (mem : (a, b) ∈ steps) : R a b ∧ a ∈ visited first steps ∧ b ∈ steps.map (·.2) := by
  induction route <;> grind [visited]

theorem leaves (mem : a ∈ visited first steps) : a = last ∨ ∃ b, (a, b) ∈ steps := by
  induction route <;> grind [visited]

theorem one_out (one : (a, b) ∈ steps) (other : (a, c) ∈ steps) : b = c := by
  induction route with
  | nil => simp at one
  | cons _ _ route ih => have := @route.step; grind

theorem distinct : (visited first steps).Nodup := by
  induction route <;> grind [visited]

theorem one_in (one : (a, c) ∈ steps) (other : (b, c) ∈ steps) : a = b := by
  induction route with
  | nil => simp at one
  | cons _ _ route ih => have := route.distinct; have := @route.step; grind [visited]

theorem carries {Q : Nat → Prop} (start : Q first) (along : ∀ a b, (a, b) ∈ steps → Q a → Q b) : Q last := by
  induction route <;> grind

end Route

end Pebbling.States
