import Pebbling.Branching.Specification
import Pebbling.Text.Lines
import Pebbling.Text.StrategyFile

/-!
# The head of a program file

This reader of `.bp` files is trusted: the theorem on states is about the graph, the `k` and the goal that it
gives. It passes over the program's states.
-/

namespace Pebbling.ProgramFile

open Reader StrategyFile

def mostHeight : Nat := 20

structure Problem where
  dag : Dag
  /-- If the file gives it. -/
  height : Option { h : Nat // dag = .tree h }
  k : Nat
  k_pos : NeZero k
  goal : Goal
  /-- The nodes by their names. -/
  node? : String → Option Nat

/-- `table` has each node's children. -/
def dagOf? (table : Array (List Nat)) : Option Dag :=
  let children (v : Nat) := if h : v < table.size then table[v] else []
  if valid : 0 < table.size ∧ ∀ v < table.size, (∀ c ∈ children v, c < v) ∧ (children v).Nodup ∧
      (v + 1 < table.size → ∃ parent < table.size, v ∈ children parent) then
    some ⟨table.size, children, valid.1, by grind, by grind, by grind⟩
  else none

/-- The length of the rest of a JSON string. -/
def quotedLength : List Char → Nat
  | [] => 0
  | '"' :: _ => 1
  | '\\' :: _ :: rest => quotedLength rest + 2
  | _ :: rest => quotedLength rest + 1

/-- A bare name that ends before any of `stops`, or a JSON string. The rest of the line comes with it. -/
def name (stops : List Char) (line : List Char) : Read (String × List Char) := do
  let line := line.dropWhile isBlank
  if let '"' :: rest := line then
    let (text, rest) := line.splitAt (quotedLength rest + 1)
    return (← word (← Json.parse (String.ofList text).toUTF8), rest)
  let (text, rest) := line.span fun c => !isBlank c && c ∉ '#' :: ':' :: stops
  if text.isEmpty then malformed s!"expected a name or a number, found {quoted (.ofList line)}"
  return (.ofList text, rest)

def skip (mark : Char) (line : List Char) : List Char :=
  let line := line.dropWhile isBlank
  if line.head? = mark then line.tail else line

/-- The names up to the end of the line, with or without commas. -/
def names (line : List Char) : Read (List String) := do
  let mut found := []
  let mut line := line
  while (line.find? (!isBlank ·)).any (· != '#') do
    let (next, rest) ← name [','] line
    found := next :: found
    line := skip ',' rest
  return found.reverse

structure Head where
  settings : List (String × String) := []
  nodes : Array (String × Json) := #[]

def Head.add (head : Head) (line : List Char) : Read Head := do
  let (keyword, rest) ← name ['='] line
  if rest.find? (!isBlank ·) = ':' then return head
  let keyword := keyword.toLower
  let rest := skip '=' rest
  if keyword = "start" then return head
  if keyword = "graph" then
    throw ⟨.unverified, "a family of graphs is not verified. Give a `node` line for each node, as `synthesize` writes them"⟩
  if keyword = "node" then
    let (node, rest) ← name [] rest
    return { head with nodes := head.nodes.push (node, .array ((← names (skip ':' rest)).map .string).toArray) }
  unless keyword ∈ ["height", "k", "goal"] do
    malformed s!"expected `state: ...`, or height, k, goal, start or node, found {quoted keyword}"
  if (head.settings.lookup keyword).isSome then malformed s!"{quoted keyword} is given twice"
  let [value] ← names rest | malformed s!"{quoted keyword} takes one value"
  return { head with settings := (keyword, value) :: head.settings }

/-- Names count from the root, row by row, and numbers from the leaves. -/
def treeNode? (height : Nat) (name : String) : Option Nat := do
  let number ← digits? name
  guard (0 < number ∧ number < 2 ^ height)
  return 2 ^ height + number - 3 * 2 ^ number.log2

def Head.problem (head : Head) : Read Problem := do
  let some (last + 1) := head.settings.lookup "k" >>= digits? | malformed "expected a line `k K`, with K at least 1"
  let goal ← choice [("value", Goal.value), ("decision", .decision)] (.string ((head.settings.lookup "goal").getD "value"))
  if let some height := head.settings.lookup "height" then
    unless head.nodes.isEmpty do malformed "give only one of `height` and `node` lines"
    let some h := (digits? height).filter fun h => 0 < h ∧ h ≤ mostHeight | malformed s!"the height must be from 1 to {mostHeight}"
    return ⟨.tree h, some ⟨h, rfl⟩, last + 1, inferInstance, goal, treeNode? h⟩
  if head.nodes.isEmpty then malformed "the line `height H` is missing"
  let numbers ← numbering head.nodes
  let children ← table numbers (fun list => do (← items list).toList.mapM (word · >>= node numbers)) (.object head.nodes)
  let some dag := dagOf? children | malformed "the graph must have one root, and no node may list a child twice"
  return ⟨dag, none, last + 1, inferInstance, goal, (numbers[·]?)⟩

def read : Reader Problem := do
  let mut head : Head := {}
  advance
  while !(← line).isEmpty do
    head ← here (head.add (toString (← line)).toList)
    advance
  MonadExcept.ofExcept head.problem

end Pebbling.ProgramFile
