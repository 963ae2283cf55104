import Pebbling.Search.Fold
import Pebbling.Search.Listing

/-!
# Closed lists

A list of positions that covers the start, holds no won position, and covers each step from each of
its entries, leaves no room for a win. This file shows that for any game. Each game supplies its
steps, and what it means that a position can be won.
-/

namespace Pebbling

variable {B : Board} {U : Nat}

/-- The position is the other without some marks, of the kinds that may be dropped. -/
structure Position.Drops (P easier : Position) (black white : Bool) : Prop where
  black : if black then easier.black.Sublist P.black else easier.black = P.black
  white : if white then easier.white.Sublist P.white else easier.white = P.white
  pending : easier.pending = P.pending
  fewer : easier.marks < P.marks

instance {P easier : Position} {black white : Bool} : Decidable (P.Drops easier black white) :=
  decidable_of_iff (_ ∧ _ ∧ _ ∧ _) ⟨fun ⟨a, b, c, d⟩ => ⟨a, b, c, d⟩, fun ⟨a, b, c, d⟩ => ⟨a, b, c, d⟩⟩

/-- The steps of a search on `B` within `U` units, with the lemmas that make them lose nothing. -/
structure Search (B : Board) (U : Nat) (timed : Bool) where
  start : Position
  isWon : Position → Bool
  /-- Each position that one step leads to, with the node that the step works on. -/
  steps : Position → List (Position × Nat)
  left : Position → Nat
  /-- The position without the marks that can no longer matter, if it has any. -/
  tidied : Position → Option Position
  dropsBlack : Bool
  dropsWhite : Bool
  /-- The position can be won within this rank and cost. -/
  Winnable : Position → Nat → Nat → Prop
  start_winnable : ∀ {c}, CanWin B U c → ∃ k, Winnable start k c
  progress : ∀ {P k c}, Winnable P k c → isWon P = false →
    ∃ step ∈ steps P, ∃ k' c', Winnable step.1 k' c' ∧ k' < k ∧ (timed → c' + B.cost step.2 ≤ c)
  left_le : ∀ {P k c}, timed → Winnable P k c → left P ≤ c
  tidied_winnable : ∀ {P easier k c}, tidied P = some easier → Winnable P k c →
    Winnable easier k c ∧ easier.marks ≤ P.marks
  dropped_winnable : ∀ {P easier k c}, P.Drops easier dropsBlack dropsWhite → Winnable P k c →
    Winnable easier k c
  image_winnable : ∀ (σ : Symmetry B) {P k c}, Winnable P k c → Winnable (P.map σ.image) k c

/-- A proof by search. One of time or cost has a `claim`. -/
structure ClosedList (B : Board) (U : Nat) (claim : Option Nat) where
  search : Search B U claim.isSome
  symmetries : Array (Symmetry B)
  listing : Listing

namespace ClosedList

variable {claim : Option Nat} (L : ClosedList B U claim)

def entry (start : Nat) : Entry := entryAt L.listing.data start

def isListed (P : Position) (time : Nat) : Bool := L.listing.has (P.fold L.symmetries) time

def covers (P : Position) (time : Nat) : Bool :=
  claim.any (· ≤ time + L.search.left P) || L.isListed P time ||
    (L.search.tidied P).any (L.isListed · time)

/-- Why an entry does not pass. -/
inductive Fault
  | won
  | dropped (easier : Position)
  | step (next : Position) (time : Nat)

def fault? (entry : Entry) : Option Fault :=
  match entry.easier with
  | some easier =>
    if entry.position.Drops easier L.search.dropsBlack L.search.dropsWhite ∧ L.covers easier entry.time
    then none else some (.dropped easier)
  | none =>
    if L.search.isWon entry.position then some .won
    else (L.search.steps entry.position).findSome? fun (next, v) =>
      let time := entry.time + B.cost v
      if L.covers next time then none else some (.step next time)

/-- A win at this cost does not beat the claim. Where the claim is of pebbles, there is no win. -/
def TooLate (claim : Option Nat) (cost : Nat) : Prop := ∃ least, claim = some least ∧ least ≤ cost

variable {P : Position} {time k c : Nat}

theorem entry_of_isListed (listed : L.isListed P time) (winnable : L.search.Winnable P k c) :
    ∃ start ∈ L.listing.starts, L.search.Winnable (L.entry start).position k c ∧
      (L.entry start).time ≤ time ∧ (L.entry start).position.marks = P.marks := by
  obtain ⟨start, mem, position, early⟩ := Listing.exists_entry listed
  have := Position.fold_induction (holds := fun Q => L.search.Winnable Q k c ∧ Q.marks = P.marks)
    L.symmetries ⟨winnable, rfl⟩ fun σ _ h => ⟨L.search.image_winnable σ h.1, Position.marks_map.trans h.2⟩
  rw [← position] at this
  exact ⟨start, mem, this.1, early, this.2⟩

/-- By induction on the rank, and then on the marks: a win would stay among the covered positions. -/
theorem late_of_covers (closed : ∀ start ∈ L.listing.starts, L.fault? (L.entry start) = none)
    (covered : L.covers P time) (winnable : L.search.Winnable P k c) : TooLate claim (time + c) := by
  induction k using Nat.strongRecOn generalizing P time c with | _ k lower =>
  induction marks : P.marks using Nat.strongRecOn generalizing P time with | _ _ fewer =>
  subst marks
  have later {a b : Nat} (h : TooLate claim a) (le : claim.isSome → a ≤ b) : TooLate claim b := by
    grind [TooLate]
  suffices ∀ Q, L.isListed Q time → L.search.Winnable Q k c → Q.marks ≤ P.marks →
      TooLate claim (time + c) by
    simp only [covers, Bool.or_eq_true, Option.any_eq_true, decide_eq_true_eq] at covered
    obtain (⟨least, claimed, late⟩ | listed) | ⟨easier, tidied, listed⟩ := covered
    · have := L.search.left_le (by simp [claimed]) winnable
      exact ⟨least, claimed, by omega⟩
    · exact this P listed winnable (Nat.le_refl _)
    · have ⟨winnable, marks⟩ := L.search.tidied_winnable tidied winnable
      exact this easier listed winnable marks
  intro Q listed winnable _
  obtain ⟨start, mem, winnable, _, _⟩ := L.entry_of_isListed listed winnable
  have passes := closed start mem
  unfold fault? at passes
  split at passes
  next easier _ =>
    obtain ⟨drops, covered⟩ : _ ∧ _ := Decidable.of_not_not fun h => by rw [if_neg h] at passes; cases passes
    have := drops.fewer
    exact later (fewer _ (by omega) covered (L.search.dropped_winnable drops winnable) rfl) (by omega)
  next =>
    split at passes
    · cases passes
    obtain ⟨step, mem, k', c', winnable, rank, cost⟩ := L.search.progress winnable (by simp [*])
    have covered := List.findSome?_eq_none_iff.1 passes step mem
    exact later (lower k' rank (by simpa using covered) winnable) fun timed => by
      have := cost timed; omega

/-- **A closed list.** -/
theorem sound (closed : ∀ start ∈ L.listing.starts, L.fault? (L.entry start) = none)
    (start : L.covers L.search.start 0) (win : CanWin B U c) : TooLate claim c := by
  obtain ⟨k, winnable⟩ := L.search.start_winnable win
  simpa using L.late_of_covers closed start winnable

end ClosedList

end Pebbling
