import Pebbling.Program.Head
import Pebbling.Search.Black
import Pebbling.Search.Reversible
import Pebbling.Search.White

/-! Reading and checking a proof by search. -/

namespace Pebbling

open Reader

def mostMarks : Nat := 1 <<< 13

def Search.of {B : Board} (valid : B.Valid) (U : Nat) (timed : Bool) : Search B U timed :=
  match kind : B.kind with
  | .black => Black.search (.of valid) U timed valid kind
  | .reversible => Reversible.search (.of valid) U timed valid kind
  | .white => White.search (.of valid) U timed valid kind

/-- How a game's entries are written. -/
structure EntryForm where
  nodes : Nat
  timed : Bool
  dropsBlack : Bool := false
  dropsWhite : Bool := false
  /-- With a slow memory, these marks stand for what is stored. -/
  white : Char := 'w'

/-- Adds a mark that is written as `3`, `w3` or `t3`. -/
def Position.add (P : Position) (form : EntryForm) (word : Span) : Except Failure Position := do
  let n := form.nodes
  if let some node := word.dropChar? form.white then
    return { P with white := addMark (← node.index n "node") P.white }
  else if let some node := word.dropChar? 't' then
    return { P with pending := addMark (← node.index n "node") P.pending }
  else
    return { P with black := addMark (← word.index n "node") P.black }

def readEntry (form : EntryForm) (time words : Span) (line : Nat) : Except Failure Entry := do
  let time := time.trim
  if !form.timed && !time.isEmpty then malformed "expected a position with no time"
  let time ← if form.timed then time.units else pure 0
  -- Sorting by insertion would take long on a line that is far past the limit.
  if mostMarks < words.stop - words.start then
    if mostMarks < (← words.foldWords 0 fun count _ => pure (count + 1)) then
      malformed s!"the position has more marks than the limit of {mostMarks}"
  let position ← words.foldWords {} fun P word => do
    let some mark := word.dropChar? '-' | Position.add P form word
    let dropped ← Position.add {} form mark
    unless form.dropsBlack && !dropped.black.isEmpty || form.dropsWhite && !dropped.white.isEmpty do
      fails s!"`{word}` does not make a position of this game easier"
    P.add form mark
  if (words.split? '-').isNone then return { position, time, easier := none, line }
  let easier ← words.foldWords {} fun P word => if (word.dropChar? '-').isSome then pure P else Position.add P form word
  return { position, time, easier := some easier, line }

def ClosedList.Fault.describe (form : EntryForm) (entry : Entry) (fault : ClosedList.Fault) : String :=
  let lacks (what : String) (next : Position) (time : Nat) :=
    s!"{what} {next.text form.white}, which is not listed{if form.timed then s!" by time {time}" else ""}"
  match fault with
  | .won => "the game is won at this position"
  | .dropped easier => lacks "the dropped marks leave" easier entry.time
  | .step next time => lacks "a step leads to" next time

/-- Enough tasks to keep the cores busy, though entries differ in their work. -/
def tasks : Nat := 64

/-- The first number below `count` for which `f` finds something, looked for on all cores. -/
def findInParallel {α : Type} (count : Nat) (f : Nat → Option α) : Option α :=
  let share := count / tasks + 1
  let spawn (task : Nat) := Task.spawn fun _ =>
    (List.range' (share * task) (min share (count - share * task))).findSome? f
  ((List.range tasks).map spawn).findSome? (·.get)

theorem findInParallel_none {α : Type} {count i : Nat} {f : Nat → Option α} (h : findInParallel count f = none)
    (lt : i < count) : f i = none := by
  simp only [findInParallel, List.findSome?_eq_none_iff, List.forall_mem_map, Task.spawn, List.mem_range,
    List.mem_range'_1] at h
  have := Nat.div_add_mod i (count / tasks + 1)
  have : i % (count / tasks + 1) < count / tasks + 1 := Nat.mod_lt _ (Nat.succ_pos _)
  exact h (i / (count / tasks + 1)) (Nat.div_lt_of_lt_mul (by simp only [tasks]; omega)) i (by omega)

/-- Reads up to `end`. -/
def readListing (form : EntryForm) : Reader Listing := do
  let mut entries : Entries := {}
  repeat
    let text ← line
    if text.is "end" then break
    let some (time, words) := text.split? ':' | unexpected "a position or `end`"
    entries := entries.push (← here (readEntry form time words (← Reader.number)))
    advance
  return .of entries

/-- Fails at the first entry that has a fault, and else goes past the `end`. -/
def checkEntries {α : Type} (listing : Listing) (fault? : Entry → Option α) (describe : Entry → α → String) :
    Reader (PLift (∀ start ∈ listing.starts, fault? (entryAt listing.data start) = none)) := do
  let entry (i : Nat) := entryAt listing.data (listing.starts.getD i 0)
  match found : findInParallel listing.starts.size fun i => (fault? (entry i)).map (i, ·) with
  | some (i, fault) => failAt (entry i).line ⟨.fails, describe (entry i) fault⟩
  | none =>
    advance
    return ⟨fun start mem => by
      obtain ⟨i, lt, rfl⟩ := Array.mem_iff_getElem.1 mem
      simpa [entry, lt] using findInParallel_none found lt⟩

/-- Starts after the proof's head, and ends after its `end`. -/
def checkSearch {B : Board} {U : Nat} (head : Head B U) (claim : Option Nat) :
    Reader (PLift (∀ c, CanWin head.board U c → ClosedList.TooLate claim c)) := do
  let search := Search.of head.valid U claim.isSome
  let firstLine ← Reader.number
  let form : EntryForm :=
    { nodes := head.board.n, timed := claim.isSome, dropsBlack := search.dropsBlack, dropsWhite := search.dropsWhite }
  let listing ← readListing form
  let list : ClosedList head.board U claim := { search, symmetries := head.symmetries, listing }
  if start : list.covers list.search.start 0 then
    let ⟨closed⟩ ← checkEntries listing list.fault? (ClosedList.Fault.describe form)
    return ⟨fun _ => list.sound closed start⟩
  else
    failAt firstLine ⟨.fails, s!"the list lacks the start, {search.start.text form.white}"⟩

end Pebbling
