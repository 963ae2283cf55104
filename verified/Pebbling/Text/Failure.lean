/-! Why a check ends without a verdict of "proved". -/

namespace Pebbling

inductive Failure.Kind
  /-- A move or a step does not hold. -/
  | fails
  | malformed
  /-- The proof may be right, but no theorem here covers its kind. -/
  | unverified

structure Failure where
  kind : Failure.Kind
  message : String

def Failure.exitCode (failure : Failure) : UInt8 :=
  match failure.kind with
  | .fails => 1
  | .malformed => 2
  | .unverified => 4

/-- Puts a place, such as a line, in front of the message. -/
def Failure.within (place : String) (failure : Failure) : Failure :=
  { failure with message := s!"{place}: {failure.message}" }

variable {m : Type → Type} [MonadExcept Failure m] {α : Type}

@[inline] def fails (cause : String) : m α := throw ⟨.fails, cause⟩

@[inline] def malformed (cause : String) : m α := throw ⟨.malformed, cause⟩

/-- Goes on with a proof of `p`, or fails. -/
@[macro_inline] def require [Pure m] (p : Prop) [Decidable p] (cause : String) : m (PLift p) :=
  if h : p then pure ⟨h⟩ else throw ⟨.fails, cause⟩

/-- For what the code just before has made true, and is cheaper to test than to prove. -/
@[macro_inline] def confirm [Pure m] (p : Prop) [Decidable p] : m (PLift p) :=
  require p "internal error, please report it: the checker's own tables do not agree"

/-- A piece of the user's text in quotes, cut short and without control characters. -/
def quoted (text : String) : String :=
  let shown := (text.toList.take 60).map fun c => if c.toNat < 32 then ' ' else c
  s!"`{String.ofList shown}{if 60 < text.length then "..." else ""}`"

end Pebbling
