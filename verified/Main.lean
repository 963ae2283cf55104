import Pebbling.Text.StrategyFile
import Pebbling.Theorem

/-! The command `pebbling-verified`. -/

open Pebbling

def usage : String :=
"Usage: pebbling-verified STRATEGY CERTIFICATE
       pebbling-verified PROGRAM CERTIFICATE

Checks the files that `pebbling solve` and `pebbling synthesize` write with `-o` and `--certificate`,
with a checker that is proved right in Lean. One of them may be `-`, for standard input.
Of a program it reads only the graph, k and the goal. `pebbling check` judges the program itself.

Exit 0: a strategy is legal, and every claim is proved. The result is printed as JSON.
Exit 1: a move or a step fails.
Exit 2: a file is malformed.
Exit 4: the certificate uses a kind of proof that is not verified."

def openStream (path : String) : EIO Failure IO.FS.Stream :=
  reading (if path == "-" then IO.getStdin else .ofHandle <$> IO.FS.Handle.mk path .read)

def inFile {α : Type} (path : String) (action : EIO Failure α) : EIO Failure α :=
  action.adapt (·.within path)

def jsonObject (fields : List (String × String)) : String :=
  "{" ++ ",".intercalate (fields.map fun (key, value) => s!"\"{key}\":{value}") ++ "}"

/-- The fields have the names and the types of those that `pebbling verify --json` writes. -/
def toJson (verdict : Verdict) (file : StrategyFile.Contents) : String :=
  let exact (amount : Rat) := s!"\"{amount}\""
  jsonObject <|
    [("pebbles", exact verdict.pebbles), ("time", toString verdict.time),
     ("lower_bound", exact verdict.lowerBound), ("time_lower_bound", toString verdict.timeLowerBound)] ++
    (if file.isWeighted then [("cost", exact verdict.cost), ("cost_lower_bound", exact verdict.costLowerBound)]
      else []) ++
    (verdict.enough.map ("enough", exact ·)).toList ++
    [("proof_scope", file.denominator.elim "null" (s!"\"among multiples of 1/{·}\""))]

/-- The problem comes first. The other fields are those of `pebbling check --certificate --json`. -/
def statesToJson (verdict : States.Verdict) (problem : ProgramFile.Problem) : String :=
  let names := (States.restrictionNames.filter (·.2 ∈ verdict.restrictions)).map (s!"\"{·.1}\"")
  let mustReject := problem.goal = .decision ∧ .deterministic ∈ verdict.restrictions
  jsonObject
    [("nodes", toString problem.dag.nodes), ("k", toString problem.k),
     ("goal", if problem.goal = .value then "\"value\"" else "\"decision\""),
     ("lower_bound", toString verdict.lowerBound), ("require", s!"[{",".intercalate names}]"),
     ("proof_scope", if mustReject then "\"among programs that end on every input\"" else "null")]

def openLines (path : String) : EIO Failure (IO.Ref Lines) := do IO.mkRef { stream := ← openStream path }

def run (path certificatePath : String) : EIO Failure String := do
  if path == "-" && certificatePath == "-" then malformed "only one file can be standard input"
  let certificate ← inFile certificatePath (openLines certificatePath)
  if ← inFile certificatePath (readFormat certificate) then
    let problem ← inFile path (openLines path >>= ProgramFile.read)
    return statesToJson (← States.check problem certificate) problem
  let file ← inFile path do
    .ofExcept (StrategyFile.read (← reading (← openStream path).readBinToEnd))
  let verdict ← match file.strategy with
    | .inl strategy => check (file.names[·]?) strategy certificate
    | .inr strategy => Spill.check (file.names[·]?) strategy certificate
  return toJson verdict file

def main (arguments : List String) : IO UInt32 := do
  match arguments with
  | ["-h"] | ["--help"] => IO.println usage; return 0
  | [file, certificate] =>
    match ← (run file certificate).toBaseIO with
    | .ok json => IO.println json; return 0
    | .error failure => IO.eprintln failure.message; return failure.exitCode.toUInt32
  | _ => IO.eprintln usage; return 2
