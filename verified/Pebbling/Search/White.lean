import Pebbling.Lemmas.Dominance
import Pebbling.Lemmas.MovesLeft
import Pebbling.Search.Closure

/-! The search of the black-white and the fractional game. -/

namespace Pebbling.White

variable {B : Board} {U : Nat} {timed : Bool} {P : Position} {s : State} {v : Nat}

/-- The unfinished nodes, and all that they reach by going down to children that are not full.
`all` is the set of all nodes. -/
def left (M : Masks B) (kept : List Nat) (all : Nat) (P : Position) : Nat :=
  let full := (P.white ++ P.black).filter fun v => B.parts ≤ countMarks v P.black (countMarks v P.white)
  weighSet B.cost (M.descend (all ^^^ M.ofList full) B.n (M.ofList (unfinished B kept P))) B.n

def tidied (M : Masks B) (P : Position) : Option Position :=
  if B.keep then none else
  let cone := relevant M P
  if P.black.all cone.testBit then none else some { P with black := P.black.filter cone.testBit }

def keptTargets (B : Board) : List Nat := if B.keep then B.targets else []

theorem mem_unfinished : v ∈ unfinished B (keptTargets B) P ↔
    v ∈ P.pending ∨ v ∈ P.white ∨ B.keep = true ∧ B.isTarget v ∧ P.black.count v < B.parts := by
  cases keep : B.keep <;> simp [unfinished, keptTargets, keep]
  grind

theorem Dominates.left_le (h : Dominates B U true P s) (M : Masks B) (valid : B.Valid) {k c : Nat}
    (finish : Finish B U (Won B) s k c) : left M (keptTargets B) (2 ^ B.n - 1) P ≤ c := by
  obtain ⟨worked, work⟩ := finish.worked valid
  have black (v) (matters : Matters B P v) := h.black v matters (by simp [isFree])
  refine Nat.le_trans ?_ work.cost
  rw [left, weighSet_eq]
  refine total_mono fun v _ => ?_
  split
  case isFalse => exact Nat.zero_le _
  next reached =>
  suffices worked v ∧ Matters B P v by simp [this.1]
  refine M.descend_least (closed := fun v => worked v ∧ Matters B P v) reached (fun v seed => ?_)
    fun v hv u child short => ⟨work.child v hv.1 u child ?_, hv.2.child child⟩
  · obtain pending | white | ⟨keep, target, short⟩ := mem_unfinished.1 (by simpa using seed)
    · have ⟨target, visit, unseen, _⟩ := h.pending v pending
      exact ⟨work.visited visit v target unseen, .of_mark (.inl pending)⟩
    · exact ⟨work.white v (Nat.lt_of_lt_of_le (List.count_pos_iff.2 white) (h.white v)), .of_mark (.inr white)⟩
    · exact ⟨work.kept keep v target (Nat.lt_of_le_of_lt (black v (.inl keep)) short), .inl keep⟩
  · refine Nat.lt_of_le_of_lt (black u (hv.2.child child)) (Nat.lt_of_not_le fun full => ?_)
    have mem : u ∈ P.black := List.count_pos_iff.1 (Nat.lt_of_lt_of_le valid.parts_pos full)
    rw [Nat.testBit_xor, Nat.testBit_two_pow_sub_one,
      M.testBit_ofList.2 (.inr (List.mem_filter.2 ⟨by simp [mem], by simp; omega⟩))] at short
    simp [valid.child_lt_n child] at short

theorem Dominates.tidy (h : Dominates B U timed P s) (M : Masks B) (visit : B.keep = false) :
    Dominates B U timed { P with black := P.black.filter (relevant M P).testBit } s := by
  have fewer (v) := (List.filter_sublist (p := (relevant M P).testBit) (l := P.black)).count_le v
  refine ⟨h.white, fun v matters stored => ?_, fun v hv => ?_, fun v hv => ?_, fun v => ?_, ?_⟩ <;> dsimp only
  · rw [relevant, List.count_filter (M.testBit_cone.2 (matters.resolve_left (by simp [visit])))]
    exact h.black v matters stored
  · have := h.pending v hv; have := fewer v; grind
  · have := h.free v hv; have := fewer v; omega
  · have := h.marks v; have := fewer v; omega
  · exact Nat.le_trans (Nat.add_le_add_right (List.length_filter_le ..) _) h.size

theorem Dominates.drop (h : Dominates B U timed P s) {white : List Nat} (part : white.Sublist P.white) :
    Dominates B U timed { P with white } s where
  white v := Nat.le_trans (part.count_le v) (h.white v)
  black v matters := h.black v (matters.mono fun _ mark => .of_mark (mark.imp id (part.subset ·)))
  pending := h.pending
  free v free := ⟨(h.free v free).1, Nat.le_zero.1 ((h.free v free).2 ▸ part.count_le v)⟩
  marks := h.marks
  size := Nat.le_trans (Nat.add_le_add_left part.length_le _) h.size

theorem Dominates.image (h : Dominates B U timed P s) (fits : Fits B U s) (σ : Symmetry B) :
    Dominates B U timed (P.map σ.image) (σ.move s) := by
  have same (v) : B.isTarget (σ.source v) = B.isTarget v ∧ isFree B timed (σ.source v) = isFree B timed v := by
    by_cases hv : v < B.n
    · exact ⟨σ.target v hv, by simp only [isFree, Symmetry.source, σ.target v hv, σ.leaf v hv]⟩
    · have := mt σ.source_lt.1 hv
      simp_all only [Board.n, isFree, Board.isTarget, Board.children, dite_false, and_self]
  refine ⟨fun v => ?_, fun v matters stored => ?_, fun v hv => ?_, fun v free => ?_, fun v => ?_, ?_⟩
  all_goals simp only [Position.map, σ.count_map, mapMarks_perm.length_eq, List.length_map]
  · exact (σ.move_spec fits v).2.1 ▸ h.white _
  · refine (σ.move_spec fits v).1 ▸ h.black _ (matters.imp id fun cone => ?_) ((same v).2 ▸ stored)
    exact σ.cone_source (cone.mono fun u mark => .seed (by simpa [Position.map] using mark))
  · have ⟨target, visit, unseen, short⟩ := h.pending _ (σ.mem_map.1 hv)
    exact ⟨(same v).1 ▸ target, visit, fun seen => unseen ((σ.move_spec fits v).2.2.1 seen).2, short⟩
  · exact h.free _ ((same v).2 ▸ free)
  · simpa using h.marks (σ.source v)
  · exact h.size

def search (M : Masks B) (U : Nat) (timed : Bool) (valid : B.Valid) (kind : B.kind = .white) :
    Search B U timed :=
  let kept := keptTargets B
  let all := 2 ^ B.n - 1
  { start := { pending := if B.keep then [] else B.targets.reverse }
    isWon P := (unfinished B kept P).isEmpty
    steps := steps U timed M
    left := left M kept all
    tidied := tidied M
    dropsBlack := false
    dropsWhite := true
    Winnable P k c := ∃ s, Finish B U (Won B) s k c ∧ Dominates B U timed P s
    start_winnable := fun ⟨k, finish⟩ => ⟨k, _, finish, by
      have := valid.parts_pos
      constructor <;> simp +contextual [State.empty, this]⟩
    progress := by
      intro P k c ⟨s, finish, dominates⟩ open_
      obtain ⟨v, mem⟩ := List.isEmpty_eq_false_iff_exists_mem.1 open_
      obtain ⟨step, mem, t, k', c', finish, next, rest⟩ :=
        dominates.progress M valid kind finish (mem_unfinished.1 mem)
      exact ⟨step, mem, k', c', ⟨t, finish, next⟩, rest⟩
    left_le := by
      rintro P k c rfl ⟨s, finish, dominates⟩
      exact dominates.left_le M valid finish
    tidied_winnable := by
      intro P easier k c eq ⟨s, finish, dominates⟩
      simp only [tidied, Option.ite_none_left_eq_some, Option.some.injEq] at eq
      obtain ⟨visit, _, rfl⟩ := eq
      exact ⟨⟨s, finish, dominates.tidy M (by simpa using visit)⟩, by simp [Position.marks, List.length_filter_le]⟩
    dropped_winnable := by
      rintro P ⟨_, _, _⟩ k c ⟨black, white, pending, _⟩ ⟨s, finish, dominates⟩
      simp only [Bool.false_eq_true, if_false, if_true] at black white pending
      subst black pending
      exact ⟨s, finish, dominates.drop white⟩
    image_winnable := fun σ _ _ _ ⟨_, finish, dominates⟩ =>
      ⟨_, σ.finish finish valid, dominates.image finish.fits σ⟩ }

end Pebbling.White
