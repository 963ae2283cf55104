import Std.Data.HashMap
import Pebbling.Lemmas.Checkpoints
import Pebbling.Search.Masks
import Pebbling.Text.Span

/-! The lines of a proof by checkpoints. Each one that holds comes back with its proof. -/

namespace Pebbling

structure HardSet (C : Board) where
  nodes : Nat
  root : Nat
  pebbles : Nat
  hard : ¬Easy C (nodes.testBit ·) root pebbles

structure EasySet (C : Board) where
  nodes : Nat
  root : Nat
  pebbles : Nat
  easy : Easy C (nodes.testBit ·) root pebbles

/-- A board for checkpoints, with its tables. -/
structure Arena (C : Board) where
  valid : C.Valid
  masks : Masks C
  symmetries : Array (Symmetry C)

variable {C : Board} (A : Arena C)

namespace Arena

/-- Adds to `image` the images of the set's nodes below `bound`. -/
def mapSet (σ : Symmetry C) (set bound image : Nat) : Nat :=
  match bound with
  | 0 => image
  | v + 1 => mapSet σ set v (if set.testBit v then image ||| A.masks.bit (σ.image v) else image)

theorem testBit_mapSet {σ : Symmetry C} {set bound image u : Nat}
    (h : image.testBit u ∨ ∃ v < bound, set.testBit v ∧ σ.image v = u) : (A.mapSet σ set bound image).testBit u := by
  induction bound generalizing image with
  | zero => simpa [mapSet] using h
  | succ v ih => exact ih (by simp only [Masks.bit_eq]; grind)

def mapHard (σ : Symmetry C) (set : HardSet C) : HardSet C where
  nodes := A.mapSet σ set.nodes C.n 0
  root := σ.image set.root
  pebbles := set.pebbles
  hard easy := set.hard (easy.source A.valid σ fun v lt mem => A.testBit_mapSet (.inr ⟨v, lt, mem, rfl⟩))

/-- Reads `LEMMA:SYMMETRY:SYMMETRY...`, and applies the symmetries from left to right. -/
def readPremise (hards : Array (HardSet C)) (word : Span) : Except Failure (HardSet C) := do
  let some (number, rest) := word.split? ':' | return hards[← word.index hards.size "hard set"]
  let mut premise := hards[← number.index hards.size "hard set"]
  let mut rest := rest
  while let some (number, more) := rest.split? ':' do
    premise := A.mapHard A.symmetries[← number.index A.symmetries.size "symmetry"] premise
    rest := more
  return A.mapHard A.symmetries[← rest.index A.symmetries.size "symmetry"] premise

/-- Reads `P: NODES | REST`. -/
def readLemma (text : Span) : Except Failure (Nat × Nat × Span) := do
  let (text, rest) := text.split '|'
  let (pebbles, words) := text.split ':'
  let nodes ← words.foldWords 0 fun set word => return set ||| A.masks.bit (← word.index C.n "node")
  if nodes == 0 then malformed "expected a number of pebbles, a colon and some nodes"
  return (← pebbles.trim.whole, nodes, rest.trim)

end Arena

/-- The children of `v` in the set. -/
def degreeIn (C : Board) (set v : Nat) : Nat := (C.children v).countP set.testBit

theorem Easy.degreeIn_lt {set v k : Nat} {X : Nat → Prop} (h : Easy C X v k) (valid : C.Valid)
    (inside : ∀ c ∈ C.children v, set.testBit c → X c) : degreeIn C set v < k := by
  rw [degreeIn, List.countP_eq_length_filter]
  exact h.degree ((valid.children_nodup v).filter _) (by grind)

/-- How far the checkpoints of a set are answered, for `fewer` pebbles. -/
structure Answers (C : Board) (set root fewer : Nat) where
  /-- The checkpoints whose removal is not yet known to leave a hard set. -/
  open_ : Nat
  /-- The nodes that are hard themselves. -/
  hard : Nat
  rest_hard : ∀ u < root, set.testBit u → open_.testBit u = false →
    ¬Easy C (fun v => set.testBit v ∧ v ≠ u) root fewer
  own_hard : ∀ u, hard.testBit u → ¬Easy C (set.testBit ·) u fewer

namespace Answers

variable {set root fewer : Nat}

/-- What the root's in-degree answers. -/
def start (set root fewer : Nat) : Answers C set root fewer where
  open_ :=
    if fewer < degreeIn C set root then 0
    else if fewer = degreeIn C set root then A.masks.children root &&& set
    else set ^^^ A.masks.bit root
  hard := 0
  own_hard := by simp
  rest_hard u lt mem closed easy := by
    split at closed
    · have distinct : List.Nodup _ := (A.valid.children_nodup root).filter set.testBit
      have := easy.degree (distinct.erase u) fun c hc => by have := distinct.mem_erase_iff.1 hc; grind
      have := @List.le_length_erase _ _ _ u ((C.children root).filter set.testBit)
      simp only [degreeIn, List.countP_eq_length_filter] at *
      omega
    split at closed
    · have other : u ∉ C.children root := fun child => by simp [A.masks.testBit_children.2 child, mem] at closed
      have := easy.degreeIn_lt (set := set) A.valid (by grind)
      omega
    · simp [mem, Nat.testBit_two_pow] at closed
      omega

def add (answers : Answers C set root fewer) (premise : HardSet C) (enough : fewer ≤ premise.pebbles)
    (part : premise.nodes &&& set = premise.nodes) : Answers C set root fewer :=
  have inside (v) (h : premise.nodes.testBit v) : set.testBit v := by
    rw [← part, Nat.testBit_and] at h
    grind
  if same : premise.root = root then
    { answers with
      open_ := answers.open_ &&& premise.nodes
      rest_hard := fun u lt mem closed easy => by
        cases was : answers.open_.testBit u
        · exact answers.rest_hard u lt mem was easy
        · exact premise.hard (same ▸ (easy.more enough).mono A.valid (by grind)) }
  else
    { answers with
      hard := answers.hard ||| A.masks.bit premise.root
      own_hard := fun u hard easy => by
        obtain was | rfl : answers.hard.testBit u ∨ premise.root = u := by simpa [Nat.testBit_two_pow] using hard
        · exact answers.own_hard u was easy
        · exact premise.hard ((easy.more enough).mono A.valid fun v _ => inside v) }

end Answers

/-- Adds the nodes from `v` up that have many children, or a hard one. `count` nodes are left. -/
def Arena.spread (set fewer : Nat) (count v hard : Nat) : Nat :=
  match count with
  | 0 => hard
  | count + 1 =>
    let isHard := set.testBit v && (A.masks.children v &&& set &&& hard != 0 || fewer ≤ degreeIn C set v)
    spread set fewer count (v + 1) (if isHard then hard ||| A.masks.bit v else hard)

theorem Arena.spread_hard {set fewer count v hard u : Nat}
    (known : ∀ u, hard.testBit u → ¬Easy C (set.testBit ·) u fewer)
    (h : (A.spread set fewer count v hard).testBit u) : ¬Easy C (set.testBit ·) u fewer := by
  induction count generalizing v hard with
  | zero => exact known u h
  | succ count ih =>
    refine ih (fun u => ?_) h
    split
    case isFalse => exact known u
    next reason =>
    intro mem easy
    obtain was | rfl : hard.testBit u ∨ v = u := by simpa [Nat.testBit_two_pow] using mem
    · exact known u was easy
    simp only [Bool.and_eq_true, Bool.or_eq_true, bne_iff_ne, decide_eq_true_eq] at reason
    obtain some | wide := reason.2
    · obtain ⟨c, hc⟩ := Nat.exists_testBit_of_ne_zero some
      simp only [Nat.testBit_and, Bool.and_eq_true, Masks.testBit_children] at hc
      exact known c hc.2 (easy.child hc.1.1 hc.1.2)
    · exact absurd (easy.degreeIn_lt A.valid fun _ _ => id) (Nat.not_lt.2 wide)

/-- For each checkpoint, one side must cost more than one pebble fewer. -/
def Arena.checkHard (hards : Array (HardSet C)) (text : Span) : Except Failure (HardSet C) := do
  let (pebbles, nodes, premises) ← A.readLemma text
  let root := nodes.log2
  let fewer + 1 := pebbles | return ⟨nodes, root, 0, fun easy => absurd easy.pos (by omega)⟩
  let ⟨child⟩ ← require (0 < degreeIn C nodes root) "the root has no child in the set, so one pebble is enough"
  let answers ← premises.foldWords (Answers.start A nodes root fewer) fun answers word => do
    let premise ← A.readPremise hards word
    let ⟨enough, part⟩ ← require (fewer ≤ premise.pebbles ∧ premise.nodes &&& nodes = premise.nodes)
      s!"the premise {word} is no part of the set that is hard for {fewer}"
    return answers.add A premise enough part
  let hard := A.spread nodes fewer root 0 answers.hard
  let ⟨all⟩ ← require (answers.open_ &&& hard = answers.open_)
    s!"no premise answers the checkpoint {(answers.open_ ^^^ answers.open_ &&& hard).log2}"
  return ⟨nodes, root, fewer + 1, Easy.hard A.valid (List.countP_pos_iff.1 child) fun u lt mem => by
    cases isOpen : answers.open_.testBit u
    · exact .inr (answers.rest_hard u lt mem isOpen)
    · rw [← all, Nat.testBit_and, Bool.and_eq_true] at isOpen
      exact .inl (A.spread_hard answers.own_hard isOpen.2)⟩

abbrev EasySets (C : Board) := Std.HashMap Nat (EasySet C)

/-- The root's cone within `allowed` is small, or is the set of an earlier `easy` line. -/
def Arena.easy? (easies : EasySets C) (allowed root pebbles : Nat) :
    Option (PLift (Easy C (allowed.testBit ·) root pebbles)) :=
  let cone := A.masks.descend allowed (root + 1) (A.masks.bit root)
  have widen (easy : Easy C (cone.testBit ·) root pebbles) : Easy C (allowed.testBit ·) root pebbles := by
    have ⟨seed, _, closed⟩ := A.masks.descend_closed A.valid allowed (root + 1) (A.masks.bit root)
    refine easy.transfer (fun v => v ≤ root ∧ cone.testBit v) ⟨Nat.le_refl _, seed root (by simp)⟩
      fun v ⟨le, mem⟩ c child isAllowed => ?_
    have := closed v (by omega) mem c child isAllowed
    exact ⟨⟨by have := A.valid.child_lt child; omega, this⟩, this⟩
  if few : (members cone root).length < pebbles then
    some ⟨widen ((Easy.of_few A.valid (members cone root) (Nat.le_refl _) (by simp +contextual)).more few)⟩
  else do
    let known ← easies[cone]?
    if h : known.nodes = cone ∧ known.root = root ∧ known.pebbles ≤ pebbles then
      some ⟨widen (h.1 ▸ h.2.1 ▸ known.easy.more h.2.2)⟩
    else none

def Arena.checkEasy (easies : EasySets C) (text : Span) : Except Failure (EasySet C) := do
  let (pebbles, nodes, checkpoint) ← A.readLemma text
  let root := nodes.log2
  let u : Nat ← checkpoint.index C.n "node"
  discard <| require (u ≠ root ∧ nodes.testBit u) "the checkpoint is the root, or is not in the set"
  let side (top : Nat) : Except Failure _ :=
    (A.easy? easies (nodes ^^^ A.masks.bit u) top (pebbles - 1)).elim
      (fails s!"the side with the root {top} is not shown to be easy for {pebbles - 1}") pure
  let ⟨below⟩ ← side u
  let ⟨rest⟩ ← side root
  have kept (v) (mem : nodes.testBit v) (other : v ≠ u) : (nodes ^^^ A.masks.bit u).testBit v := by
    simp [mem, Ne.symm other]
  return ⟨nodes, root, pebbles, (Easy.split u (below.mono A.valid fun v lt mem => kept v mem (by omega))
    (rest.mono A.valid fun v _ mem => kept v mem.1 mem.2)).more (by have := below.pos; omega)⟩

def Arena.remove {U : Nat} (easies : EasySets C) (held : { nodes // Held C U nodes }) (text : Span) :
    Except Failure { nodes // Held C U nodes } := do
  let t ← text.index C.n "node"
  let cause := s!"{t} is not shown to be a target that can be removed"
  let ⟨mem⟩ ← require (t.val ∈ held.val) cause
  let some ⟨easy⟩ := A.easy? easies ((2 ^ C.n - 1) ^^^ A.masks.ofList held.val) t (U + 1 - held.val.length)
    | fails cause
  return ⟨_, held.property.remove mem (easy.mono A.valid fun v lt free => by
    have : (A.masks.ofList held.val).testBit v = false := Bool.eq_false_iff.2 (by simpa using free)
    simp [this]
    omega)⟩

def Arena.checkStuck {U : Nat} (hards : Array (HardSet C)) (held : { nodes // Held C U nodes }) (text : Span) :
    Except Failure (PLift (Stuck C U)) := do
  let ⟨isHeld⟩ ← require (held.val ≠ []) "no target is left, so the game is won"
  let premises ← text.foldWords [] fun premises word => return (← A.readPremise hards word) :: premises
  let isStuck (t : Nat) := premises.any fun premise => premise.root = t &&
    U + 1 - held.val.length ≤ premise.pebbles && held.val.all fun v => v = t || !premise.nodes.testBit v
  match found : held.val.find? (!isStuck ·) with
  | some t => fails s!"no premise shows that the target {t} is stuck"
  | none =>
    return ⟨held.val, held.property, isHeld, fun t mem easy => by
      have stuck : isStuck t := by simpa using List.find?_eq_none.1 found t mem
      simp only [isStuck, List.any_eq_true, List.all_eq_true, Bool.and_eq_true, decide_eq_true_eq] at stuck
      obtain ⟨premise, _, ⟨rfl, enough⟩, alone⟩ := stuck
      exact premise.hard ((easy.more enough).mono A.valid (by grind))⟩

end Pebbling
