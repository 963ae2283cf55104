import Pebbling.Program.Check

/-!
# The main theorem

`check` is the function that `pebbling-verified` runs, and the `Verdict` is what it prints. Every
other term of the statement is defined in `Specification.lean`.
-/

namespace Pebbling

/-- If the checker accepts, then the strategy is legal, it spends what the verdict says, and no legal
strategy beats the verdict's bounds. This holds for any certificate, and any way of naming nodes.
`before` and `after` stand for the state of the world, in which the certificate is read. -/
theorem check_sound {names : String → Option Nat} {G : Graph} {R : Rules} {moves : List Move}
    {certificate : IO.Ref Lines} {verdict : Verdict} {before after}
    (accepts : check names ⟨G, R, moves⟩ certificate before = .ok verdict after) :
    Legal G R moves ∧
    pebbles G moves = verdict.pebbles ∧ time R moves = verdict.time ∧ cost G R moves = verdict.cost ∧
    -- No strategy takes fewer pebbles than the lower bound.
    (∀ other, Legal G R other → verdict.lowerBound ≤ pebbles G other) ∧
    -- No strategy within the given one's pebbles is faster, or cheaper, than the bounds on those.
    (∀ other, Legal G R other → pebbles G other ≤ pebbles G moves →
      verdict.timeLowerBound ≤ time R other ∧ verdict.costLowerBound ≤ cost G R other) ∧
    -- If so many pebbles are said to be enough, then some strategy takes no more.
    (∀ bound, verdict.enough = some bound → ∃ other, Legal G R other ∧ pebbles G other ≤ bound) :=
  (check_proved names accepts).spelledOut

end Pebbling
