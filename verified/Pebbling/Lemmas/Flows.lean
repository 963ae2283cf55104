import Pebbling.Lemmas.Moments

/-!
# Flows at a moment

A flow leads from facts that are true to facts that are false. So all of it passes arcs on which
something is held or recomputed, and it shows how much that is at least.
-/

namespace Pebbling

variable {B : Board} {U v : Nat} {isRepeated : Nat → Bool} {holds : FactKind → Nat → Bool}

/-- An amount for each node. -/
abbrev Tally (n : Nat) := Vector Nat n

namespace Tally

variable {n : Nat}

@[inline] def get (T : Tally n) (u : Nat) : Nat := T[u]?.getD 0

@[inline] def add (T : Tally n) (u amount : Nat) : Tally n := T.setIfInBounds u (T.get u + amount)

def zero : Tally n := .replicate n 0

/-- The amounts of the chosen nodes. -/
def sum (T : Tally n) (isChosen : Nat → Bool) : Nat := total n fun u => if isChosen u then T.get u else 0

@[simp] theorem sum_zero {isChosen : Nat → Bool} : (zero : Tally n).sum isChosen = 0 :=
  total_eq_zero fun u inside => by simp [zero, get, inside]

theorem sum_add (T : Tally n) (u : Fin n) (amount : Nat) (isChosen : Nat → Bool) :
    (T.add u amount).sum isChosen = T.sum isChosen + if isChosen u then amount else 0 := by
  have single := @total_single n u (if isChosen u then amount else 0)
  rw [if_pos u.isLt] at single
  rw [← single, sum, sum, ← total_add]
  refine total_congr fun w inside => ?_
  have entry : (T.add u amount).get w = T.get w + if w = u then amount else 0 := by
    simp only [add, get, Vector.getElem?_setIfInBounds]
    grind
  grind

/-- The amounts are within `factor` times the nodes' weights. -/
abbrev IsWithin (T : Tally n) (factor : Nat) (weight : Nat → Nat) : Prop :=
  ∀ u ∈ List.range n, T.get u ≤ factor * weight u

theorem IsWithin.sum_le {T : Tally n} {factor : Nat} {weight : Nat → Nat} (h : T.IsWithin factor weight)
    (isChosen : Nat → Bool) : T.sum isChosen ≤ factor * total n fun u => if isChosen u then weight u else 0 := by
  rw [← total_mul]
  exact total_mono fun u inside => by have := h u (List.mem_range.2 inside); split <;> simp [*]

end Tally

/-- An amount for each fact. -/
structure FactTally (n : Nat) where
  fresh : Tally n := .zero
  due : Tally n := .zero
  live : Tally n := .zero

namespace FactTally

variable {n : Nat}

def of (T : FactTally n) : FactKind → Tally n
  | .fresh => T.fresh
  | .due => T.due
  | .live => T.live

def add (T : FactTally n) (kind : FactKind) (u amount : Nat) : FactTally n :=
  match kind with
  | .fresh => { T with fresh := T.fresh.add u amount }
  | .due => { T with due := T.due.add u amount }
  | .live => { T with live := T.live.add u amount }

/-- The amounts of the true facts. -/
def sum (T : FactTally n) (holds : FactKind → Nat → Bool) : Nat :=
  T.fresh.sum (holds .fresh) + T.due.sum (holds .due) + T.live.sum (holds .live)

theorem sum_add (T : FactTally n) (kind : FactKind) (u : Fin n) (amount : Nat) :
    (T.add kind u amount).sum holds = T.sum holds + if holds kind u then amount else 0 := by
  cases kind <;> simp only [add, sum, Tally.sum_add] <;> omega

end FactTally

/-- What the arcs so far come to. `recomputing` also has those of the earlier moments. -/
structure Flow (n : Nat) where
  leaving : FactTally n := {}
  entering : FactTally n := {}
  holding : Tally n := .zero
  recomputing : Tally n

/-- What leaves the true facts is what enters them, or passes an arc with a charge. `earlier` is what
the earlier moments charged for the nodes that are placed again. -/
def Flow.IsCharged (F : Flow B.n) (isRepeated : Nat → Bool) (holds : FactKind → Nat → Bool) (earlier : Int) : Prop :=
  earlier + F.leaving.sum holds ≤
    F.entering.sum holds + F.holding.sum (fun u => holds .live u && !holds .due u) + F.recomputing.sum isRepeated

/-- The flow with more on one arc, if a rule allows that arc. -/
def Flow.add? (F : Flow B.n) (isNeeded : Nat → Bool) (first : FactKind) (u : Nat) (second : FactKind)
    (w amount : Nat) : Option (Flow B.n) :=
  let F := { F with leaving := F.leaving.add first u amount, entering := F.entering.add second w amount }
  let freeIf (isImplied : Bool) := if isImplied then some F else none
  match first, second with
  | .live, .due => if u = w then some { F with holding := F.holding.add u amount } else none
  | .due, .fresh =>
    if u = w ∧ B.recomputes u then some { F with recomputing := F.recomputing.add u amount } else freeIf (u = w)
  | .fresh, .due => freeIf (u = w && isNeeded u)
  | .fresh, .fresh => freeIf (u ∈ B.children w)
  | .due, .live => freeIf (w ∈ B.children u)
  | .live, .live => freeIf (B.kind = .reversible && !B.isKept u && w ∈ B.children u)
  | _, _ => none

theorem Flow.IsCharged.add {F next : Flow B.n} {earlier : Int} (h : F.IsCharged isRepeated holds earlier)
    (moment : Standing B v isRepeated holds) {isNeeded : Nat → Bool} (needed : ∀ u, isNeeded u → B.Needed u)
    {first second : FactKind} {u w : Fin B.n} {amount : Nat}
    (added : F.add? isNeeded first u second w amount = some next) : next.IsCharged isRepeated holds earlier := by
  have := moment.fresh_parent w u
  have := fun isNeeded => moment.fresh_due u (needed u isNeeded)
  have := fun due => moment.due_child u due w
  have := fun reversible cleared live => moment.live_child reversible u cleared live w
  have := moment.repeated u
  unfold IsCharged at h ⊢
  cases first <;> cases second <;> simp only [add?, reduceCtorEq] at added <;> repeat' split at added
  all_goals cases added
  all_goals simp only [FactTally.sum_add, Tally.sum_add]; grind

/-- What leaves the true facts less what enters them, if each unknown fact is whichever gives less.
It is the first number less the second. -/
def Tally.netFlow {n : Nat} (leaving entering : Tally n) (known : Nat → Option Bool) : Nat × Nat :=
  let counts u := (known u).getD (leaving.get u < entering.get u)
  let chosen (T : Tally n) := weigh (fun u => if counts u then T.get u else 0) (List.range n)
  (chosen leaving, chosen entering)

theorem Tally.netFlow_le {n : Nat} (leaving entering : Tally n) {known : Nat → Option Bool} {isTrue : Nat → Bool}
    (sound : ∀ u, ∀ value ∈ known u, isTrue u = value) :
    (netFlow leaving entering known).1 + entering.sum isTrue ≤ (netFlow leaving entering known).2 + leaving.sum isTrue := by
  simp only [netFlow, weigh_range, sum, ← total_add]
  refine total_mono fun u _ => ?_
  obtain unknown | ⟨value, given⟩ := (known u).eq_none_or_eq_some
  · simp only [unknown, Option.getD_none]
    grind
  · simp only [given, Option.getD_some, sound u value given]
    omega

/-- What the flow takes from the true facts to the false ones, at least. -/
def Flow.value {n : Nat} (F : Flow n) (known : FactKind → Nat → Option Bool) : Int :=
  let net kind : Int :=
    let (leaving, entering) := Tally.netFlow (F.leaving.of kind) (F.entering.of kind) (known kind)
    leaving - entering
  net .fresh + net .due + net .live

theorem Flow.IsCharged.value_le {F : Flow B.n} {earlier : Int} (h : F.IsCharged isRepeated holds earlier)
    {known : FactKind → Nat → Option Bool} (sound : ∀ kind u, ∀ value ∈ known kind u, holds kind u = value) :
    earlier + F.value known ≤ F.holding.sum (fun u => holds .live u && !holds .due u) + F.recomputing.sum isRepeated := by
  have := Tally.netFlow_le F.leaving.fresh F.entering.fresh (sound .fresh)
  have := Tally.netFlow_le F.leaving.due F.entering.due (sound .due)
  have := Tally.netFlow_le F.leaving.live F.entering.live (sound .live)
  simp only [IsCharged, value, FactTally.sum, FactTally.of] at h ⊢
  omega

/-- What does not fit in the room at this price is recomputed. -/
theorem Flow.IsCharged.gain_le {F : Flow B.n} {earlier : Int} (h : F.IsCharged isRepeated holds earlier)
    (moment : Moment B U v isRepeated holds) {price : Nat} (within : F.holding.IsWithin price B.size)
    {known : FactKind → Nat → Option Bool} (sound : ∀ kind u, ∀ value ∈ known kind u, holds kind u = value) :
    earlier + F.value known + (price * B.reserved v : Nat) - (price * U : Nat) ≤ F.recomputing.sum isRepeated := by
  have := h.value_le sound
  have := within.sum_le fun u => holds .live u && !holds .due u
  have room := Nat.mul_le_mul_left price moment.room
  rw [Nat.mul_add] at room
  omega

end Pebbling
