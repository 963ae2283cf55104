import Pebbling.Lemmas.Symmetry

/-!
# Folding

A position is looked up by its fold. The proof only needs that the fold is an image of the position.
Which image it is matters for finding what the solver listed.
-/

namespace Pebbling

variable {B : Board}

/-- Compares two lists of marks from the highest down. -/
def compareMarks : List Nat → List Nat → Ordering
  | u :: us, v :: vs => if u < v then .lt else if v < u then .gt else compareMarks us vs
  | _, _ => .eq

def movesAny (images : @& Array Nat) : @& List Nat → Bool
  | [] => false
  | v :: marks => permute images v != v || movesAny images marks

def highestImage (images : @& Array Nat) (highest : Nat) : @& List Nat → Nat
  | [] => highest
  | v :: marks => highestImage images (max highest (permute images v)) marks

/-- How the image of the marks compares with them. Most symmetries are ruled out without sorting. -/
@[inline] def Symmetry.compare (σ : Symmetry B) (marks : List Nat) : Ordering :=
  if !movesAny σ.images marks then .eq else
  match Ord.compare (highestImage σ.images 0 marks) (marks.headD 0) with
  | .eq => compareMarks (mapMarks σ.image marks) marks
  | order => order

def Symmetry.lowers (σ : @& Symmetry B) (P : @& Position) : Bool :=
  match σ.compare P.pending with
  | .eq => match σ.compare P.white with
    | .eq => (σ.compare P.black).isLT
    | order => order.isLT
  | order => order.isLT

/-- Goes through the symmetries in order, again and again, until `idle` of them in a row have
changed nothing. `fuel` bounds the changes, so that no proof is needed that they end. -/
def foldFrom (symmetries : Array (Symmetry B)) (fuel next idle : Nat) (P : Position) : Position :=
  match fuel, idle with
  | 0, _ | _, 0 => P
  | fuel + 1, idle + 1 =>
    if h : next < symmetries.size then
      let after := if next + 1 < symmetries.size then next + 1 else 0
      if symmetries[next].lowers P then
        foldFrom symmetries fuel after symmetries.size (P.map symmetries[next].image)
      else foldFrom symmetries (fuel + 1) after idle P
    else P

def Position.fold (P : Position) (symmetries : Array (Symmetry B)) : Position :=
  foldFrom symmetries 4000000000 0 symmetries.size P

theorem Position.fold_induction {holds : Position → Prop} {P : Position}
    (symmetries : Array (Symmetry B)) (own : holds P)
    (image : ∀ (σ : Symmetry B) P, holds P → holds (P.map σ.image)) : holds (P.fold symmetries) := by
  suffices ∀ fuel next idle, holds (foldFrom symmetries fuel next idle P) from this ..
  intro fuel next idle
  fun_induction foldFrom symmetries fuel next idle P with
  | case3 _ _ _ _ _ _ _ ih => exact ih (image _ _ own)
  | case4 _ _ _ _ _ _ _ ih => exact ih own
  | _ => exact own

end Pebbling
