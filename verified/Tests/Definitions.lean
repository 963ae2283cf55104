import Pebbling.Branching.Decide.Properties
import Pebbling.Text.ProgramFile

/-!
Runs the definitions of `Branching/Specification.lean` on one program, for the tests that compare
them with `pebbling check`. It prints the eight verdicts as JSON. The file that it is given has one fact to
a line, with nodes, states and values counted from 0:

    k K
    start STATE
    decision                           if that is the goal
    height H                           or, for each node in turn: node CHILD …
    query NODE ARGUMENT …              for each state in turn; or: output VALUE, accept, reject
    edge STATE ANSWER NEXT
-/

open Pebbling

structure Line where
  word : String
  numbers : List Nat

def Line.parse (text : String) : Option Line := do
  let word :: rest := text.splitOn " " | none
  return ⟨word, ← rest.mapM String.toNat?⟩

def select (lines : List Line) (word : String) : List (List Nat) := (lines.filter (·.word = word)).map (·.numbers)

def below (n value : Nat) : Option (Fin n) := if h : value < n then some ⟨value, h⟩ else none

def readDag (lines : List Line) : Option Dag := do
  if let [[height]] := select lines "height" then return .tree height
  ProgramFile.dagOf? (select lines "node").toArray

def readLabel (k : Nat) : Line → Option (Label k)
  | ⟨"query", node :: arguments⟩ => return .query ⟨node, ← arguments.mapM (below k)⟩
  | ⟨"output", [value]⟩ => .output <$> below k value
  | ⟨"accept", []⟩ => some .accept
  | ⟨"reject", []⟩ => some .reject
  | _ => none

def readProgram (D : Dag) (k : Nat) (lines : List Line) : Option (Program D k) := do
  let labels ← (lines.filter (·.word ∈ ["query", "output", "accept", "reject"])).toArray.mapM (readLabel k)
  let [[start]] := select lines "start" | none
  let edges ← (select lines "edge").mapM fun
    | [s, answer, t] => return (← below labels.size s, ← below k answer, ← below labels.size t)
    | _ => none
  let table := Vector.ofFn fun s => (edges.filter (·.1 = s)).map (·.2)
  if valid : ∀ s : Fin labels.size, (match labels[s] with | .query q => D.Has q | _ => true : Bool) then
    return ⟨labels.size, ← below _ start, (labels[·]), (table[·]),
      fun s q label => by simpa only [label, decide_eq_true_eq] using valid s⟩
  else none

def verdicts (lines : List Line) : Option (List (String × Bool)) := do
  let [[last + 1]] := select lines "k" | none
  let D ← readDag lines
  let P ← readProgram D (last + 1) lines
  let survey := Survey.of P
  return [
    ("correct", if select lines "decision" = [] then survey.computes.decide else survey.decides.decide),
    ("deterministic", P.Deterministic),
    ("thrifty", survey.thrifty.decide),
    ("syntactic-read-once", P.SyntacticReadOnce),
    ("semantic-read-once", survey.semanticReadOnce.decide),
    ("null-path-free", P.NullPathFree),
    ("node-independent", survey.nodeIndependent.decide),
    ("bitwise-independent", survey.bitwiseIndependent.decide)]

def main (arguments : List String) : IO Unit := do
  let [path] := arguments | throw (.userError "usage: run-definitions FILE")
  let lines ← IO.FS.lines path
  let some fields := lines.toList.mapM Line.parse >>= verdicts | throw (.userError "the program is malformed")
  IO.println ("{" ++ ",".intercalate (fields.map fun (name, holds) => s!"\"{name}\":{holds}") ++ "}")
