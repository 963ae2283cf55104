import Std.Data.HashMap
import Pebbling.States.Cnf

/-!
# Reverse unit propagation

A clause follows from the others if making it false, and propagating, leads to a conflict. The watches only
say which clause to look at next. That clause is then read in full, so nothing has to be proved about them.
-/

namespace Pebbling.States.Rup

/-- The literal `2 v` says that the variable `v` is true, and `2 v + 1` that it is false. -/
def IsTrue (α : Nat → Prop) (literal : Nat) : Prop := α (literal / 2) ↔ literal % 2 = 0

@[inline] def negated (literal : Nat) : Nat := if literal % 2 = 0 then literal + 1 else literal - 1

theorem isTrue_negated {α : Nat → Prop} {literal : Nat} : IsTrue α (negated literal) ↔ ¬IsTrue α literal := by
  have : negated literal / 2 = literal / 2 := by grind [negated]
  grind [IsTrue, negated]

/-- The assignments that are still possible. -/
abbrev Possible := (Nat → Prop) → Prop

abbrev Implied (F : Possible) := { clause : Array Nat // ∀ α, F α → ∃ literal ∈ clause, IsTrue α literal }

abbrev Refuted (F : Possible) := PLift (∀ α, ¬F α)

/-- The literals that are known to be true. -/
abbrev Known (K : Possible) := { marks : ByteArray // ∀ literal, marks.get! literal = 1 → ∀ α, K α → IsTrue α literal }

variable {F K : Possible}

@[inline] def Known.has (known : Known K) (literal : Nat) : Bool := known.val.get! literal == 1

theorem Known.sound {known : Known K} {literal : Nat} (has : known.has literal) : ∀ α, K α → IsTrue α literal :=
  known.property literal (by simpa [Known.has] using has)

@[inline] def Known.add (known : Known K) (literal : Nat) (holds : ∀ α, K α → IsTrue α literal) : Known K :=
  ⟨known.val.set! literal 1, fun other marked => if same : other = literal then same ▸ holds else known.property other <| by
    obtain ⟨⟨marks⟩, _⟩ := known
    simp only [ByteArray.set!, ByteArray.get!] at marked ⊢
    grind⟩

/-- A literal of the clause that is not known to be false, besides the given one. -/
@[inline] def Known.another? (known : Known K) (clause : Array Nat) (given : Nat) : Option Nat :=
  clause.find? fun literal => literal != given && !known.has (negated literal)

theorem Known.last {known : Known K} {clause : Implied F} {given : Nat} (within : ∀ α, K α → F α)
    (none : known.another? clause.val given = none) (α) (possible : K α) : IsTrue α given := by
  obtain ⟨literal, mem, holds⟩ := clause.property α (within α possible)
  have := Array.find?_eq_none.1 none literal mem
  have := fun has : known.has (negated literal) => isTrue_negated.1 (Known.sound has α possible)
  grind

structure Watches where
  /-- For each literal, the clauses that watch it. -/
  lists : Array (Array Nat)
  /-- For each clause, the sum of its two watched literals, or 0 if it is deleted. -/
  sums : Array Nat

/-- A clause's number, with one of its literals. If that is true, the clause need not be looked at. -/
@[inline] def watcher (number literal : Nat) : Nat := number * 0x10000000 + literal

structure Propagation (K : Possible) where
  watches : Watches
  known : Known K
  /-- The new literals, in their order. -/
  queue : Array Nat
  conflict : Option (Refuted K)

variable (clauses : Array (Implied F)) (within : ∀ α, K α → F α)

/-- Goes through the last `left` watchers of a literal that has `failed`. The first `kept` of the list stay. -/
def visit (failed : Nat) (left kept : Nat) (list : Array Nat) (lists : Array (Array Nat)) (sums : Array Nat) (known : Known K)
    (queue : Array Nat) : Propagation K :=
  match left with
  | 0 => ⟨⟨lists.set! failed (list.shrink kept), sums⟩, known, queue, none⟩
  | left + 1 =>
    let entry := list[list.size - left - 1]!
    let number := entry / 0x10000000
    if known.has (entry % 0x10000000) then visit failed left (kept + 1) (list.set! kept entry) lists sums known queue
    else if inside : number < clauses.size ∧ sums[number]! ≠ 0 then
      let other := sums[number]! - failed
      let entry := watcher number other
      if known.has other then visit failed left (kept + 1) (list.set! kept entry) lists sums known queue else
      match found : known.another? clauses[number].val other with
      | some literal =>
        visit failed left kept list (lists.modify literal (·.push entry)) (sums.set! number (other + literal)) known queue
      | none =>
        if isFalse : known.has (negated other) then
          ⟨⟨lists.set! failed (list.extract 0 kept ++ list.extract (list.size - left - 1)), sums⟩, known, queue,
            some ⟨fun α possible => isTrue_negated.1 (Known.sound isFalse α possible) (Known.last within found α possible)⟩⟩
        else
          visit failed left (kept + 1) (list.set! kept entry) lists sums (known.add other (Known.last within found)) (queue.push other)
    else visit failed left kept list lists sums known queue

/-- Works off the queue, from its place `next`. -/
def propagate : (fuel next : Nat) → Propagation K → Propagation K
  | fuel + 1, next, ⟨⟨lists, sums⟩, known, queue, none⟩ =>
    if inside : next < queue.size then
      let failed := negated queue[next]
      let list := lists[failed]!
      propagate fuel (next + 1) (visit clauses within failed list.size 0 list (lists.set! failed #[]) sums known queue)
    else ⟨⟨lists, sums⟩, known, queue, none⟩
  | _, _, state => state

/-- Makes the literals true, and all that they force. -/
def force (watches : Watches) (known : Known K) (queue : Array Nat) :
    (literals : List Nat) → (∀ literal ∈ literals, ∀ α, K α → IsTrue α literal) → Propagation K
  | [], _ => propagate clauses within known.val.size 0 ⟨watches, known, queue, none⟩
  | literal :: rest, hold =>
    have ⟨first, others⟩ := List.forall_mem_cons.1 hold
    if isFalse : known.has (negated literal) then
      ⟨watches, known, queue, some ⟨fun α possible => isTrue_negated.1 (Known.sound isFalse α possible) (first α possible)⟩⟩
    else if known.has literal then force watches known queue rest others
    else force watches (known.add literal first) (queue.push literal) rest others

structure Checker (F : Possible) where
  clauses : Array (Implied F)
  watches : Watches
  known : Known F
  refuted : Option (Refuted F)
  /-- The numbers of the clauses that were learned, by their sorted literals. -/
  learned : Std.HashMap (Array Nat) Nat

def Checker.add : Checker F → Implied F → Checker F
  | ⟨clauses, ⟨lists, sums⟩, known, none, learned⟩, clause =>
    if empty : clause.val = #[] then
      ⟨clauses, ⟨lists, sums⟩, known, some ⟨fun α possible => by simpa [empty] using clause.property α possible⟩, learned⟩
    else
    let first := (known.another? clause.val 0).getD clause.val[0]!
    match found : known.another? clause.val first with
    | some second =>
      let number := clauses.size
      let lists := (lists.modify first (·.push (watcher number second))).modify second (·.push (watcher number first))
      ⟨clauses.push clause, ⟨lists, sums.push (first + second)⟩, known, none, learned⟩
    | none =>
      let ⟨watches, known, _, conflict⟩ :=
        force clauses (fun _ => id) ⟨lists, sums⟩ known #[] [first] (by simpa using Known.last (fun _ => id) found)
      ⟨clauses.push clause, { watches with sums := watches.sums.push 0 }, known, conflict, learned⟩
  | checker, _ => checker

/-- The variables are 1 to `variables`. -/
def Checker.of (formula : Cnf Nat) (variables : Nat) : Checker (Satisfies · formula) :=
  let literals := 2 * variables + 2
  let nothing : Known (Satisfies · formula) := ⟨⟨.replicate literals 0⟩, fun literal marked => by
    have zero : (default : UInt8) = 0 := rfl
    by_cases inside : literal < literals <;> simp [ByteArray.get!, inside, zero] at marked⟩
  formula.attach.foldl (init := ⟨#[], ⟨.replicate literals #[], #[]⟩, nothing, none, {}⟩) fun checker ⟨c, mem⟩ =>
    checker.add ⟨(c.given.map (2 * · + 1) ++ c.oneOf.map (2 * ·)).toArray, fun α all => by
      by_cases given : ∀ v ∈ c.given, α v
      · obtain ⟨v, own, holds⟩ := all c mem given
        exact ⟨2 * v, by simp; grind, by simpa [IsTrue]⟩
      · obtain ⟨v, own, fails⟩ : ∃ v ∈ c.given, ¬α v := by simpa using given
        exact ⟨2 * v + 1, by simp; grind, by rw [IsTrue, show (2 * v + 1) / 2 = v by omega]; grind⟩⟩

/-- Adds the clause, if it follows. -/
def Checker.learn? : Checker F → Array Nat → Option (Checker F)
  | ⟨clauses, watches, known, none, learned⟩, clause =>
    let K : Possible := fun α => F α ∧ ∀ literal ∈ clause, ¬IsTrue α literal
    let assumed : Known K := ⟨known.val, fun literal marked α possible => known.property literal marked α possible.1⟩
    let ⟨watches, _, _, conflict⟩ := force clauses (fun _ => And.left) watches assumed #[] (clause.toList.map negated) <|
      List.forall_mem_map.2 fun literal mem _ possible => isTrue_negated.2 (possible.2 literal (by simpa using mem))
    conflict.map fun refuted => add ⟨clauses, watches, known, none, learned.insert clause.qsort clauses.size⟩
      ⟨clause, fun α possible => by simpa [K, possible] using refuted.down α⟩
  | checker, _ => some checker

/-- That only saves time, so a clause that is unknown is no fault. -/
def Checker.delete (checker : Checker F) (clause : Array Nat) : Checker F :=
  let sorted := clause.qsort
  match checker.learned[sorted]? with
  | some number =>
    { checker with learned := checker.learned.erase sorted, watches.sums := checker.watches.sums.set! number 0 }
  | none => checker

end Pebbling.States.Rup
