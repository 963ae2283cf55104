import Pebbling.Search.Masks
import Pebbling.Search.Shed

/-!
# The steps of the games with white pebbles

A step is a confirmation or a placement, with just the guesses that it needs, and just the removals
that make room for it. `Lemmas/Dominance.lean` shows that these lose no strategy.
-/

namespace Pebbling.White

variable (B : Board) (U : Nat) (timed : Bool)

/-- When time does not count, such a leaf is pebbled afresh for each use, and gets no marks. -/
@[inline] def isFree (v : Nat) : Bool := !timed && (B.children v).isEmpty && !B.isTarget v

/-- The white marks once the children of `v` are guessed full. -/
def guessed (P : Position) (v : Nat) : List Nat :=
  (B.children v).foldl (init := P.white) fun marks c =>
    if isFree B timed c then marks else setMarks c (B.parts - countMarks c P.black) marks

/-- The units on the free children of `v`. -/
def freeUnits (v : Nat) : Nat := weigh (fun c => if isFree B timed c then B.parts else 0) (B.children v)

/-- The ways to make room for the children of `v`, beside so many white marks. -/
def makeRoom (v whites : Nat) (black : List Nat) : List (List Nat) :=
  let children := B.children v
  shedTo (!has · children) (U - freeUnits B timed v) whites black

/-- The room once `v` is placed. A sliding placement lifts the free leaves. -/
def roomAfter (v : Nat) : Nat := if B.slides v then U else U - freeUnits B timed v

/-- The ways to put `amount` on `v`, and to shed again. -/
def place (v amount whites : Nat) (black : List Nat) : List (List Nat) :=
  let children := B.children v
  shedTo (fun u => if has u children then B.slides v else u != v) (roomAfter B U timed v) whites
    (addMarks v amount black)

def confirmations (P : Position) (v : Nat) (white : List Nat) : List (Position × Nat) :=
  let confirmed := clearMarks v white
  (makeRoom B U timed v white.length P.black).map fun black =>
    ({ P with black, white := confirmed }, v)

def placements (P : Position) (v : Nat) (white : List Nat) : List (Position × Nat) :=
  let whites := white.length
  let most := B.parts - countMarks v P.white
  let held := countMarks v P.black
  if most ≤ held then [] else
  (makeRoom B U timed v whites (clearMarks v P.black)).flatMap fun before =>
    let fitting := roomAfter B U timed v - (before.length + whites)
    let least := max (held + 1) (min fitting most)
    (List.range' least (most + 1 - least)).flatMap fun amount =>
      let pending := if amount = B.parts && B.isTarget v then clearMarks v P.pending else P.pending
      (place B U timed v amount whites before).map fun black => ({ black, white, pending }, v)

def workOn (P : Position) (v : Nat) : List (Position × Nat) :=
  if isFree B timed v || U < freeUnits B timed v then [] else
  let white := guessed B timed P v
  if !has v P.white then placements B U timed P v white
  else if timed then confirmations B U timed P v white ++ placements B U timed P v white
  else confirmations B U timed P v white

variable {B} (M : Masks B)

/-- The white nodes, and the targets that are not yet achieved. `kept` are those to end black. -/
def unfinished (B : Board) (kept : List Nat) (P : Position) : List Nat :=
  kept.filter (countMarks · P.black < B.parts) ++ (P.pending ++ P.white)

/-- Under the ending visit, the nodes that can still matter. -/
def relevant (P : Position) : Nat := M.cone (P.pending ++ P.white)

def steps (P : Position) : List (Position × Nat) :=
  if U < P.black.length + P.white.length then [] else
  let nodes := if B.keep then List.range B.n else members (relevant M P) B.n
  nodes.flatMap (workOn B U timed P)

end Pebbling.White
