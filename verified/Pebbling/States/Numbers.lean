import Std.Data.HashMap
import Pebbling.States.Formula
import Pebbling.Text.Failure

/-!
# A block's formula as certificates number it

A mistake in the numbers or the symmetries could only make a true certificate fail, since `Cnf.lean` tests both.
-/

namespace Pebbling.States.Block

variable (B : Block) (options : Options)

/-- The variables, from number 1 on. -/
def names : List Name :=
  B.edges.map (fun (tail, answer, head) => .edge tail answer head) ++
  (List.range B.outcomes.size).flatMap (fun input =>
    B.places.map (.reached input) ++ (B.outcome input).toList.flatMap fun ending =>
      (B.steps ending).map (fun arc => .step input arc.1 arc.2) ++ B.places.map (.onPath input) ++ B.places.map (.completes input) ++
      onlyIf (options.semanticReadOnce ∧ !options.syntacticReadOnce) fun _ =>
        (List.range B.free).flatMap fun asked => B.places.map (.after input asked)) ++
  onlyIf options.nullPathFree fun _ =>
    (List.range B.free).flatMap fun asked => (List.range B.k).flatMap fun first => B.places.map (.told asked first)

/-- The steps, in the order that decides which of two solutions is kept. -/
def ranked : List Name := (List.range B.endings).flatMap fun ending =>
  let steps := (B.steps ending).mergeSort (·.1 ≤ ·.1)
  ((List.range B.outcomes.size).filter (B.outcome · = some ending)).flatMap fun input => steps.map fun arc => .step input arc.1 arc.2

/-- Exchanges `low` and `low + 1`. -/
def swap (low number : Nat) : Nat := if number = low then low + 1 else if number = low + 1 then low else number

def swapInput (low input : Nat) : Nat :=
  (List.range B.free).foldr (fun asked swapped => swapped * B.k + swap low (B.value input asked)) 0

def rename (place answer input : Nat → Nat) : Name → Name
  | .edge tail a head => .edge (place tail) (if tail = B.source then a else answer a) (place head)
  | .reached i p => .reached (input i) (place p)
  | .step i tail head => .step (input i) (place tail) (place head)
  | .onPath i p => .onPath (input i) (place p)
  | .completes i p => .completes (input i) (place p)
  | .after i asked p => .after (input i) asked (place p)
  | .told asked a p => .told asked (answer a) (place p)

/-- Exchanging two states of one variable, or two values that the block treats alike. -/
def symmetries : List (Name → Name) :=
  let isSymmetric (low : Nat) := (List.range B.outcomes.size).all fun input =>
    B.outcome (B.swapInput low input) = B.outcome input ∧ B.banned[B.swapInput low input]! = B.banned[input]!
  ((List.range (B.states - 1)).filter fun low => B.asks[low]? = B.asks[low + 1]?).map (fun low => B.rename (swap low) id id) ++
  ((List.range (B.k - 1)).filter isSymmetric).map fun low => B.rename id (swap low) (B.swapInput low)

def placesOf {α : Type} [BEq α] [Hashable α] (items : Array α) : Std.HashMap α Nat := .ofArray items.zipIdx

/-- The whole formula, and the number of its last variable. -/
def encode : Except Failure ({ F : Cnf Nat // Satisfiable (B.formula options) → Satisfiable F } × Nat) := do
  let names := (.edge 0 0 0 :: B.names options).toArray
  let numbers := placesOf names
  let plain := numbered? (B.formula options) (numbers.getD · 0) (names[·]!)
  let ⟨isNumbered⟩ ← confirm plain.isSome
  let ⟨plain, first⟩ := plain.get isNumbered

  let order := B.ranked.toArray.map (numbers.getD · 0)
  let ranks := placesOf order
  let exchanges := B.symmetries.map fun symmetry : Name → Name =>
    let images := names.map fun name => numbers.getD (symmetry name) 0
    let mates := order.map (ranks.getD images[·]! 0)
    Exchange.mk (images[·]!) (mates[·]!)
  let ⟨valid⟩ ← confirm (areSymmetries plain order exchanges)

  let added := exchanges.zipIdx.toArray.flatMap fun (e, s) => (Array.range ((e.compared order.size).length + 1)).map (s, ·)
  let addedNumbers := placesOf added
  let whole := numbered? (breakSymmetries plain order exchanges) (Sum.elim id (names.size + addedNumbers.getD · 0))
    fun number => if number < names.size then .inl number else .inr added[number - names.size]!
  let ⟨isNumbered⟩ ← confirm whole.isSome
  let ⟨whole, second⟩ := whole.get isNumbered
  return (⟨whole, fun h => second ((first h).breakSymmetries valid)⟩, names.size + added.size - 1)

end Pebbling.States.Block
