import Pebbling.Search.Position

/-!
# The entries of a proof by search

There can be millions, and looking them up is most of a check's work. So they lie end to end in one
array of numbers, with a hash table of where each starts. A map of lists would take three times the
memory, and a cache miss for each mark.
-/

namespace Pebbling

structure Entry where
  position : Position
  time : Nat
  /-- The position without its dropped marks, which stands in for its steps. -/
  easier : Option Position
  line : Nat

/-- The `count` numbers from `start` on. -/
def marksAt (data : Array Nat) (start : Nat) : (count : Nat) → List Nat
  | 0 => []
  | count + 1 => data.getD start 0 :: marksAt data (start + 1) count

def hasMarksAt (data : Array Nat) (start count : Nat) : List Nat → Bool
  | [] => count = 0
  | v :: marks => 0 < count && data.getD start 0 = v && hasMarksAt data (start + 1) (count - 1) marks

theorem marksAt_eq {data : Array Nat} {start count : Nat} {marks : List Nat}
    (h : hasMarksAt data start count marks) : marksAt data start count = marks := by
  induction marks generalizing start count <;> cases count <;> grind [hasMarksAt, marksAt]

/-- A position is stored as the lengths of its three lists, and then their marks. -/
def Position.store (P : Position) (data : Array Nat) : Array Nat :=
  let data := ((data.push P.black.length).push P.white.length).push P.pending.length
  P.pending.foldl .push (P.white.foldl .push (P.black.foldl .push data))

def positionAt (data : Array Nat) (start : Nat) : Position :=
  let blacks := data.getD start 0
  let whites := data.getD (start + 1) 0
  { black := marksAt data (start + 3) blacks
    white := marksAt data (start + 3 + blacks) whites
    pending := marksAt data (start + 3 + blacks + whites) (data.getD (start + 2) 0) }

def hasPositionAt (data : Array Nat) (start : Nat) (P : Position) : Bool :=
  let blacks := data.getD start 0
  let whites := data.getD (start + 1) 0
  hasMarksAt data (start + 3) blacks P.black && hasMarksAt data (start + 3 + blacks) whites P.white &&
    hasMarksAt data (start + 3 + blacks + whites) (data.getD (start + 2) 0) P.pending

theorem positionAt_eq {data : Array Nat} {start : Nat} {P : Position} (h : hasPositionAt data start P) :
    positionAt data start = P := by
  simp only [hasPositionAt, Bool.and_eq_true] at h
  simp only [positionAt, marksAt_eq h.1.1, marksAt_eq h.1.2, marksAt_eq h.2]

/-- An entry is stored as its line, whether it drops marks, its time, and then its positions. -/
structure Entries where
  data : Array Nat := #[]
  starts : Array Nat := #[]

def Entries.push (entries : Entries) (entry : Entry) : Entries :=
  let ⟨data, starts⟩ := entries
  let starts := starts.push data.size
  let data := entry.position.store (((data.push entry.line).push entry.easier.isSome.toNat).push entry.time)
  ⟨match entry.easier with | some easier => easier.store data | none => data, starts⟩

def entryAt (data : Array Nat) (start : Nat) : Entry :=
  let position := positionAt data (start + 3)
  { position
    line := data.getD start 0
    time := data.getD (start + 2) 0
    easier := if data.getD (start + 1) 0 = 0 then none else positionAt data (start + 6 + position.marks) }

/-- The first slot to try for a position, in a table of `slots` slots. -/
def Position.slot (P : Position) (slots : Nat) : Nat :=
  let mix (marks : List Nat) (seed : UInt64) :=
    marks.foldl (fun sum v => (sum + v.toUInt64) * 0x9e3779b97f4a7c15) (seed + 0x10000)
  (mix P.pending (mix P.white (mix P.black 0)) >>> 24).toNat % slots

/-- The entries, with a table by linear probing. A slot holds an entry's start plus 1, or else 0. -/
structure Listing extends Entries where
  slots : Array Nat
  slots_listed : ∀ i start, slots.getD i 0 = start + 1 → start ∈ starts

@[inline] def nextSlot (slots : Array Nat) (i : Nat) : Nat := if i + 1 < slots.size then i + 1 else 0

/-- The slot that is free, or that holds this position. -/
def findSlot (data slots : Array Nat) (P : Position) (i : Nat) : (fuel : Nat) → Nat
  | 0 => i
  | fuel + 1 =>
    match slots.getD i 0 with
    | 0 => i
    | start + 1 => if hasPositionAt data (start + 3) P then i else findSlot data slots P (nextSlot slots i) fuel

/-- The position's slot, and what that holds. -/
@[inline] def lookUp (data slots : Array Nat) (P : Position) : Nat × Nat :=
  let i := findSlot data slots P (P.slot slots.size) slots.size
  (i, slots.getD i 0)

/-- Of the entries for one position, the table keeps the earliest. -/
def addSlot (data slots : Array Nat) (start : Nat) : Array Nat :=
  let (i, kept) := lookUp data slots (positionAt data (start + 3))
  if kept = 0 || data.getD (start + 2) 0 < data.getD (kept + 1) 0 then slots.setIfInBounds i (start + 1) else slots

def Listing.of (entries : Entries) : Listing :=
  { entries with
    -- With three slots in four free, few look-ups meet another position.
    slots := entries.starts.foldl (addSlot entries.data) (.replicate (4 * entries.starts.size + 1) 0)
    slots_listed := by
      refine Array.foldl_induction (as := entries.starts)
        (fun _ (slots : Array Nat) => ∀ i start, slots.getD i 0 = start + 1 → start ∈ entries.starts) ?_ ?_
      · intro i start
        simp only [Array.getD_eq_getD_getElem?, Array.getElem?_replicate]
        split <;> simp
      · intro j slots ih i start
        have := ih i start
        have := Array.getElem_mem j.isLt
        simp only [addSlot]
        split
        · simp only [Array.getD_eq_getD_getElem?, Array.getElem?_setIfInBounds] at *
          grind
        · assumption }

/-- Whether the position is listed at this time or earlier. -/
def Listing.has (L : Listing) (P : Position) (time : Nat) : Bool :=
  match (lookUp L.data L.slots P).2 with
  | 0 => false
  | start + 1 => L.data.getD (start + 2) 0 ≤ time && hasPositionAt L.data (start + 3) P

theorem Listing.exists_entry {L : Listing} {P : Position} {time : Nat} (h : L.has P time) :
    ∃ start ∈ L.starts, (entryAt L.data start).position = P ∧ (entryAt L.data start).time ≤ time := by
  unfold has at h
  split at h
  next => cases h
  next start found =>
    simp only [Bool.and_eq_true, decide_eq_true_eq] at h
    exact ⟨start, L.slots_listed _ _ found, positionAt_eq h.2, h.1⟩

end Pebbling
