import Pebbling.Lemmas.Symmetry
import Pebbling.Program.Needed
import Pebbling.Spill.Play

/-!
# The steps of a search with a slow memory

A position's `white` marks are the nodes that must be stored. A position is *within* a state if
transfers alone lead from the state to what the position asks for, and its *debt* is their cost.

**Early transfers.** Go back through a play, one move at a time. A position that is within the state
after a move is within the state before it, or has a step to one that is, at no more cost.
-/

namespace Pebbling.Spill

variable (B : Board) (T : Tier) (U : Nat)

/-- What a step undoes on its node. -/
structure Action where
  node : Nat
  places : Bool
  stores : Bool

def withMarks (nodes marks : List Nat) : List Nat := nodes.foldl (fun marks v => setMarks v 1 marks) marks

/-- Without a limit a node that starts out stored needs no mark. -/
@[inline] def Tier.marks (T : Tier) (B : Board) (v : Nat) : Bool := T.limit.isSome || !T.gives B v

def Action.earlier (a : Action) (P : Position) : Position where
  black := if a.places then withMarks (B.children a.node) (clearMarks a.node P.black) else setMarks a.node 1 P.black
  white := if a.stores then clearMarks a.node P.white else P.white
  pending := if a.places then clearMarks a.node P.pending else P.pending

def Action.cost (a : Action) : Nat :=
  (if a.places then B.cost a.node else 0) + if a.stores then T.storeCost B a.node else 0

def Action.fits (a : Action) (P : Position) : Bool :=
  weigh B.size (setMarks a.node 1 P.black) ≤ U &&
  weigh B.size (a.earlier B P).black + (if a.places then B.reserved a.node else 0) ≤ U

def unload (P : Position) (v : Nat) : Position :=
  { P with black := clearMarks v P.black, white := if T.marks B v then setMarks v 1 P.white else P.white }

/-- Undoes loads of the candidates until the action fits, in every way. -/
def Action.undo (a : Action) (P : Position) (cost : Nat) (candidates : List Nat) : List (Position × Nat) :=
  if !T.hasRoom (weigh B.size P.white) then []
  else if a.fits B U P then [(a.earlier B P, cost + a.cost B T)]
  else match candidates with
    | [] => []
    | v :: later => a.undo (unload B T P v) (cost + T.loadCost B v) later ++ a.undo P cost later

/-- The largest go first, and among equals the lowest. -/
def Action.candidates (a : Action) (P : Position) : List Nat :=
  let mustStay v := v = a.node || a.places && !B.slides a.node && v ∈ B.children a.node
  (P.black.reverse.filter (!mustStay ·)).mergeSort (B.size · ≥ B.size ·)

/-- The nodes strictly below a marked one. -/
def below (P : Position) : ConeTable B.children (∃ p ∈ P.marked, · ∈ B.children p) :=
  .of B.n B.children (P.marked.flatMap B.children) fun _ => List.mem_flatMap.1

def actions (P : Position) : List Action :=
  let below := below B P
  let canPlace v := !T.gives B v && (B.recomputes v || !below.has v)
  let placed := (P.pending ++ P.black).filter fun v => canPlace v && (B.recomputes v || !has v P.white)
  placed.map (⟨·, true, false⟩) ++
    if T.limit.isSome then P.white.map (⟨·, false, true⟩) else (P.white.filter canPlace).map (⟨·, true, true⟩)

def steps (P : Position) : List (Position × Nat) :=
  if U < weigh B.size P.black then [] else (actions B T P).flatMap fun a => a.undo B T U P 0 (a.candidates B P)

def isWon (P : Position) : Bool := P.marked.all (T.gives B)

def startPosition : Position :=
  let targets := (B.targets.filter (T.marks B)).reverse
  if T.redBlue then { white := targets } else if B.keep then { black := targets } else { pending := targets }

/-- Each node at or below one that is to be made is made, and each that must be stored is. -/
def left (P : Position) : Nat :=
  let toStore := P.white.filter (!T.gives B ·)
  let cone : ConeTable B.children (· ∈ P.pending ++ P.black ++ toStore) := .of B.n B.children _ fun _ => id
  (List.range B.n) |> weigh fun v => (if cone.has v then B.cost v else 0) + if has v toStore then T.storeCost B v else 0

structure Within (s : State) (P : Position) : Prop where
  distinct : P.black.Nodup ∧ P.white.Nodup
  black : ∀ v ∈ P.black, s.red v ∨ s.blue v
  white : ∀ v ∈ P.white, T.marks B v ∧ (s.blue v ∨ T.limit.isSome = false ∧ s.red v)
  pending : ∀ v ∈ P.pending, 0 < s.made v ∧ T.gives B v = false
  size : weigh B.size P.black ≤ U

def owed (s : State) (P : Position) (v : Nat) : Nat :=
  (if v ∈ P.black ∧ s.red v = false then T.loadCost B v else 0) +
    if v ∈ P.white ∧ s.blue v = false then T.storeCost B v else 0

/-- What the state has cost, with the position's debt. -/
def expense (s : State) (P : Position) : Nat := total B.n fun v => s.spent B T v + owed B T s P v

variable {B T U} {s t : State} {P : Position}

@[simp] theorem mem_withMarks {nodes marks : List Nat} {v : Nat} : v ∈ withMarks nodes marks ↔ v ∈ nodes ∨ v ∈ marks := by
  unfold withMarks
  induction nodes generalizing marks <;> grind [mem_setMarks]

theorem nodup_withMarks {nodes marks : List Nat} (h : marks.Nodup) : (withMarks nodes marks).Nodup := by
  induction nodes generalizing marks with
  | nil => exact h
  | cons _ _ ih => exact ih (nodup_setMarks h (Nat.le_refl _))

theorem Within.left_le (h : Within B T U s P) (sound : Sound B T s) : left B T P ≤ expense B T s P := by
  have ⟨_, black, white, pending, _⟩ := h
  have ⟨red, blue, _, child, _, _⟩ := sound
  simp only [left, weigh_range]
  refine total_mono fun v _ => ?_
  generalize (ConeTable.of .. : ConeTable B.children _) = cone
  have made (inside : cone.has v) : 0 < s.made v ∨ T.gives B v ∧ v ∈ P.black :=
    (cone.sound v inside).least (closed := fun v => 0 < s.made v ∨ T.gives B v ∧ v ∈ P.black) (by grind)
      fun p _ c edge => by have := T.gives_eq_false edge; grind
  have := s.spent_ge B T v
  have := white v
  have := red v
  have := blue v
  simp only [has_iff, owed]
  grind [Tier.loadCost]

theorem Within.isWon (h : Within B T U (.start B T) P) : isWon B T P := by
  have ⟨_, _, _, _, _⟩ := h
  simp only [Spill.isWon, Position.marked, List.all_eq_true, List.mem_append]
  rintro v (mem | mem | mem) <;> simp_all [State.start]

theorem Won.within (won : Won B T s) (sound : Sound B T s) (fits : Fits B T U s) :
    Within B T U s (startPosition B T) ∧ expense B T s (startPosition B T) ≤ s.cost B T := by
  have distinct : (B.targets.filter (T.marks B)).reverse.Nodup := (List.reverse_perm _).nodup_iff.2 (B.targets_nodup.filter _)
  have mem (v) : v ∈ (B.targets.filter (T.marks B)).reverse ↔ B.isTarget v ∧ T.marks B v := by simp
  simp only [startPosition]
  generalize (B.targets.filter (T.marks B)).reverse = targets at *
  unfold Won at won
  split
  next => exact ⟨⟨by simpa, by simp, by grind, by simp, by simp⟩, total_mono fun v _ => by grind [owed]⟩
  split
  next =>
    refine ⟨⟨by simpa, by grind, by simp, by simp, ?_⟩, total_mono fun v _ => by grind [owed]⟩
    exact Nat.le_trans (weigh_le_sizeOf distinct fun v _ => by have := sound.red v; grind) fits.fast
  next => exact ⟨⟨by simp, by simp, by simp, by grind [Tier.gives], by simp⟩, total_mono fun v _ => by simp [owed]⟩

theorem weigh_clearMarks_le {v : Nat} {marks : List Nat} {f : Nat → Nat} : weigh f (clearMarks v marks) ≤ weigh f marks := by
  unfold clearMarks
  generalize countMarks v marks = count
  fun_induction eraseMarks v count marks <;> simp <;> omega

/-- Among the ways to make room is one that undoes only loads of nodes which are not pebbled in `s`. -/
theorem Action.undo_spec (a : Action) (sound : Sound B T s) (fits : Fits B T U s) (own : s.red a.node)
    (fitting : ∀ Q, Within B T U s Q → (∀ v ∈ Q.black, s.red v) → a.fits B U Q) (candidates : List Nat) (cost : Nat)
    (h : Within B T U s P) (listed : ∀ v ∈ P.black, s.red v = false → v ∈ candidates) :
    ∃ Q c, (a.earlier B Q, c + a.cost B T) ∈ a.undo B T U P cost candidates ∧ Within B T U s Q ∧ a.fits B U Q ∧
      (a.node ∈ Q.white ↔ a.node ∈ P.white) ∧ c + expense B T s Q ≤ cost + expense B T s P := by
  have room {P} (h : Within B T U s P) : T.hasRoom (weigh B.size P.white) := by
    cases limit : T.limit with
    | none => simp [Tier.hasRoom, limit]
    | some _ =>
      exact T.hasRoom_of_le fits.slow <| weigh_le_sizeOf h.distinct.2 fun v mem => by
        have := h.white v mem
        have := sound.blue v
        grind
  induction candidates generalizing P cost with
  | nil =>
    have fit := fitting P h (by grind)
    exact ⟨P, cost, by simp [undo, room h, fit], h, fit, .rfl, Nat.le_refl _⟩
  | cons v later ih =>
    by_cases fit : a.fits B U P
    · exact ⟨P, cost, by simp [undo, room h, fit], h, fit, .rfl, Nat.le_refl _⟩
    rw [undo]
    simp only [room h, fit, Bool.not_true, Bool.false_eq_true, if_false, List.mem_append]
    by_cases loaded : v ∈ P.black ∧ s.red v = false
    · have ⟨⟨blacks, whites⟩, black, white, pending, size⟩ := h
      have stored : s.blue v := by grind
      have within : Within B T U s (unload B T P v) := by
        refine ⟨⟨nodup_clearMarks blacks, ?_⟩, ?_, ?_, pending, Nat.le_trans weigh_clearMarks_le size⟩ <;>
          grind [unload, nodup_setMarks, mem_clearMarks, mem_setMarks]
      obtain ⟨Q, c, mem, next, fit, same, le⟩ := ih (cost + T.loadCost B v) within (by grind [unload, mem_clearMarks])
      have : expense B T s (unload B T P v) + T.loadCost B v ≤ expense B T s P + 0 := by
        refine total_mono_at (u := v) _ _ (sound.blue v stored).1 ?_ fun u _ _ => ?_ <;>
          grind [owed, unload, mem_clearMarks, mem_setMarks]
      exact ⟨Q, c, .inl mem, next, fit, by grind [unload, mem_setMarks], by omega⟩
    · obtain ⟨Q, c, mem, rest⟩ := ih cost h (by grind)
      exact ⟨Q, c, .inr mem, rest⟩

/-- What going back over a move gives. -/
def Back (B : Board) (T : Tier) (U : Nat) (s t : State) (P : Position) : Prop :=
  ∃ Q c, (Q = P ∧ c = 0 ∨ (Q, c) ∈ steps B T U P) ∧ Within B T U s Q ∧ c + expense B T s Q ≤ expense B T t P

theorem Back.stay (h : Within B T U s P) (le : ∀ v, s.spent B T v + owed B T s P v ≤ t.spent B T v + owed B T t P v) :
    Back B T U s t P :=
  ⟨P, 0, .inl ⟨rfl, rfl⟩, h, by simpa [expense] using total_mono fun v _ => le v⟩

theorem Back.act (a : Action) (allowed : a ∈ actions B T P) (h : Within B T U t P) (sound : Sound B T t)
    (fits : Fits B T U t) (own : t.red a.node)
    (stays : a.places → B.slides a.node = false → ∀ c ∈ B.children a.node, t.red c)
    (fitting : ∀ Q, Within B T U t Q → (∀ v ∈ Q.black, t.red v) → a.fits B U Q)
    (earlier : ∀ Q, Within B T U t Q → a.fits B U Q → (a.node ∈ Q.white ↔ a.node ∈ P.white) →
      Within B T U s (a.earlier B Q) ∧ expense B T s (a.earlier B Q) + a.cost B T ≤ expense B T t Q + 0) :
    Back B T U s t P := by
  obtain ⟨Q, c, mem, within, fit, same, le⟩ := a.undo_spec sound fits own fitting (a.candidates B P) 0 h <| by
    intro v mem bare
    have : v ≠ a.node := by grind
    have : a.places → B.slides a.node = false → v ∉ B.children a.node := by grind
    cases places : a.places <;> cases slides : B.slides a.node <;> simp_all [Action.candidates]
  have ⟨within, _⟩ := earlier Q within fit same
  refine ⟨_, c + a.cost B T, .inr ?_, within, by omega⟩
  rw [steps, if_neg (Nat.not_lt.2 h.size)]
  exact List.mem_flatMap.2 ⟨a, allowed, mem⟩

theorem fits_of_red {marks : List Nat} {spare : Nat} (sound : Sound B T s) (room : sizeOf B s.red + spare ≤ U)
    (distinct : marks.Nodup) (red : ∀ v ∈ marks, s.red v) : weigh B.size marks + spare ≤ U := by
  have := weigh_le_sizeOf (B := B) (holds := s.red) distinct fun v mem => ⟨(sound.red v (red v mem)).1, red v mem⟩
  omega

theorem Action.nodup_earlier (a : Action) (h : Within B T U t P) :
    (a.earlier B P).black.Nodup ∧ (a.earlier B P).white.Nodup := by
  have := h.distinct
  grind [Action.earlier, nodup_withMarks, nodup_clearMarks, nodup_setMarks]

theorem Step.back (step : Step B T s t) (before : Sound B T s) (after : Sound B T t) (fitsBefore : Fits B T U s)
    (fits : Fits B T U t) (h : Within B T U t P) : Back B T U s t P := by
  have ⟨distinct, black, white, pending, size⟩ := h
  cases step with
  | drop => exact .stay ⟨distinct, by grind, by grind, by grind, size⟩ (by grind [owed, State.spent])
  | load v _ _ _ _ made saved reloaded =>
    have spent (u) : t.spent B T u = s.spent B T u + if u = v then T.loadCost B v else 0 := by
      by_cases given : T.gives B v <;> by_cases same : u = v <;>
        simp [State.spent, made, saved, reloaded, bump, given, same, Tier.loadCost, Nat.mul_add] <;> omega
    exact .stay ⟨distinct, by grind, by grind, by grind [bump], size⟩ (by grind [owed])
  | store v inside held red blue made saved reloaded =>
    have spent (u) : t.spent B T u = s.spent B T u + if u = v then T.storeCost B v else 0 := by grind [State.spent, bump]
    by_cases waits : v ∈ P.white ∧ T.limit.isSome
    · refine .act ⟨v, false, true⟩ (by simp [actions, waits.1, waits.2]) h after fits (by grind) (by simp) (fun Q within red => ?_)
        fun Q within fit _ => ?_
      · have := fits_of_red (spare := 0) after fits.fast (nodup_setMarks (v := v) within.distinct.1 (Nat.le_refl _))
          (by grind [mem_setMarks])
        simpa [Action.fits, Action.earlier] using this
      · have ⟨_, _, _, _, _⟩ := within
        refine ⟨⟨Action.nodup_earlier _ within, ?_, ?_, ?_, ?_⟩, total_mono_at (u := v) _ _ inside ?_ fun u _ _ => ?_⟩ <;>
          simp only [Action.fits, Action.earlier, Action.cost, owed, spent] at fit ⊢ <;> grind [mem_setMarks, mem_clearMarks]
    · exact .stay ⟨distinct, by grind, by grind, by grind, size⟩ (by grind [owed])
  | place v inside own bare ready fresh gains red stays blue made saved reloaded =>
    have spent (u) : t.spent B T u = s.spent B T u + if u = v then B.cost v else 0 := by grind [State.spent, bump]
    by_cases idle : v ∉ P.black ∧ v ∉ P.pending ∧ (v ∈ P.white → s.blue v)
    · exact .stay ⟨distinct, by grind, by grind, by grind [bump], size⟩ (by grind [owed])
    have isBelow (marked : (below B P).has v) : 0 < s.made v := by
      refine before.cone (fun c ⟨p, mem, child⟩ => ?_) ((below B P).sound v marked)
      have := T.gives_eq_false child
      have : 0 < t.made p := by have := after.red p; have := after.blue p; grind [Position.marked]
      have := before.child p
      have := before.red c
      grind [bump]
    let stores : Bool := v ∈ P.white && !s.blue v
    refine .act ⟨v, true, stores⟩ ?_ h after fits gains (by grind) (fun Q within held => ?_) fun Q within fit same => ?_
    · have := before.blue v
      have := white v
      simp only [actions, List.mem_append, List.mem_map, List.mem_filter]
      by_cases storing : stores
      · exact .inr (by rw [if_neg (by grind)]; exact List.mem_map.2 ⟨v, by grind, by rw [storing]⟩)
      · refine .inl ⟨v, ⟨by grind, ?_⟩, by grind⟩
        cases again : B.recomputes v
        · have : (below B P).has v = false := by grind
          have : has v P.white = false := Bool.eq_false_iff.2 fun mem => by have := has_iff.1 mem; grind
          simp [*]
        · simp [own]
    · have := fits_of_red (spare := 0) after fits.fast (nodup_setMarks (v := v) within.distinct.1 (Nat.le_refl _))
        (by grind [mem_setMarks])
      have := fits_of_red before (room_to_place fitsBefore fits inside bare gains stays)
        (Action.nodup_earlier ⟨v, true, stores⟩ within).1 <| by
          simp only [Action.earlier, if_true, mem_withMarks, mem_clearMarks]
          grind
      simp_all [Action.fits]
    · have ⟨_, _, _, _, _⟩ := within
      have storing : stores ↔ v ∈ Q.white ∧ s.blue v = false := by grind
      clear_value stores
      clear black white pending idle isBelow
      refine ⟨⟨Action.nodup_earlier _ within, ?_, ?_, ?_, ?_⟩, total_mono_at (u := v) _ _ inside ?_ fun u _ _ => ?_⟩ <;>
        simp only [Action.fits, Action.earlier, Action.cost, owed, spent] at fit ⊢ <;>
        grind [mem_withMarks, mem_clearMarks, bump]

/-- A symmetry carries a state over, with each position that is within it. -/
theorem Within.map (h : Within B T U s P) {k : Nat} (reach : Reach B T U k s) (σ : Symmetry B) :
    ∃ t, Reach B T U k t ∧ Within B T U t (P.map σ.image) ∧ expense B T t (P.map σ.image) ≤ expense B T s P := by
  have part : Part B B σ.source := { σ.embedding with leaf := σ.leaf }
  have ⟨red, blue, made, _, _, _⟩ := Path.sound reach
  have ⟨distinct, black, white, pending, size⟩ := h
  have lt := @σ.source_lt
  have gives (v) (inside : v < B.n) := (part.costs (T := T) inside).1
  refine ⟨_, Path.restrict reach part, ⟨⟨σ.nodup_map distinct.1, σ.nodup_map distinct.2⟩, ?_, ?_, ?_, ?_⟩, ?_⟩
  case refine_4 =>
    refine Nat.le_trans (Nat.le_of_eq ?_) size
    rw [Position.map, weigh_eq_sum, (mapMarks_perm.map _).sum_nat, List.map_map, weigh_eq_sum]
    refine congrArg _ (List.map_congr_left fun v mem => ?_)
    have source : σ.source (σ.image v) = v := σ.source_image v
    simpa [source] using (part.weights (σ.image v) (lt.1 (by grind))).1
  case refine_5 =>
    refine Nat.le_trans (total_mono fun v inside => ?_) (total_comp_le part.lt part.injective)
    simp [State.spent, owed, State.restrict, Position.map, inside, part.costs inside, part.weights v inside]
  all_goals simp only [Position.map, Symmetry.mem_map, State.restrict]; grind [Tier.marks]

end Pebbling.Spill
