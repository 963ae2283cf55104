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

/-- The image of the highest mark, plus 1, if the symmetry moves any mark. Otherwise 0. -/
def Symmetry.highestIfMoved (σ : Symmetry B) (marks : List Nat) (highest : Nat) (moved : Bool) : Nat :=
  match marks with
  | [] => if moved then highest + 1 else 0
  | v :: marks =>
    let image := σ.image v
    σ.highestIfMoved marks (max highest image) (moved || image != v)

/-- How the image of the marks compares with them. Most symmetries are ruled out without sorting. -/
def Symmetry.compare (σ : Symmetry B) (marks : List Nat) : Ordering :=
  match marks, σ.highestIfMoved marks 0 false with
  | top :: _, highest + 1 =>
    if top < highest then .gt
    else if highest < top then .lt
    else compareMarks (mapMarks σ.image marks) marks
  | _, _ => .eq

def Symmetry.lowers (σ : Symmetry B) (P : Position) : Bool :=
  match σ.compare P.pending with
  | .eq => match σ.compare P.white with
    | .eq => σ.compare P.black == .lt
    | order => order == .lt
  | order => order == .lt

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
