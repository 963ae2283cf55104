import Pebbling.Text.Encoding

/-!
# JSON

Lean's own reader is part of its compiler's library, which is slow to start. It also drops a repeated
key in silence, which could change what is refereed.
-/

namespace Pebbling

inductive Json
  | null
  | bool (value : Bool)
  /-- As it is written, so that no digit is lost. -/
  | number (text : String)
  | string (text : String)
  | array (items : Array Json)
  | object (fields : Array (String × Json))

namespace Json

/-- It reads the bytes from the place that it keeps. -/
abbrev Parser := ReaderT ByteArray (EStateM String Nat)

/-- The next byte as a character, which is 0 at the end. -/
@[inline] def peek : Parser Char := do return .ofUInt8 ((← read)[← get]?.getD 0)

@[inline] def skip : Parser Unit := modify (· + 1)

@[specialize] def skipWhile (test : Char → Bool) : Parser Unit := do
  while test (← peek) do skip

def skipSpace : Parser Unit := skipWhile Char.isWhitespace

/-- Takes the character if it comes next. -/
def accept (c : Char) : Parser Bool := do
  if (← peek) != c then return false
  skip
  return true

def expect (text : String) : Parser Unit := do
  for c in text do
    unless ← accept c do throw s!"expected `{text}`"

def textFrom (start : Nat) : Parser String := do
  let some text := String.fromUTF8? ((← read).extract start (← get)) | throw "this is not text in UTF-8"
  return text

def hexUnit : Parser Nat := do
  let mut unit := 0
  for _ in [0:4] do
    let some digit := "0123456789abcdef".toList.idxOf? (← peek).toLower | throw "expected a hexadecimal digit"
    unit := 16 * unit + digit
    skip
  return unit

/-- The character after a backslash. -/
def escape : Parser Char := do
  let letter ← peek
  skip
  match letter with
  | '"' | '\\' | '/' => return letter
  | 'b' => return '\x08'
  | 'f' => return '\x0c'
  | 'n' => return '\n'
  | 'r' => return '\r'
  | 't' => return '\t'
  | 'u' =>
    let unit ← hexUnit
    if unit.isValidChar then return .ofNat unit
    expect "\\u"
    let some c := surrogatePair? unit (← hexUnit) | throw "this is half of a surrogate pair"
    return c
  | _ => throw "unknown escape"

def text : Parser String := do
  expect "\""
  let mut text := ""
  repeat
    let start ← get
    skipWhile fun c => c != '"' && c != '\\' && ' ' ≤ c
    text := text ++ (← textFrom start)
    if ← accept '"' then break
    unless ← accept '\\' do throw "the string is not closed"
    text := text.push (← escape)
  return text

def digits : Parser Unit := do
  unless (← peek).isDigit do throw "expected a value"
  skipWhile Char.isDigit

def numeral : Parser String := do
  let start ← get
  discard (accept '-')
  unless ← accept '0' do digits
  if ← accept '.' then digits
  if ← accept 'e' <||> accept 'E' then
    discard (accept '+' <||> accept '-')
    digits
  textFrom start

/-- Items between commas, from after the opening bracket up to the closing one. -/
@[specialize] def items {α : Type} (item : Parser α) (closing : String) : Parser (Array α) := do
  skipSpace
  let mut items := #[]
  if (← peek).toString != closing then
    repeat
      skipSpace
      items := items.push (← item)
      skipSpace
      unless ← accept ',' do break
  expect closing
  return items

def value : (depth : Nat) → Parser Json
  | 0 => throw "the nesting is too deep"
  | depth + 1 => do
    skipSpace
    match ← peek with
    | '"' => return .string (← text)
    | '[' => skip; return .array (← items (value depth) "]")
    | '{' =>
      skip
      let field := do
        let key ← text
        skipSpace
        expect ":"
        return (key, ← value depth)
      return .object (← items field "}")
    | 'n' => expect "null"; return .null
    | 't' => expect "true"; return .bool true
    | 'f' => expect "false"; return .bool false
    | _ => return .number (← numeral)

def parse (bytes : ByteArray) : Except Failure Json :=
  let whole : Parser Json := do
    let json ← value 128
    skipSpace
    if (← get) < bytes.size then throw "expected the end of the text"
    return json
  match whole bytes 0 with
  | .ok json _ => pure json
  | .error cause place =>
    let line := bytes.foldl (stop := place) (fun line byte => if byte == 10 then line + 1 else line) 1
    malformed s!"{cause}, in line {line} of the JSON"

end Json

end Pebbling
