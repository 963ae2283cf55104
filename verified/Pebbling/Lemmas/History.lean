import Pebbling.Units.Scale

/-! A legal strategy as amounts over time, with when they may change. -/

namespace Pebbling

/-- The black and the white on each node at each time. -/
structure History (G : Graph) where
  black : Nat → Nat → Rat
  white : Nat → Nat → Rat
  /-- The move after this time works on the node. -/
  Works : Nat → Nat → Prop
  nonneg : ∀ t v, 0 ≤ black t v ∧ 0 ≤ white t v
  start : ∀ v, black 0 v = 0
  finish : ∀ t, ∀ v < G.nodes, ∃ later, t ≤ later ∧ white later v = 0
  changes : ∀ t v, black t v < black (t + 1) v ∨ white (t + 1) v < white t v → Works t v
  ready : ∀ {t v}, Works t v → ∀ c ∈ G.children v, c ≠ v → black t c + white t c = 1 ∧ white t c ≤ white (t + 1) c

variable {G : Graph} {R : Rules} {C : Configuration} {t v : Nat}

namespace History

variable (H : History G)

/-- Black has been there since some placement. -/
theorem placed (pos : 0 < H.black t v) : ∃ u < t, H.Works u v ∧ ∀ τ, u < τ → τ ≤ t → H.black t v ≤ H.black τ v := by
  induction t with
  | zero => simp [H.start] at pos
  | succ t ih =>
    by_cases rises : H.black t v < H.black (t + 1) v
    · exact ⟨t, by omega, H.changes t v (.inl rises), by grind⟩
    · have ⟨u, _, works, held⟩ := ih (by grind)
      exact ⟨u, by omega, works, fun τ _ _ => by have := held τ; grind⟩

/-- White stays until some confirmation. -/
theorem guessed (inside : v < G.nodes) (pos : 0 < H.white t v) :
    ∃ z, t ≤ z ∧ H.Works z v ∧ H.white (z + 1) v < H.white z v ∧ ∀ τ, t ≤ τ → τ ≤ z → H.white t v ≤ H.white τ v := by
  obtain ⟨_, le, gone⟩ := H.finish t v inside
  obtain ⟨wait, rfl⟩ := Nat.exists_eq_add_of_le le
  clear le
  induction wait generalizing t with
  | zero => simp_all
  | succ wait ih =>
    by_cases falls : H.white (t + 1) v < H.white t v
    · exact ⟨t, by omega, H.changes t v (.inr falls), falls, by grind⟩
    · have ⟨z, _, works, falls, held⟩ := ih (t := t + 1) (by grind) (by grind)
      exact ⟨z, by omega, works, falls, fun τ _ _ => by have := held τ; grind⟩

end History

def Configuration.later (C : Configuration) : List Move → Nat → Configuration
  | move :: moves, t + 1 => (C.after move).later moves t
  | _, _ => C

structure Configuration.IsSound (C : Configuration) (G : Graph) : Prop where
  sizes : C.black.size = G.nodes ∧ C.white.size = G.nodes ∧ C.visited.size = G.nodes
  nonneg : ∀ v : Nat, 0 ≤ C.black[v]! ∧ 0 ≤ C.white[v]!

/-- From `C` to `next`, the children of `v` are pebbled and lose no white. -/
def WorksOn (G : Graph) (C next : Configuration) (v : Nat) : Prop :=
  Ready G C v ∧ ∀ c, c ≠ v → C.white[c]! ≤ next.white[c]!

theorem lifted_bounds {lifts : List (Nat × Rat)} (pos : ∀ l ∈ lifts, 0 < l.2) (u : Nat) :
    0 ≤ lifted u lifts ∧ ((∀ l ∈ lifts, l.1 ≠ u) → lifted u lifts = 0) := by
  unfold lifted
  induction lifts <;> grind

theorem Allowed.step {move : Move} (allowed : Allowed G R C move) (sound : C.IsSound G) :
    (C.after move).IsSound G ∧ ∀ u : Nat, C.black[u]! < (C.after move).black[u]! ∨ (C.after move).white[u]! < C.white[u]! ∨
      (C.after move).visited[u]! ≠ C.visited[u]! → WorksOn G C (C.after move) u := by
  have ⟨sizes, nonneg⟩ := sound
  cases move with
  | place v a lifts =>
    obtain ⟨inside, allows, ready, _, _, lifting⟩ := allowed
    have := allows.pos
    have bounds := lifted_bounds (lifts := lifts) fun l mem => (lifting l mem).2.2.2.1.pos
    have most (u : Nat) : lifted u lifts ≤ C.black[u]! := by
      by_cases any : ∃ l ∈ lifts, l.1 = u
      · obtain ⟨l, mem, rfl⟩ := any
        exact (lifting l mem).2.2.2.2.1
      · rw [(bounds u).2 (by grind)]
        exact (nonneg u).1
    have ⟨size, entry⟩ := lift_spec (C.black.modify v (· + a)) lifts fun l mem => by
      have := ready l.1 (lifting l mem).2.2.1
      have zero : (default : Rat) = 0 := rfl
      grind
    refine ⟨⟨by simpa [Configuration.after, size] using sizes, fun u => ?_⟩, fun u => ?_⟩
    all_goals
      have := most u
      have := (bounds u).1
      have := nonneg u
      simp only [Configuration.after, WorksOn, entry, getElem!_modify C.black _ (sizes.1 ▸ inside),
        getElem!_modify C.visited _ (sizes.2.2 ▸ inside)]
      by_cases same : u = v <;> grind
  | remove v a | guess v a | confirm v a =>
    have inside := allowed.1
    have := allowed.2.1.pos
    simp only [Allowed] at allowed
    refine ⟨⟨by simpa [Configuration.after] using sizes, fun u => ?_⟩, fun u => ?_⟩
    all_goals
      have := nonneg u
      simp only [Configuration.after, WorksOn, getElem!_modify C.black _ (sizes.1 ▸ inside),
        getElem!_modify C.white _ (sizes.2.1 ▸ inside)]
      by_cases same : u = v <;> grind

theorem LegalFrom.later {moves : List Move} (legal : LegalFrom G R C moves) (sound : C.IsSound G) (t : Nat) :
    (C.later moves t).IsSound G ∧ (C.later moves t).load G ≤ peakFrom G C moves ∧
    (moves.length ≤ t → Finished G R (C.later moves t)) ∧
    (C.later moves (t + 1) = C.later moves t ∨
      ∃ move, Allowed G R (C.later moves t) move ∧ C.later moves (t + 1) = (C.later moves t).after move) := by
  induction moves generalizing C t with
  | nil => exact ⟨sound, Rat.le_refl, fun _ => legal, .inl rfl⟩
  | cons move moves ih =>
    cases t with
    | zero =>
      exact ⟨sound, by simp only [Configuration.later, peakFrom]; grind, nofun, .inr ⟨move, legal.1, by cases moves <;> rfl⟩⟩
    | succ t =>
      have ⟨sound, load, finished, step⟩ := ih legal.2 (legal.1.step sound).1 t
      exact ⟨sound, by simp only [Configuration.later, peakFrom]; grind, fun le => finished (by simpa using le), step⟩

/-- Each target is worked on, and the load stays within the strategy's pebbles. -/
theorem Legal.history {moves : List Move} (legal : Legal G R moves) :
    ∃ H : History G, (∀ target ∈ G.targets, ∃ t, H.Works t target) ∧
      ∀ t, ((List.range G.nodes).map fun v => (H.black t v + H.white t v) * G.size v).sum ≤ pebbles G moves := by
  let C := (Configuration.empty G).later moves
  have zero : (default : Rat) = 0 := rfl
  have empty (v : Nat) : (Configuration.empty G).black[v]! = 0 ∧ (Configuration.empty G).white[v]! = 0 ∧
      (Configuration.empty G).visited[v]! = false := by
    by_cases inside : v < G.nodes <;> simp [Configuration.empty, inside, zero]
  have first : C 0 = .empty G := by cases moves <;> rfl
  have facts := LegalFrom.later legal ⟨by simp [Configuration.empty], by simp [empty]⟩
  have changes (t v : Nat) (change : (C t).black[v]! < (C (t + 1)).black[v]! ∨ (C (t + 1)).white[v]! < (C t).white[v]! ∨
      (C (t + 1)).visited[v]! ≠ (C t).visited[v]!) : WorksOn G (C t) (C (t + 1)) v := by
    obtain ⟨sound, _, _, same | ⟨move, allowed, next⟩⟩ := facts t
    · simp [C, same, Rat.lt_irrefl] at change
    · simp only [C, next] at change ⊢
      exact (allowed.step sound).2 v change
  let H : History G :=
    { black t v := (C t).black[v]!, white t v := (C t).white[v]!, Works t := WorksOn G (C t) (C (t + 1))
      nonneg t := (facts t).1.nonneg
      start v := by rw [first, (empty v).1]
      finish t v inside := ⟨t + moves.length, by omega, (((facts _).2.2.1 (by omega)).2 v inside).1⟩
      changes t v change := changes t v (change.imp_right .inl)
      ready works c child other := ⟨works.1 c child, works.2 c other⟩ }
  refine ⟨H, fun target mem => ?_, fun t => (facts t).2.1⟩
  have won := ((facts moves.length).2.2.1 (Nat.le_refl _)).1 target mem
  split at won
  · have ⟨u, _, works, _⟩ := H.placed (t := moves.length) (v := target) (by simp only [H, C, won]; decide)
    exact ⟨u, works⟩
  · have seen (t) : (C t).visited[target]! → ∃ u, H.Works u target := by
      induction t with
      | zero => simp [first, empty]
      | succ t ih => exact fun now => Classical.byCases ih fun before => ⟨t, changes t target (.inr (.inr (by grind)))⟩
    exact seen _ won

end Pebbling
