import Pebbling.Lemmas.Checkpoints
import Pebbling.Units.Scale

/-!
# Chan's theorem, from above

Nested checkpoints describe a reversible strategy in short. This file writes it out as moves of the
specification, so a `claim enough` is a claim that a legal strategy exists.
-/

namespace Pebbling

variable (G : Graph) (U : Nat)

def toggle (H : Nat → Bool) (v : Nat) : Nat → Bool := fun u => if u = v then !H u else H u

def held (H : Nat → Bool) : Nat := total G.nodes fun v => (H v).toNat

/-- Reversible moves lead from one set of pebbles to the other, and never hold more than `U`. -/
inductive Path : (Nat → Bool) → (Nat → Bool) → Prop
  | stay (H) : Path H H
  | move {H} (v : Nat) : v < G.nodes → (∀ c ∈ G.children v, c ≠ v ∧ H c) → held G H ≤ U →
    held G (toggle H v) ≤ U → Path H (toggle H v)
  | trans {H I J} : Path H I → Path I J → Path H J

variable {G U} {R : Rules} {C : Board} {H I : Nat → Bool} {φ : Nat → Nat} {n : Nat}

@[simp] theorem toggle_toggle {v : Nat} : toggle (toggle H v) v = H := by
  funext u; by_cases same : u = v <;> simp [toggle, same]

theorem held_toggle {v : Nat} (hv : v < G.nodes) : held G (toggle H v) ≤ held G H + 1 :=
  total_mono_at 0 1 hv (by cases h : H v <;> simp [toggle, h]) (by grind [toggle])

theorem Path.symm (h : Path G U H I) : Path G U I H := by
  induction h with
  | stay H => exact .stay H
  | @move H v hv ready before after =>
    simpa using Path.move (H := toggle H v) v hv (by grind [toggle]) after (by simpa)
  | trans _ _ first second => exact second.trans first

/-- The first `n` nodes of `C` stand for distinct nodes of `G`, and have all their children. -/
structure Covers (C : Board) (n : Nat) (G : Graph) (φ : Nat → Nat) : Prop where
  lt : ∀ v < n, φ v < G.nodes
  injective : ∀ u < n, ∀ v < n, φ u = φ v → u = v
  children : ∀ v < n, ∀ x ∈ G.children (φ v), ∃ c ∈ C.children v, φ c = x

variable {X : Nat → Prop} {r k : Nat}

/-- An easy root can be pebbled or cleared, if the nodes that it ignores are held. -/
theorem Easy.path (h : Easy C X r k) (valid : C.Valid) (covers : Covers C n G φ) (root : r < n)
    (others : ∀ v < r, ¬X v → H (φ v)) (room : held G H + k ≤ U) : Path G U H (toggle H (φ r)) := by
  have injective := covers.injective
  induction h generalizing H with
  | @leaf _ r _ none =>
    have := held_toggle (H := H) (covers.lt r root)
    refine .move _ (covers.lt r root) (fun x hx => ?_) (by omega) (by omega)
    obtain ⟨c, hc, rfl⟩ := covers.children r root x hx
    have := valid.child_lt hc
    exact ⟨by grind, others c this (none c hc)⟩
  | @split _ r _ u _ _ below rest =>
    by_cases ignored : r ≤ u ∨ H (φ u)
    · exact rest root (by grind) (by omega)
    have lt : u < n := by omega
    have := held_toggle (H := H) (covers.lt r root)
    have := held_toggle (H := H) (covers.lt u lt)
    have swap : toggle (toggle H (φ u)) (φ r) = toggle (toggle H (φ r)) (φ u) := by
      funext x; grind [toggle]
    refine (below lt (by grind) (by omega)).trans ((rest root (by grind [toggle]) (by omega)).trans ?_)
    exact swap ▸ (below lt (by grind [toggle]) (by omega)).symm

/-- With one pebble fewer, the children of an easy root can be pebbled at once. -/
theorem Easy.surround (h : Easy C X n k) (valid : C.Valid) (covers : Covers C n G φ)
    (others : ∀ v < n, ¬X v → H (φ v)) (room : held G H + k ≤ U + 1) :
    ∃ I, Path G U H I ∧ ∀ c ∈ C.children n, I (φ c) := by
  induction h generalizing H with
  | leaf none => exact ⟨H, .stay H, fun c hc => others c (valid.child_lt hc) (none c hc)⟩
  | @split _ n _ u below _ _ rest =>
    by_cases ignored : n ≤ u ∨ H (φ u)
    · exact rest covers (by grind) (by omega)
    have lt : u < n := by omega
    have := held_toggle (H := H) (covers.lt u lt)
    obtain ⟨I, path, ready⟩ := rest (H := toggle H (φ u)) covers (by grind [toggle]) (by omega)
    exact ⟨I, (below.path valid covers lt (by grind) (by omega)).trans path, ready⟩

def pebbled (φ : Nat → Nat) (nodes : List Nat) : Nat → Bool := fun x => decide (∃ v ∈ nodes, φ v = x)

theorem held_pebbled (nodes : List Nat) : held G (pebbled φ nodes) ≤ nodes.length := by
  induction nodes with
  | nil => simp [held, pebbled, total_eq_zero]
  | cons v nodes ih =>
    have := @total_mono G.nodes (fun x => (pebbled φ (v :: nodes) x).toNat)
      (fun x => (pebbled φ nodes x).toNat + if x = φ v then 1 else 0) fun x _ => by
        by_cases same : x = φ v
        · have := Bool.toNat_le (pebbled φ (v :: nodes) x); simp only [if_pos same]; omega
        · simp [pebbled, same, Ne.symm same]
    rw [total_add, total_single] at this
    simp only [held, List.length_cons] at ih ⊢
    split at this <;> omega

theorem Held.path {nodes : List Nat} (h : Held C U nodes) (valid : C.Valid) (covers : Covers C C.n G φ) :
    Path G U (pebbled φ nodes) (pebbled φ C.targets) ∧ nodes.Nodup ∧ ∀ v ∈ nodes, v < C.n := by
  induction h with
  | all => exact ⟨.stay _, Board.targets_nodup, fun v hv => Board.lt_of_isTarget (Board.mem_targets.1 hv)⟩
  | @remove nodes t _ mem easy ih =>
    obtain ⟨path, distinct, lt⟩ := ih
    have erased (v) := distinct.mem_erase_iff (a := v) (b := t)
    have same : toggle (pebbled φ (nodes.erase t)) (φ t) = pebbled φ nodes := by
      funext x
      have := covers.injective
      simp only [toggle, pebbled, erased]
      grind
    have := held_pebbled (G := G) (φ := φ) (nodes.erase t)
    have := List.length_erase_of_mem mem
    have := List.length_pos_of_mem mem
    have := easy.pos
    refine ⟨.trans (same ▸ easy.path valid covers (lt t mem) (fun v _ kept => ?_) (by omega)) path,
      distinct.erase t, fun v hv => lt v ((erased v).1 hv).2⟩
    exact decide_eq_true ⟨v, (erased v).2 ⟨by omega, Decidable.of_not_not kept⟩, rfl⟩

/-- The configuration has whole black pebbles on `H`, and has visited those and the nodes in `V`. -/
structure Shows (G : Graph) (C : Configuration) (H : Nat → Bool) (V : Nat → Prop) : Prop where
  sizes : C.black.size = G.nodes ∧ C.visited.size = G.nodes
  black : ∀ v < G.nodes, C.black[v]! = if H v then 1 else 0
  white : ∀ v < G.nodes, C.white[v]! = 0
  visited : ∀ v < G.nodes, H v ∨ V v → C.visited[v]!

/-- The reversible game with recomputing, where each node has the size `unit`. -/
structure Uniform (G : Graph) (R : Rules) (unit : Rat) : Prop where
  game : R.game = .reversible
  recompute : ∀ v < G.nodes, R.recompute ∧ ¬G.once v
  size : ∀ v < G.nodes, G.size v = unit
  positive : 0 < unit
  children : ∀ v < G.nodes, ∀ c ∈ G.children v, c < G.nodes
  targets : ∀ t ∈ G.targets, t < G.nodes

/-- From each configuration that shows `H` and `V`, a strategy ends the game within `U` pebbles. -/
def CanEnd (G : Graph) (R : Rules) (bound : Rat) (H : Nat → Bool) (V : Nat → Prop) : Prop :=
  ∀ C, Shows G C H V → ∃ moves, LegalFrom G R C moves ∧ peakFrom G C moves ≤ bound

variable {unit : Rat} {V : Nat → Prop}

theorem Shows.load_le {C : Configuration} (h : Shows G C H V) (uniform : Uniform G R unit)
    (few : held G H ≤ U) : C.load G ≤ U * unit := by
  suffices ∀ n ≤ G.nodes, ((List.range n).map fun v => (C.black[v]! + C.white[v]!) * G.size v).sum =
      total n (fun v => (H v).toNat) * unit by
    rw [Configuration.load, this _ (Nat.le_refl _)]
    exact Rat.mul_le_mul_of_nonneg_right (Rat.natCast_le_natCast.2 few) (Rat.le_of_lt uniform.positive)
  intro n hn
  induction n with
  | zero => simp [total]
  | succ n ih =>
    simp only [List.range_succ, List.map_append, List.sum_append, ih (by omega), total, List.map_cons,
      List.map_nil, List.sum_cons, List.sum_nil, h.black n hn, h.white n hn, uniform.size n hn]
    cases H n <;> simp <;> grind

theorem Path.canEnd (h : Path G U H I) (uniform : Uniform G R unit) (rest : CanEnd G R (U * unit) I V) :
    CanEnd G R (U * unit) H V := by
  induction h with
  | stay => exact rest
  | trans _ _ first second => exact first (second rest)
  | @move H v hv ready few _ =>
    intro C shows
    have ⟨sizes, black, white, visited⟩ := shows
    have ready : Ready G C v := fun c hc => by
      have := uniform.children v hv c hc
      simp [black c this, white c this, ready c hc, Rat.add_zero]
    have one : R.Allows 1 := by simp [Rules.Allows, uniform.game]
    obtain ⟨move, allowed, next⟩ : ∃ move, Allowed G R C move ∧ Shows G (C.after move) (toggle H v) V := by
      cases pebbled : H v
      · refine ⟨.place v 1 [], ⟨hv, one, ready, ?_, .inl (uniform.recompute v hv), by simp⟩,
          ?_, fun u hu => ?_, white, fun u hu => ?_⟩
        · simp [black v hv, white v hv, pebbled, Rat.zero_add]
        · simpa [Configuration.after, lift] using sizes
        · simp only [Configuration.after, lift, getElem!_modify C.black _ (show v < _ by omega), toggle]
          split
          next same => simp [same, black v hv, pebbled, Rat.zero_add]
          next => exact black u hu
        · simp only [Configuration.after, getElem!_modify C.visited _ (show v < _ by omega), toggle]
          split
          · simp [black v hv, pebbled, Rat.zero_add]
          · exact visited u hu
      · refine ⟨.remove v 1, ⟨hv, one, by simp [black v hv, pebbled], fun _ => ready⟩,
          ?_, fun u hu => ?_, white, fun u hu => ?_⟩
        · simpa [Configuration.after] using sizes
        · simp only [Configuration.after, getElem!_modify C.black _ (show v < _ by omega), toggle]
          split
          next same => simp [same, black v hv, pebbled, Rat.sub_self]
          next => exact black u hu
        · exact fun h => visited u hu (by clear black white visited ready; grind [toggle])
    obtain ⟨moves, legal, peak⟩ := rest _ next
    refine ⟨move :: moves, ⟨allowed, legal⟩, ?_⟩
    rw [peakFrom, Rat.max_def]
    split
    · exact peak
    · exact shows.load_le uniform few

/-- Some legal strategy takes at most so many pebbles. -/
def Enough (G : Graph) (R : Rules) (bound : Rat) : Prop := ∃ moves, Legal G R moves ∧ pebbles G moves ≤ bound

theorem CanEnd.enough {bound : Rat} (h : CanEnd G R bound (pebbled φ []) fun _ => False) : Enough G R bound :=
  h _ ⟨by simp [Configuration.empty], by simp +contextual [Configuration.empty, pebbled],
    by simp +contextual [Configuration.empty], by simp [pebbled]⟩

theorem Path.held_le (h : Path G U H I) (few : held G H ≤ U) : held G I ≤ U := by
  induction h <;> grind

/-- **Enough by checkpoints**, under the ending keep. -/
theorem Held.enough_keep (h : Held C U []) (valid : C.Valid) (covers : Covers C C.n G φ)
    (uniform : Uniform G R unit) (keep : R.ending = .keep)
    (targets : ∀ x, x ∈ G.targets ↔ ∃ v ∈ C.targets, φ v = x) : Enough G R (U * unit) := by
  have path := (h.path valid covers).1
  have few := path.held_le (Nat.le_trans (held_pebbled []) (Nat.zero_le _))
  refine (path.canEnd uniform fun _ shows => ⟨[], ⟨fun t ht => ?_, fun v hv => ?_⟩, shows.load_le uniform few⟩).enough
  · simp only [keep, shows.black t (uniform.targets t ht), pebbled, ← targets, ht, decide_true, if_true]
  · simp only [shows.white v hv, shows.black v hv, pebbled, ← targets, keep]
    by_cases target : v ∈ G.targets <;> simp [target]

/-- **Enough by checkpoints**, under the ending visit: pebble the crown's child, and undo the moves. -/
theorem Held.enough_visit {B : Board} {target : Nat} (h : Held C (U + 1) []) (valid : C.Valid)
    (crowns : Crowns C B target) (covers : Covers C B.n G φ) (uniform : Uniform G R unit)
    (visit : R.ending = .visit) (targets : ∀ x ∈ G.targets, x = φ target) : Enough G R (U * unit) := by
  have easy : ∀ nodes, Held C (U + 1) nodes → nodes = [B.n] ∨ Easy C (· ∉ [B.n]) B.n (U + 1) := by
    intro nodes h
    induction h with
    | all => exact .inl crowns.targets
    | remove _ mem easy ih => exact .inr (ih.elim (fun same => by subst same; simp_all) id)
  have none : held G (pebbled φ []) = 0 := Nat.le_zero.1 (held_pebbled [])
  obtain ⟨I, path, ready⟩ := ((easy [] h).resolve_left (by simp)).surround (U := U) (H := pebbled φ []) valid covers
    (by simp; omega) (by omega)
  have back : CanEnd G R (U * unit) I (I ·) := path.symm.canEnd uniform fun _ shows =>
    ⟨[], ⟨fun t ht => by
      simpa [visit] using shows.visited t (uniform.targets t ht)
        (.inr (targets t ht ▸ ready target (by simp [crowns.crown]))),
      fun v hv => by simp [shows.white v hv, shows.black v hv, pebbled]⟩, shows.load_le uniform (by omega)⟩
  exact (path.canEnd uniform fun C shows =>
    back C { shows with visited := fun v hv h => shows.visited v hv (.inl (by simpa using h)) }).enough

end Pebbling
