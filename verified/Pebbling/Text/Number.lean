import Pebbling.Text.Encoding

/-! Exact numbers, written as `3`, `5/2`, `2.5` or `1e15`. -/

namespace Pebbling

def digits? (text : String) : Option Nat :=
  -- Longer ones are past the limits of the format, and would take long to convert.
  if text.isEmpty || 100 < text.length || !text.all Char.isDigit then none
  else some (text.foldl (fun number c => 10 * number + (c.toNat - '0'.toNat)) 0)

/-- Whether the text starts with a minus, and the text without its sign. -/
def splitSign (text : String) : Bool × String :=
  if text.startsWith "-" || text.startsWith "+" then (text.startsWith "-", (text.drop 1).toString)
  else (false, text)

def decimal? (text : String) : Option Rat :=
  match text.splitOn "." with
  | [whole] => (digits? whole).map (↑·)
  | [whole, places] => (digits? (whole ++ places)).map fun number => number / 10 ^ places.length
  | _ => none

def unsigned? (text : String) : Option Rat :=
  match text.splitOn "/", text.toLower.splitOn "e" with
  | [above, below], _ => do
    let below ← digits? (trimmed below)
    guard (0 < below)
    return (← digits? (trimmed above)) / (below : Rat)
  | [_], [mantissa] => decimal? mantissa
  | [_], [mantissa, exponent] => do
    let (isNegative, exponent) := splitSign exponent
    let exponent ← digits? exponent
    guard (exponent ≤ 100)
    let mantissa ← decimal? mantissa
    return if isNegative then mantissa / 10 ^ exponent else mantissa * 10 ^ exponent
  | _, _ => none

/-- A number that is not negative. -/
def number (text : String) : Except Failure Rat :=
  let (isNegative, rest) := splitSign (trimmed text)
  match unsigned? rest with
  | some number => if isNegative && number != 0 then malformed s!"{quoted text} is negative" else pure number
  | none => malformed s!"{quoted text} is not a number, such as 3, 2.5 or 5/2"

end Pebbling
