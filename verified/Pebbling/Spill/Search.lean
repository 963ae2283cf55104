import Pebbling.Program.Search
import Pebbling.Spill.Steps

/-! A list of positions that is closed under the steps with a slow memory leaves no room for a win. -/

namespace Pebbling.Spill

open Reader ClosedList

structure Closed (B : Board) (T : Tier) (U : Nat) (claim : Option Nat) where
  symmetries : Array (Symmetry B)
  listing : Listing

variable {B : Board} {T : Tier} {U : Nat} {claim : Option Nat} (L : Closed B T U claim)

def Closed.covers (P : Position) (time : Nat) : Bool :=
  L.listing.has (P.fold L.symmetries) time || claim.any (· ≤ time + left B T P)

def Closed.fault? (entry : Entry) : Option Fault :=
  if isWon B T entry.position then some .won else
  (steps B T U entry.position).findSome? fun (P, cost) =>
    if L.covers P (entry.time + cost) then none else some (.step P (entry.time + cost))

/-- No play of `k` steps leads to the position in time to beat the claim. -/
def IsLate (B : Board) (T : Tier) (U : Nat) (claim : Option Nat) (k : Nat) (P : Position) (time : Nat) : Prop :=
  ∀ s, Reach B T U k s → Within B T U s P → TooLate claim (time + expense B T s P)

theorem Closed.late_of_covers {k time : Nat} {P : Position} (covered : L.covers P time)
    (listed : ∀ start ∈ L.listing.starts,
      IsLate B T U claim k (entryAt L.listing.data start).position (entryAt L.listing.data start).time) :
    IsLate B T U claim k P time := by
  intro s reach within
  obtain has | late := Bool.or_eq_true_iff.1 covered
  · obtain ⟨start, mem, same, early⟩ := Listing.exists_entry has
    obtain ⟨t, reach, within, le⟩ := P.fold_induction L.symmetries
      (holds := fun Q => ∃ t, Reach B T U k t ∧ Within B T U t Q ∧ expense B T t Q ≤ expense B T s P)
      ⟨s, reach, within, Nat.le_refl _⟩ fun σ _ ⟨_, reach, within, le⟩ =>
        have ⟨t, reach, within, less⟩ := within.map reach σ
        ⟨t, reach, within, Nat.le_trans less le⟩
    obtain ⟨least, eq, _⟩ := (same ▸ listed start mem) t reach within
    exact ⟨least, eq, by omega⟩
  · have := within.left_le (Path.sound reach)
    obtain ⟨least, eq, le⟩ := (Option.any_eq_true ..).1 late
    exact ⟨least, eq, by have := of_decide_eq_true le; omega⟩

theorem Closed.sound (closed : ∀ start ∈ L.listing.starts, L.fault? (entryAt L.listing.data start) = none)
    (start : L.covers (startPosition B T) 0) {c : Nat} (win : CanWin B T U c) : TooLate claim c := by
  have listed (k) : ∀ start ∈ L.listing.starts,
      IsLate B T U claim k (entryAt L.listing.data start).position (entryAt L.listing.data start).time := by
    induction k with
    | zero =>
      intro start mem s reach within
      cases reach
      simpa [fault?, within.isWon] using closed start mem
    | succ k ih =>
      intro start mem t reach within
      have sound := Path.sound reach
      obtain _ | ⟨earlier, step, fits⟩ := reach
      obtain ⟨Q, cost, ⟨rfl, rfl⟩ | stepped, next, le⟩ := step.back (Path.sound earlier) sound earlier.fits fits within
      · obtain ⟨least, eq, _⟩ := ih start mem _ earlier next
        exact ⟨least, eq, by omega⟩
      · have passes := closed start mem
        unfold fault? at passes
        split at passes
        · cases passes
        · have covered := List.findSome?_eq_none_iff.1 passes _ stepped
          obtain ⟨least, eq, _⟩ := L.late_of_covers (P := Q) (time := (entryAt L.listing.data start).time + cost)
            (by simpa using covered) ih _ earlier next
          exact ⟨least, eq, by omega⟩
  obtain ⟨k, s, reach, won, cost⟩ := win
  have ⟨within, _⟩ := won.within (Path.sound reach) reach.fits
  obtain ⟨least, eq, _⟩ := L.late_of_covers start (listed k) s reach within
  exact ⟨least, eq, by omega⟩

/-- Starts at the `proof` line, and ends after its `end`. -/
def checkSearch (valid : B.Valid) (T : Tier) (U : Nat) (claim : Option Nat) (node? : String → Option Nat) :
    Reader (PLift (∀ c, CanWin B T U c → TooLate claim c)) := do
  let head ← Head.read valid U false node?
  if head.isWindow then here (fails "a game with a slow memory has no windows")
  let S := head.board
  let φ v := head.nodes.getD v 0
  let ⟨whole⟩ ← here <| require (∀ v < S.n, (B.children (φ v)).length = (S.children v).length)
    "with a slow memory, each child of a listed node must be listed"
  let ⟨keep, targets⟩ ← confirm (S.keep = B.keep ∧ ∀ v < S.n, S.isTarget v → B.isTarget (φ v))
  have part : Part S B φ := ⟨head.embedding, fun v inside => by
    have := whole v inside
    cases first : B.children (φ v) <;> cases second : S.children v <;> simp_all⟩
  let firstLine ← Reader.number
  let form : EntryForm := { nodes := S.n, timed := claim.isSome, white := 's' }
  let list : Closed S T U claim := ⟨head.symmetries, ← readListing form⟩
  if start : list.covers (startPosition S T) 0 then
    let ⟨closed⟩ ← checkEntries list.listing list.fault? (Fault.describe form)
    return ⟨fun _ win => list.sound closed start (win.restrict part keep targets)⟩
  else
    failAt firstLine ⟨.fails, s!"the list lacks the start, {(startPosition S T).text form.white}"⟩

end Pebbling.Spill
