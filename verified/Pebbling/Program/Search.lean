import Pebbling.Program.Head
import Pebbling.Search.Black
import Pebbling.Search.Reversible
import Pebbling.Search.White

/-! Reading and checking a proof by search. -/

namespace Pebbling

open Reader

def mostMarks : Nat := 1 <<< 13
def timeBound : Nat := 2 ^ 127

def Search.of {B : Board} (valid : B.Valid) (U : Nat) (timed : Bool) : Search B U timed :=
  match kind : B.kind with
  | .black => Black.search (.of valid) U timed valid kind
  | .reversible => Reversible.search (.of valid) U timed valid kind
  | .white => White.search (.of valid) U timed valid kind

/-- Adds a mark that is written as `3`, `w3` or `t3`. -/
def Position.add (P : Position) (n : Nat) (word : Span) : Except Failure Position := do
  if let some node := word.dropChar? 'w' then
    return { P with white := addMark (← node.index n "node") P.white }
  else if let some node := word.dropChar? 't' then
    return { P with pending := addMark (← node.index n "node") P.pending }
  else
    return { P with black := addMark (← word.index n "node") P.black }

def readEntry {B : Board} {U : Nat} {timed : Bool} (search : Search B U timed) (time words : Span) (line : Nat) :
    Except Failure Entry := do
  let time := time.trim
  if !timed && !time.isEmpty then malformed "expected a position with no time"
  let time ← if timed then time.wholeBelow timeBound "2^127" else pure 0
  -- Sorting by insertion would take long on a line that is far past the limit.
  if mostMarks < words.stop - words.start then
    if mostMarks < (← words.foldWords 0 fun count _ => pure (count + 1)) then
      malformed s!"the position has more marks than the limit of {mostMarks}"
  let position ← words.foldWords {} fun P word => do
    let some mark := word.dropChar? '-' | Position.add P B.n word
    let dropped ← Position.add {} B.n mark
    unless search.dropsBlack && !dropped.black.isEmpty || search.dropsWhite && !dropped.white.isEmpty do
      fails s!"`{word}` does not make a position of this game easier"
    P.add B.n mark
  if (words.split? '-').isNone then return { position, time, easier := none, line }
  let easier ← words.foldWords {} fun P word => if (word.dropChar? '-').isSome then pure P else Position.add P B.n word
  return { position, time, easier := some easier, line }

def ClosedList.Fault.describe (timed : Bool) (entry : Entry) (fault : ClosedList.Fault) : String :=
  let lacks (what : String) (next : Position) (time : Nat) :=
    s!"{what} {next}, which is not listed{if timed then s!" by time {time}" else ""}"
  match fault with
  | .won => "the game is won at this position"
  | .dropped easier => lacks "the dropped marks leave" easier entry.time
  | .step next time => lacks "a step leads to" next time

/-- Starts after the proof's head, and ends after its `end`. -/
def checkSearch {B : Board} {U : Nat} (head : Head B U) (claim : Option Nat) :
    Reader (PLift (∀ c, CanWin head.board U c → ClosedList.TooLate claim c)) := do
  let search := Search.of head.valid U claim.isSome
  let firstLine ← Reader.number
  let mut entries := #[]
  repeat
    let text ← line
    if text.is "end" then break
    let some (time, words) := text.split? ':' | unexpected "a position or `end`"
    entries := entries.push (← here (readEntry search time words (← Reader.number)))
    advance
  let list : ClosedList head.board U claim := { search, symmetries := head.symmetries, listing := .of entries }
  if start : list.covers list.search.start 0 then
    match found : list.listing.entries.findSome? fun entry => (list.fault? entry).map (entry, ·) with
    | some (entry, fault) => failAt entry.line ⟨.fails, fault.describe claim.isSome entry⟩
    | none =>
      advance
      return ⟨fun _ => list.sound (by simpa using found) start⟩
  else
    failAt firstLine ⟨.fails, s!"the list lacks the start, {search.start}"⟩

end Pebbling
