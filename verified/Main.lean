import Pebbling.Text.StrategyFile
import Pebbling.Theorem

/-! The command `pebbling-verified`. -/

open Pebbling

def usage : String :=
"Usage: pebbling-verified STRATEGY CERTIFICATE

Checks the files that `pebbling solve -o` and `--certificate` write, with a checker that is proved
right in Lean. One of them may be `-`, for standard input.

Exit 0: the strategy is legal, and every claim is proved. The result is printed as JSON.
Exit 1: a move or a step fails.
Exit 2: a file is malformed.
Exit 4: the certificate uses a kind of proof that is not verified."

def openStream (path : String) : EIO Failure IO.FS.Stream :=
  reading (if path == "-" then IO.getStdin else .ofHandle <$> IO.FS.Handle.mk path .read)

def inFile {α : Type} (path : String) (action : EIO Failure α) : EIO Failure α :=
  action.adapt (·.within path)

/-- The fields have the names and the types of those that `pebbling verify --json` writes. -/
def toJson (verdict : Verdict) (file : StrategyFile.Contents) : String :=
  let exact (amount : Rat) := s!"\"{amount}\""
  let fields :=
    [("pebbles", exact verdict.pebbles), ("time", toString verdict.time),
     ("lower_bound", exact verdict.lowerBound), ("time_lower_bound", toString verdict.timeLowerBound)] ++
    (if file.isWeighted then [("cost", exact verdict.cost), ("cost_lower_bound", exact verdict.costLowerBound)]
      else []) ++
    (verdict.enough.map ("enough", exact ·)).toList ++
    [("proof_scope", file.denominator.elim "null" (s!"\"among multiples of 1/{·}\""))]
  "{" ++ ",".intercalate (fields.map fun (key, value) => s!"\"{key}\":{value}") ++ "}"

def run (strategyPath certificatePath : String) : EIO Failure String := do
  if strategyPath == "-" && certificatePath == "-" then malformed "only one file can be standard input"
  let certificate ← inFile certificatePath do
    let lines ← IO.mkRef { stream := ← openStream certificatePath }
    readFormat lines
    return lines
  let file ← inFile strategyPath do
    .ofExcept (StrategyFile.read (← reading (← openStream strategyPath).readBinToEnd))
  let verdict ← match file.strategy with
    | .inl strategy => check (file.names[·]?) strategy certificate
    | .inr strategy => Spill.check (file.names[·]?) strategy certificate
  return toJson verdict file

def main (arguments : List String) : IO UInt32 := do
  match arguments with
  | ["-h"] | ["--help"] => IO.println usage; return 0
  | [strategy, certificate] =>
    match ← (run strategy certificate).toBaseIO with
    | .ok json => IO.println json; return 0
    | .error failure => IO.eprintln failure.message; return failure.exitCode.toUInt32
  | _ => IO.eprintln usage; return 2
