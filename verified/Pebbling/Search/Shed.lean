import Pebbling.Search.Position

/-! Every way of taking just enough black marks off a position. -/

namespace Pebbling

/-- The ways to take `excess` marks off nodes that `canGo`. Once a mark on the node `kept - 1` has
stayed, so do the next ones on it, or the same way would be listed many times. -/
@[specialize]
def shed (canGo : Nat → Bool) (excess kept : Nat) (marks : List Nat) : List (List Nat) :=
  match marks, excess with
  | marks, 0 => [marks]
  | [], _ => []
  | v :: marks, excess + 1 =>
    let without := if canGo v && v + 1 != kept then shed canGo excess kept marks else []
    -- Without this test, a wide node would try every subset in vain.
    if 0 < excess && marks.countP canGo ≤ excess then without
    else (shed canGo (excess + 1) (v + 1) marks).foldl (fun ways way => (v :: way) :: ways) without

variable {n : Nat} {canGo : Nat → Bool} {marks : List Nat}

/-- If `spare` marks can go from each node, some way takes off only those. -/
theorem exists_mem_shed {excess kept : Nat} {spare : Nat → Nat} (inside : ∀ v ∈ marks, v < n)
    (enough : excess ≤ total n spare)
    (allowed : ∀ v, 0 < spare v → spare v ≤ marks.count v ∧ canGo v ∧ v + 1 ≠ kept) :
    ∃ way ∈ shed canGo excess kept marks, way.length + excess = marks.length ∧
      ∀ v, way.count v ≤ marks.count v ∧ marks.count v ≤ way.count v + spare v := by
  induction marks generalizing excess kept spare with
  | nil =>
    obtain rfl : excess = 0 := by rw [total_eq_zero (by grind)] at enough; omega
    simp [shed]
  | cons v marks ih =>
    obtain _ | excess := excess
    · simp [shed]
    have ⟨lt, inside⟩ := List.forall_mem_cons.1 inside
    by_cases goes : 0 < spare v
    · let less := fun u => if u = v then spare v - 1 else spare u
      have := @total_mono_at n spare less v 0 1 lt (by grind) (by grind)
      obtain ⟨way, mem, length, counts⟩ := @ih excess kept less inside (by omega) (by grind)
      refine ⟨way, ?_, by simp; omega, by grind⟩
      have := allowed v goes
      simp only [shed]
      split <;> simp [this, mem]
    · obtain ⟨way, mem, length, counts⟩ := @ih (excess + 1) (v + 1) spare inside enough (by grind)
      have : total n spare ≤ marks.countP canGo := by
        rw [List.countP_eq_length_filter, @length_eq_total n _ (by grind)]
        refine total_mono fun u _ => ?_
        by_cases h : 0 < spare u
        · rw [List.count_filter (allowed u h).2.1]; grind
        · omega
      refine ⟨v :: way, ?_, by simp; omega, by grind⟩
      simp only [shed]
      rw [if_neg (by simp; omega)]
      simp [mem]

/-- The ways to bring the marks, with `others` that stay, down to `room`. -/
@[inline] def shedTo (canGo : Nat → Bool) (room others : Nat) (marks : List Nat) : List (List Nat) :=
  shed canGo (marks.length + others - room) 0 marks

/-- If a `floor` for each node fits the room, some way keeps that floor. -/
theorem exists_mem_shedTo {room others : Nat} (floor : Nat → Nat) (inside : ∀ v ∈ marks, v < n)
    (fits : total n floor + others ≤ room)
    (below : ∀ v, floor v ≤ marks.count v ∧ (floor v < marks.count v → canGo v)) :
    ∃ way ∈ shedTo canGo room others marks, way.length + others ≤ room ∧
      ∀ v, floor v ≤ way.count v ∧ way.count v ≤ marks.count v := by
  have : marks.length = total n (fun v => marks.count v - floor v) + total n floor := by
    rw [length_eq_total inside, ← total_add]
    exact total_congr fun v _ => by have := below v; omega
  obtain ⟨way, mem, length, counts⟩ := @exists_mem_shed n canGo marks (marks.length + others - room) 0
    (fun v => marks.count v - floor v) inside (by omega) (by grind)
  exact ⟨way, mem, by omega, fun v => by have := counts v; have := below v; omega⟩

end Pebbling
