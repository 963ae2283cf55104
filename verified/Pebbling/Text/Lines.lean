import Pebbling.Text.Json
import Pebbling.Text.Span

/-!
# A certificate's lines

They are read as a stream. Nothing here is trusted: whatever it makes of the bytes, a claim is
accepted only with a proof.
-/

namespace Pebbling

/-- A cursor on the lines that are neither blank nor comments. -/
structure Lines where
  stream : IO.FS.Stream
  /-- What has been read from the stream, and comes after the present line. -/
  unread : Span := {}
  hasEnded : Bool := false
  /-- The present line, which is empty once the file has ended. -/
  line : Span := {}
  number : Nat := 0

def reading {α : Type} (action : IO α) : EIO Failure α :=
  action.toEIO fun error => ⟨.malformed, s!"cannot read: {error}"⟩

abbrev Reader := StateRefT Lines (EIO Failure)

namespace Reader

def chunkBytes : USize := .ofNat (1 <<< 20)
def mostLineBytes : Nat := 16 <<< 20

def line : Reader Span := return (← get).line

def number : Reader Nat := return (← get).number

/-- The rest of the line, if it starts with these words. -/
def after? (words : List String) : Reader (Option Span) := return (← line).after? words

def failAt {α : Type} (number : Nat) (failure : Failure) : Reader α := throw (failure.within s!"line {number}")

/-- Runs a check of the present line. -/
@[inline] def here {α : Type} (check : Except Failure α) : Reader α :=
  match check with
  | .ok value => pure value
  | .error failure => do failAt (← number) failure

def unexpected {α : Type} (expected : String) : Reader α := do
  let text ← line
  let found := if text.isEmpty then "the end of the file" else quoted (toString text)
  here (malformed s!"expected {expected}, found {found}")

def readChunk : Reader ByteArray := do
  reading ((← get).stream.read chunkBytes)

def refill : Reader Unit := do
  let mut chunk ← readChunk
  let hasEnded := chunk.isEmpty
  if (← get).unread.bytes.isEmpty && isUtf16 chunk then
    -- `solve` never writes UTF-16, so such a file is small enough to convert at once.
    repeat
      let more ← readChunk
      if more.isEmpty then break
      chunk := chunk ++ more
    chunk ← here (toUtf8 chunk)
  modify fun lines =>
    let bytes := lines.unread.toBytes ++ chunk
    { lines with unread := ⟨bytes, 0, bytes.size⟩, hasEnded }

/-- A line with more than ASCII, without blanks at its ends. Other blanks become spaces, except in a name. -/
def plain (line : Span) : Except Failure Span := do
  let some text := String.fromUTF8? line.toBytes | malformed "this is not text in UTF-8"
  let (head, name) := (trimmed text).toList.span (· != '"')
  return .ofString (.ofList (head.map (fun c => if isBlank c then ' ' else c) ++ name))

def advance : Reader Unit := do
  repeat
    let { unread := ⟨bytes, start, stop⟩, hasEnded, .. } ← get
    let special := findByte (fun byte => byte == 10 || byte == 13 || byte == 26 || 128 ≤ byte) bytes start stop
    let finish := findByte (fun byte => byte == 10 || byte == 13) bytes special stop
    if mostLineBytes < finish - start then
      failAt ((← number) + 1) ⟨.malformed, "the line is longer than the limit of 16 MiB"⟩
    -- The byte after a carriage return may be part of the same line end.
    if stop ≤ finish + 1 && !hasEnded then
      refill
      continue
    let isPair := finish + 1 < stop && bytes.get! finish == 13 && bytes.get! (finish + 1) == 10
    modify fun lines =>
      { lines with unread := ⟨bytes, min stop (finish + if isPair then 2 else 1), stop⟩, number := lines.number + 1 }
    let line : Span := ⟨bytes, start, finish⟩
    let line ← if special < finish then here (plain line) else pure line.trim
    if start == stop || !line.isEmpty && (line.dropChar? '#').isNone then
      modify ({ · with line })
      break

/-- The name, if this is a `node` line. -/
def nodeName? : Reader (Option String) := do
  let some rest ← after? ["node"] | return none
  let .ok (.string name) := Json.parse rest.toBytes | unexpected "`node` and a name as a JSON string"
  return name

def expectEnd : Reader Unit := do
  unless (← line).is "end" do unexpected "`end`"
  advance

end Reader

end Pebbling
