import Pebbling.Text.Failure

/-! Files as Windows saves them: with a byte-order mark, in UTF-16, or with a last Ctrl-Z. -/

namespace Pebbling

/-- Unicode's white space, and the two characters that editors leave behind. -/
def isBlank (c : Char) : Bool :=
  let code := c.toNat
  9 ≤ code && code ≤ 13 || 0x2000 ≤ code && code ≤ 0x200a ||
    [0x20, 0x85, 0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0x1a, 0xfeff].contains code

def trimmed (text : String) : String := ((text.dropWhile isBlank).dropEndWhile isBlank).toString

def isUtf16 (bytes : ByteArray) : Bool :=
  2 ≤ bytes.size && (bytes[0]! == 0xff && bytes[1]! == 0xfe || bytes[0]! == 0xfe && bytes[1]! == 0xff)

/-- The character of two UTF-16 units, if they are a surrogate pair. -/
def surrogatePair? (high low : Nat) : Option Char :=
  if 0xd800 ≤ high && high < 0xdc00 && 0xdc00 ≤ low && low < 0xe000 then
    some (.ofNat (0x10000 + (high - 0xd800) * 0x400 + (low - 0xdc00)))
  else none

/-- The file in UTF-8, without its byte-order mark if it was in UTF-16. -/
def toUtf8 (bytes : ByteArray) : Except Failure ByteArray := do
  if !isUtf16 bytes then return bytes
  if bytes.size % 2 = 1 then malformed "this UTF-16 text is cut short"
  let (lowByte, highByte) := if bytes[0]! == 0xff then (0, 1) else (1, 0)
  let unit (i : Nat) := (bytes[i + lowByte]?.getD 0).toNat + 256 * (bytes[i + highByte]?.getD 0).toNat
  let mut text := ""
  let mut i := 2
  while i < bytes.size do
    if let some c := surrogatePair? (unit i) (unit (i + 2)) then
      text := text.push c
      i := i + 4
    else if (unit i).isValidChar then
      text := text.push (.ofNat (unit i))
      i := i + 2
    else
      malformed "this is not text in UTF-16"
  return text.toUTF8

end Pebbling
