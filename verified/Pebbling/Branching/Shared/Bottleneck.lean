import Pebbling.Branching.Shared.Lists
import Pebbling.Units.Total

/-!
# The bottleneck

Each proof *charges* every input of some family to a state, together with coordinates that the state
gives away: the state and the other coordinates are a tag, from which the input can be decoded.
Vary those coordinates in every way. No two inputs of one state have a variation in common, so there
are as many states as an input has variations.
-/

namespace Pebbling

variable {ι α : Type} [DecidableEq ι]

def update (x : ι → α) (c : ι) (a : α) : ι → α := fun d => if d = c then a else x d

@[simp] theorem update_same (x : ι → α) (c : ι) (a : α) : update x c a c = a := if_pos rfl

theorem update_of_ne {x : ι → α} {c d : ι} {a : α} (h : d ≠ c) : update x c a d = x d := if_neg h

@[simp] theorem update_self (x : ι → α) (c : ι) : update x c (x c) = x := by grind [update]

variable (options : ι → List α)

/-- All that comes of giving each of the coordinates one of its options. -/
def variations (x : ι → α) : List ι → List (ι → α)
  | [] => [x]
  | c :: rest => (options c).flatMap fun a => variations (update x c a) rest

/-- In how many ways the coordinates can be varied. -/
def ways : List ι → Nat
  | [] => 1
  | c :: rest => (options c).length * ways rest

variable {options} {x y : ι → α} {coordinates : List ι}

omit [DecidableEq ι] in
theorem ways_append (F G : List ι) : ways options (F ++ G) = ways options F * ways options G := by
  induction F <;> simp [ways, Nat.mul_assoc, *]

theorem length_variations : (variations options x coordinates).length = ways options coordinates := by
  induction coordinates generalizing x with
  | nil => rfl
  | cons c rest ih => exact length_flatMap_eq fun _ _ => ih

theorem mem_variations : y ∈ variations options x coordinates ↔
    (∀ c ∈ coordinates, y c ∈ options c) ∧ ∀ c ∉ coordinates, y c = x c := by
  induction coordinates generalizing x with
  | nil => simp [variations, funext_iff]
  | cons c rest ih =>
    simp only [variations, List.mem_flatMap, ih]
    exact ⟨by grind [update], fun _ => ⟨y c, by grind [update]⟩⟩

theorem nodup_variations (distinct : coordinates.Nodup) (each : ∀ c, (options c).Nodup) :
    (variations options x coordinates).Nodup := by
  induction coordinates generalizing x with
  | nil => simp [variations]
  | cons c rest ih =>
    have ⟨new, others⟩ := List.nodup_cons.1 distinct
    refine nodup_flatMap (each c) (fun _ _ => ih others) fun a b y ha hb => ?_
    simpa using ((mem_variations.1 ha).2 c new).symm.trans ((mem_variations.1 hb).2 c new)

/-- `Charged x s F` says that `x` is charged to the state `s`, which gives away the coordinates `F`. -/
theorem bottleneck {size N : Nat} (base : ι → α) (distinct : coordinates.Nodup)
    (each : ∀ c, (options c).Nodup ∧ base c ∈ options c) (Charged : (ι → α) → Fin size → List ι → Prop)
    (covered : ∀ x, (∀ c, x c ∈ options c) → (∀ c ∉ coordinates, x c = base c) →
      ∃ s F, Charged x s F ∧ F.Nodup ∧ F ⊆ coordinates ∧ N ≤ ways options F)
    (decodes : ∀ x y s F G, Charged x s F → Charged y s G → (∀ c, c ∉ F → c ∉ G → x c = y c) →
      ∀ c, c ∈ F ∨ c ∈ G → x c = y c) : N ≤ size := by
  let family := variations options base coordinates
  have different : family.Nodup := nodup_variations distinct (each · |>.1)
  have valid {x} (h : x ∈ family) (c) : x c ∈ options c := by grind [mem_variations]
  have ⟨state, _⟩ := covered base (each · |>.2) fun _ _ => rfl
  have chosen (x) : ∃ charge : Fin size × List ι, x ∈ family →
      Charged x charge.1 charge.2 ∧ charge.2.Nodup ∧ charge.2 ⊆ coordinates ∧ N ≤ ways options charge.2 := by
    by_cases mem : x ∈ family
    · have ⟨s, F, h⟩ := covered x (valid mem) (mem_variations.1 mem).2
      exact ⟨(s, F), fun _ => h⟩
    · exact ⟨(state, []), fun h => (mem h).elim⟩
  obtain ⟨charge, spec⟩ := Classical.skolem.1 chosen
  -- Pairs of an input and a variation of it go one-to-one into pairs of a variation and a state.
  let pairs := family.flatMap fun x => (variations options x (charge x).2).map (x, ·)
  let tags := family.flatMap fun z => (List.finRange size).map (z, ·)
  have mem_pairs {pair} (h : pair ∈ pairs) :
      pair.1 ∈ family ∧ pair.2 ∈ variations options pair.1 (charge pair.1).2 := by grind
  have many : family.length * N ≤ pairs.length :=
    le_length_flatMap fun x hx => by simpa [length_variations] using (spec x hx).2.2.2
  have few : tags.length = family.length * size := length_flatMap_eq (by simp)
  have injection : pairs.length ≤ tags.length := by
    refine length_le_of_injective (fun pair => (pair.2, (charge pair.1).1)) ?_ (fun pair mem => ?_) ?_
    · exact nodup_flatMap different
        (fun x hx => nodup_map (nodup_variations (spec x hx).2.1 (each · |>.1)) (by simp)) (by grind)
    · have ⟨own, varied⟩ := mem_pairs mem
      have inside := (spec _ own).2.2.1
      have : pair.2 ∈ family := by
        simp only [family, mem_variations] at own varied ⊢
        grind
      simpa [tags] using this
    · intro (x, z) hx (y, z') hy same
      have ⟨x_mem, x_varied⟩ := mem_pairs hx
      have ⟨y_mem, y_varied⟩ := mem_pairs hy
      simp only [Prod.mk.injEq, mem_variations] at same x_varied y_varied ⊢
      have := decodes x y _ _ _ (spec x x_mem).1 (same.2 ▸ (spec y y_mem).1) (by grind)
      exact ⟨funext (by grind), same.1⟩
  have some : 0 < family.length := List.length_pos_of_mem (a := base) (by grind [mem_variations])
  exact Nat.le_of_mul_le_mul_left (by omega) some

open Classical in
/-- How many of `0, …, n - 1` are in the set. -/
noncomputable def count (n : Nat) (S : Nat → Prop) : Nat := total n fun c => if S c then 1 else 0

theorem count_mono {n : Nat} {S T : Nat → Prop} (h : ∀ c < n, S c → T c) : count n S ≤ count n T :=
  total_mono (by grind)

theorem length_le_count {n : Nat} {S : Nat → Prop} {members : List Nat} (distinct : members.Nodup)
    (h : ∀ c ∈ members, c < n ∧ S c) : members.length ≤ count n S := by
  have ones : weigh (fun _ => 1) members = members.length := by simp [weigh_eq_sum, List.map_const']
  exact ones ▸ weigh_le_total distinct (by grind)

theorem exists_members {n p : Nat} {S : Nat → Prop} (many : p ≤ count n S) :
    ∃ members : List Nat, members.Nodup ∧ members.length = p ∧ ∀ c ∈ members, c < n ∧ S c := by
  induction n generalizing p with
  | zero => exact ⟨[], by simp, (Nat.le_zero.1 many).symm, nofun⟩
  | succ n ih =>
    by_cases earlier : p ≤ count n S
    · exact (ih earlier).imp (by grind)
    have ⟨members, _⟩ := ih (Nat.le_refl _)
    exact ⟨n :: members, by grind [count, total]⟩

/-- The bottleneck for vectors of `n` digits to the base `k`. -/
theorem bottleneck_of_digits {size n k p : Nat} (pos : 0 < k)
    (Charged : (Nat → Fin k) → Fin size → (Nat → Prop) → Prop)
    (covered : ∀ x, (∀ c, n ≤ c → (x c).val = 0) → ∃ s F, Charged x s F ∧ p ≤ count n F)
    (decodes : ∀ x y s F G, Charged x s F → Charged y s G → (∀ c, ¬F c → ¬G c → x c = y c) →
      ∀ c < n, F c → x c = y c) : k ^ p ≤ size := by
  classical
  have digits (n F) : ways (fun _ => List.finRange k) ((List.range n).filter (F ·)) = k ^ count n F := by
    induction n with
    | zero => rfl
    | succ n ih =>
      by_cases last : F n <;> simp [List.range_succ, ways_append, ih, count, total, last, ways, Nat.pow_succ]
  refine bottleneck (options := fun _ => List.finRange k) (coordinates := List.range n) (fun _ => ⟨0, pos⟩)
    List.nodup_range (by simp [List.nodup_finRange])
    (fun x s listed => ∃ F, Charged x s F ∧ listed = (List.range n).filter (F ·)) (fun x _ zero => ?_) ?_
  · have ⟨s, F, charged, large⟩ := covered x fun c _ => congrArg Fin.val (zero c (by simpa))
    exact ⟨s, _, ⟨F, charged, rfl⟩, List.nodup_range.filter _, List.filter_sublist.subset,
      digits n F ▸ Nat.pow_le_pow_right pos large⟩
  · rintro x y s _ _ ⟨F, hx, rfl⟩ ⟨G, hy, rfl⟩ agree c mem
    have := decodes x y s F G hx hy (by grind)
    have := decodes y x s G F hy hx (by grind)
    grind

end Pebbling
