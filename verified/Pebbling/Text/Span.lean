import Pebbling.Text.Number

/-! A piece of a certificate's line. A certificate can have gigabytes, so nothing is copied. -/

namespace Pebbling

structure Span where
  bytes : ByteArray := .empty
  start : Nat := 0
  stop : Nat := 0

@[inline] def isSpaceByte (byte : UInt8) : Bool := byte == 32 || 9 ≤ byte && byte ≤ 13

/-- The first place from `i` whose byte passes the test, or else `stop`. -/
@[specialize] def findByte (test : UInt8 → Bool) (bytes : ByteArray) (i stop : Nat) : Nat :=
  if i < stop then if test (bytes.get! i) then i else findByte test bytes (i + 1) stop else stop

namespace Span

def ofString (text : String) : Span := ⟨text.toUTF8, 0, text.utf8ByteSize⟩

@[inline] def isEmpty (s : Span) : Bool := s.stop ≤ s.start

def toBytes (s : Span) : ByteArray := s.bytes.extract s.start s.stop

instance : ToString Span := ⟨fun s => (String.fromUTF8? s.toBytes).getD ""⟩

def is (s : Span) (text : String) : Bool := s.stop - s.start == text.utf8ByteSize && s.toBytes == text.toUTF8

def trimEnd (bytes : ByteArray) (start : Nat) : (stop : Nat) → Nat
  | 0 => 0
  | last + 1 => if start ≤ last && isSpaceByte (bytes.get! last) then trimEnd bytes start last else last + 1

def trim (s : Span) : Span :=
  let start := findByte (!isSpaceByte ·) s.bytes s.start s.stop
  { s with start, stop := trimEnd s.bytes start s.stop }

/-- The text before and after the first such character. -/
@[inline] def split? (s : Span) (c : Char) : Option (Span × Span) :=
  let place := findByte (· == c.toUInt8) s.bytes s.start s.stop
  if place < s.stop then some ({ s with stop := place }, { s with start := place + 1 }) else none

/-- The same, with nothing after it if there is no such character. -/
@[inline] def split (s : Span) (c : Char) : Span × Span := (s.split? c).getD (s, {})

/-- The rest, if it starts with the character. -/
@[inline] def dropChar? (s : Span) (c : Char) : Option Span :=
  if s.start < s.stop && s.bytes.get! s.start == c.toUInt8 then some { s with start := s.start + 1 } else none

/-- The rest, if it starts with these words. -/
def after? (s : Span) : List String → Option Span
  | [] => some s
  | word :: words =>
    let stop := findByte isSpaceByte s.bytes s.start s.stop
    if is { s with stop } word then
      after? { s with start := findByte (!isSpaceByte ·) s.bytes stop s.stop } words
    else none

/-- Folds over the words between white space. -/
@[specialize] def foldWords {α : Type} (s : Span) (init : α) (add : α → Span → Except Failure α) : Except Failure α :=
  loop (s.stop - s.start) s.start init
where
  @[specialize] loop : (fuel place : Nat) → α → Except Failure α
    | 0, _, sum => pure sum
    | fuel + 1, place, sum =>
      let start := findByte (!isSpaceByte ·) s.bytes place s.stop
      let stop := findByte isSpaceByte s.bytes start s.stop
      if start < s.stop then do loop fuel stop (← add sum ⟨s.bytes, start, stop⟩) else pure sum

/-- The digits' value, or `bound` if there is another byte or the value is no less. -/
def digitsBelow (bytes : ByteArray) (i stop value bound : Nat) : Nat :=
  if bound ≤ value then bound
  else if i < stop then
    let digit := bytes.get! i - 48
    if digit < 10 then digitsBelow bytes (i + 1) stop (10 * value + digit.toNat) bound else bound
  else value

@[inline] def wholeBelow (s : Span) (bound : Nat) (written : String) : Except Failure Nat :=
  let start := if s.start < s.stop && s.bytes.get! s.start == 43 then s.start + 1 else s.start
  let value := digitsBelow s.bytes start s.stop 0 bound
  if start < s.stop && value < bound then pure value
  else malformed s!"expected a whole number below {written}, found {quoted (toString s)}"

/-- Inlined, it would be parsed from its digits at each use. -/
@[noinline] def wholeBound : Nat := 2 ^ 32

@[inline] def whole (s : Span) : Except Failure Nat := s.wholeBelow wholeBound "2^32"

@[noinline] def unitsBound : Nat := 2 ^ 127

/-- A time, a cost or another amount in whole units. -/
@[inline] def units (s : Span) : Except Failure Nat := s.wholeBelow unitsBound "2^127"

/-- A number that counts from 0 in a list of `count` things. -/
@[inline] def index (s : Span) (count : Nat) (thing : String) : Except Failure (Fin count) := do
  let index ← s.whole
  if h : index < count then pure ⟨index, h⟩ else fails s!"no {thing} {index} is listed above"

end Span

end Pebbling
