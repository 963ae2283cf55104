import Pebbling.Spill.Check
import Pebbling.States.Check

/-!
# The main theorems

`check`, `Spill.check` and `States.check` are the functions that `pebbling-verified` runs, and the
`Verdict` is what it prints. Every other term of the statements is defined in one of the three files
`Specification.lean`.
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
  Verdict.Proved.spelledOut (of_accepts (holds := (Verdict.Proved · G R moves)) accepts)

/-- The same for a game with a slow memory. -/
theorem spill_check_sound {names : String → Option Nat} {G : Graph} {R : Rules} {M : SlowMemory}
    {moves : List SpillMove} {certificate : IO.Ref Lines} {verdict : Verdict} {before after}
    (accepts : Spill.check names ⟨G, R, M, moves⟩ certificate before = .ok verdict after) :
    SpillLegal G R M moves ∧
    spillPebbles G M moves = verdict.pebbles ∧ spillTime R moves = verdict.time ∧
    spillCost G R M moves = verdict.cost ∧
    (∀ other, SpillLegal G R M other → verdict.lowerBound ≤ spillPebbles G M other) ∧
    (∀ other, SpillLegal G R M other → spillPebbles G M other ≤ spillPebbles G M moves →
      verdict.timeLowerBound ≤ spillTime R other ∧ verdict.costLowerBound ≤ spillCost G R M other) ∧
    verdict.enough = none :=
  of_accepts (holds := (Spill.Proves · G R M moves)) accepts

/-- If a certificate of states is accepted, no correct program with its restrictions has fewer states. -/
theorem states_check_sound {problem : ProgramFile.Problem} {certificate : IO.Ref Lines} {verdict : States.Verdict} {before after}
    (accepts : States.check problem certificate before = .ok verdict after) (P : Program problem.dag problem.k)
    (solves : P.Solves problem.goal) (meets : ∀ r ∈ verdict.restrictions, P.Meets r) : verdict.lowerBound ≤ P.size :=
  of_accepts (holds := States.Verdict.Proved problem) accepts P solves meets

end Pebbling
