import Pebbling.Branching.Shared.Charts
import Pebbling.Branching.Trees.Subtrees

/-!
# Corollaries 2.6 and 2.8

These programs follow the strategies of `Strategies.lean`. For the halves, a value has two digits to the base `m`.
The high digit of a node's first child is kept, and the low one is guessed. The digits that still have to be
confirmed form one number, the *promise*.
-/

namespace Pebbling.Chart

variable {D : Dag} {k m h v : Nat} {I : Input k} {isRight : Label k → Prop} {good : State k → Prop}

def left (D : Dag) (v : Nat) : Nat := (D.children v).headD 0

def right (D : Dag) (v : Nat) : Nat := (D.children v).getLastD 0

/-- The node has a complete binary tree of `h` more levels below it. -/
def IsFull (D : Dag) (v h : Nat) : Prop := D.HasHeight v (h + 1) ∧ v < D.nodes

theorem IsFull.leaf (full : IsFull D v 0) : D.children v = [] := by
  obtain ⟨leaf⟩ | ⟨_, height, _⟩ := full.1
  · exact leaf
  · cases height

theorem IsFull.inner (full : IsFull D v (h + 1)) :
    D.children v = [left D v, right D v] ∧ IsFull D (left D v) h ∧ IsFull D (right D v) h := by
  obtain ⟨_ | ⟨forks, _, _⟩, _⟩ := full
  have := D.child_lt forks.mem
  have := D.child_lt forks.symm.mem
  obtain same | same := forks <;> simp [left, right, IsFull, *] <;> omega

theorem IsFull.thrifty (full : IsFull D v (h + 1)) : D.thrifty I v = ⟨v, [D.value I (left D v), D.value I (right D v)]⟩ := by
  simp [Dag.thrifty, full.inner.1]

theorem IsFull.has (full : IsFull D v (h + 1)) (x y : Fin k) : D.Has ⟨v, [x, y]⟩ := ⟨full.2, by simp [full.inner.1]⟩

/-! ## Black pebbles -/

def evaluate (D : Dag) : (h v : Nat) → (Fin k → Chart k) → Chart k
  | 0, v, next => ask ⟨v, []⟩ next
  | h + 1, v, next => evaluate D h (left D v) fun x => evaluate D h (right D v) fun y => ask ⟨v, [x, y]⟩ next

variable {next : Fin k → Chart k}

theorem evaluate_isState : (evaluate D h v next).IsState := by
  induction h generalizing v next with
  | zero => exact ⟨_, _, rfl⟩
  | succ _ ih => exact ih

theorem evaluate_ends (full : IsFull D v h) (ends : (next (D.value I v)).Ends I) : (evaluate D h v next).Ends I := by
  rw [Dag.value_eq] at ends
  induction h generalizing v next with
  | zero => simpa [evaluate, Ends, Dag.thrifty, full.leaf] using ends
  | succ h ih => exact ih full.inner.2.1 (ih full.inner.2.2 (by simpa [Ends, ← Dag.value_eq, ← full.thrifty] using ends))

theorem evaluate_isSafe (full : IsFull D v h) (thrifty : ∀ u, isRight (.query (D.thrifty I u)))
    (safe : (next (D.value I v)).IsSafe I isRight) : (evaluate D h v next).IsSafe I isRight := by
  have own : (ask (D.thrifty I v) next).IsSafe I isRight := ⟨thrifty v, by simpa [← Dag.value_eq] using safe⟩
  induction h generalizing v next with
  | zero => simpa [evaluate, Dag.thrifty, full.leaf] using own
  | succ h ih =>
    have ih {v next} (full) (safe) := @ih v next full safe ⟨thrifty v, by simpa [← Dag.value_eq] using safe⟩
    exact ih full.inner.2.1 (ih full.inner.2.2 (full.thrifty ▸ own))

theorem evaluate_answers {final : Label k} (full : IsFull D v h) (answers : (next (D.value I v)).Answers I final) :
    (evaluate D h v next).Answers I final :=
  ⟨evaluate_ends full answers.1, evaluate_isSafe full (fun _ => .inl ⟨_, rfl⟩) answers.2⟩

theorem evaluate_asksOnce {S : Variable k → Prop} (tree : D.IsTree) (full : IsFull D v h)
    (once : ∀ a, (next a).AsksOnce fun q => S q ∧ ¬D.Below v q.node) (own : ∀ q, D.Below v q.node → S q) :
    (evaluate D h v next).AsksOnce S := by
  have := @Dag.Below.refl D v
  induction h generalizing v next S with
  | zero => exact .ask once (own _ .refl) (by grind)
  | succ h ih =>
    have forks : D.Forks v (left D v) (right D v) := .inl full.inner.1
    have facts (u) := And.intro (forks.below (u := u)) (And.intro (forks.symm.below (u := u)) (tree.disjoint (u := u) forks))
    have := forks.not_below
    have := forks.symm.not_below
    exact ih full.inner.2.1 (fun _ => ih full.inner.2.2 (fun _ => .ask once (by grind) (by grind)) (by grind) .refl) (by grind) .refl

/-- `isFine` is what the queries' next charts have in common. -/
theorem evaluate_leads {isFine : Chart k → Prop} (full : IsFull D v h) (states : ∀ chart : Chart k, chart.IsState → isFine chart)
    (asks : ∀ q next, D.Has q → (∀ a, isFine (next a)) → good (.query q, next)) (fine : ∀ a, isFine (next a)) :
    Leads good (· = evaluate D h v next) (∃ a, · = next a) ((k + 1) ^ (h + 1) - k) := by
  induction h generalizing v next with
  | zero => exact (Leads.state (asks _ _ ⟨full.2, by simp [full.leaf]⟩ fine) fun a => .inl ⟨a, rfl⟩).mono (fun _ => id) (fun _ => id) (by simp)
  | succ h ih =>
    refine ((ih full.inner.2.1 fun _ => states _ evaluate_isState).trans <| Leads.values fun x =>
      (ih full.inner.2.2 fun _ => states _ ⟨_, _, rfl⟩).trans <| Leads.values fun y =>
        Leads.state (later := (∃ a, · = next a)) (asks _ _ (full.has x y) fine) fun a => .inl ⟨a, rfl⟩).mono
      (fun _ => id) (fun _ => id) ?_
    obtain ⟨more, eq⟩ := Nat.exists_eq_add_of_le (Nat.le_trans (Nat.le_succ k) (Nat.le_self_pow (Nat.succ_ne_zero h) (k + 1)))
    rw [Nat.pow_succ _ (h + 1), eq, Nat.add_sub_cancel_left]
    grind

theorem evaluate_leads_plainly (full : IsFull D v h) (states : ∀ a, (next a).IsState) :
    Leads (IsPlain D) (· = evaluate D h v next) (∃ a, · = next a) ((k + 1) ^ (h + 1) - k) :=
  evaluate_leads full (fun _ => id) isPlain_ask states

theorem exists_evaluating (tree : D.IsTree) (full : IsFull D D.root h) :
    ∃ P : Program D k, P.Computes ∧ P.Deterministic ∧ P.Thrifty ∧ P.SyntacticReadOnce ∧ P.size ≤ (k + 1) ^ (h + 1) := by
  obtain ⟨P, size, runs, deterministic⟩ :=
    ((evaluate_leads_plainly (k := k) full fun _ => ⟨_, _, rfl⟩).trans (leads_stop .value)).deterministic evaluate_isState
  refine ⟨P, runs.solves (goal := .value) fun _ => evaluate_answers full (answers_stop _), deterministic,
    fun I _ ⟨_, path, _⟩ follows r mem => ?_, runs.once (evaluate_asksOnce (S := fun _ => True) tree full nofun (by simp)), ?_⟩
  · have safe := (runs.safe (isRight := fun label => ∀ q, label = .query q → q = D.thrifty I q.node)
      (evaluate_isSafe full (by simp) ⟨nofun, nofun⟩) path follows).2 r mem _ rfl
    exact congrArg (·.arguments) safe
  · have := Nat.le_self_pow (Nat.succ_ne_zero h) (k + 1)
    simp only [Nat.succ_eq_add_one] at this
    omega

/-! ## Halves -/

mutual
/-- Finds the value of a node of `h + 2` levels, which is right if the promise is. -/
def prepare (D : Dag) (m : Nat) : (h v : Nat) → (Fin k → Nat → Chart k) → Chart k
  | 0, v, next => evaluate D 1 v (next · 0)
  | h + 1, v, next => prepare D m h (left D v) fun x promise => clear D m h (left D v) promise <|
    prepare D m h (right D v) fun y promise =>
      .guess (·.val / m = x.val / m) fun guess => ask ⟨v, [guess, y]⟩ (next · (guess.val % m + m * promise))

/-- Goes on only if the promise is right. -/
def clear (D : Dag) (m : Nat) : (h v promise : Nat) → Chart k → Chart k
  | 0, _, _, next => next
  | h + 1, v, promise, next => clear D m h (right D v) (promise / m) <|
    prepare D m h (left D v) fun x own => .guess (fun a => a = x ∧ x.val % m = promise % m) fun _ => clear D m h (left D v) own next
end

def rightPromise (D : Dag) (m : Nat) (I : Input k) : (h v : Nat) → Nat
  | 0, _ => 0
  | h + 1, v => (D.value I (left D v)).val % m + m * rightPromise D m I h (right D v)

theorem digits (pos : 0 < m) (x rest : Nat) : (x % m + m * rest) % m = x % m ∧ (x % m + m * rest) / m = rest := by
  simp [Nat.add_mul_div_left _ _ pos]

theorem digits_lt {x rest : Nat} (pos : 0 < m) (small : rest < m ^ h) : x % m + m * rest < m ^ (h + 1) := by
  have := Nat.mod_lt x pos
  have := Nat.mul_le_mul_left m (Nat.succ_le_of_lt small)
  grind

theorem prepare_isState {next : Fin k → Nat → Chart k} : (prepare D m h v next).IsState := by
  induction h generalizing v next with
  | zero => rw [prepare]; exact evaluate_isState
  | succ _ ih => rw [prepare]; exact ih

theorem halves_end (pos : 0 < m) (full : IsFull D v (h + 1)) :
    (∀ next : Fin k → Nat → Chart k, (next (D.value I v) (rightPromise D m I h v)).Ends I → (prepare D m h v next).Ends I) ∧
    ∀ next : Chart k, next.Ends I → (clear D m h v (rightPromise D m I h v) next).Ends I := by
  induction h generalizing v with
  | zero => exact ⟨fun _ ends => by rw [prepare]; exact evaluate_ends full ends, fun _ ends => by rwa [clear]⟩
  | succ h ih =>
    have first := ih full.inner.2.1
    have second := ih full.inner.2.2
    refine ⟨fun next ends => ?_, fun next ends => ?_⟩
    · rw [prepare]
      refine first.1 _ (first.2 _ (second.1 _ ⟨D.value I (left D v), rfl, ?_⟩))
      simpa [Ends, ← full.thrifty, ← Dag.value_eq, rightPromise] using ends
    · rw [clear, rightPromise, (digits pos _ _).1, (digits pos _ _).2]
      exact second.2 _ (first.1 _ ⟨_, ⟨rfl, rfl⟩, first.2 _ ends⟩)

theorem halves_safe (pos : 0 < m) (full : IsFull D v (h + 1)) (queries : ∀ q, isRight (.query q)) :
    (∀ next : Fin k → Nat → Chart k,
      (∀ z, ∀ promise < m ^ h, (promise = rightPromise D m I h v → z = D.value I v) → (next z promise).IsSafe I isRight) →
      (prepare D m h v next).IsSafe I isRight) ∧
    ∀ next : Chart k, ∀ promise < m ^ h, (promise = rightPromise D m I h v → next.IsSafe I isRight) →
      (clear D m h v promise next).IsSafe I isRight := by
  induction h generalizing v with
  | zero =>
    exact ⟨fun _ safe => by rw [prepare]; exact evaluate_isSafe full (fun _ => queries _) (safe _ 0 (by simp) fun _ => rfl),
      fun _ _ _ safe => by rw [clear]; exact safe (by simp_all [rightPromise])⟩
  | succ h ih =>
    have first := ih full.inner.2.1
    have second := ih full.inner.2.2
    refine ⟨fun next safe => ?_, fun next promise small safe => ?_⟩
    · rw [prepare]
      refine first.1 _ fun x own small isValue => first.2 _ own small fun kept => second.1 _ fun y rest small isOther guess high =>
        ⟨queries _, fun q same => safe _ _ (digits_lt pos small) fun right => ?_⟩
      have low := congrArg (· % m) right
      have tail := congrArg (· / m) right
      simp only [rightPromise, digits pos] at low tail
      obtain rfl := isValue kept
      obtain rfl : guess = D.value I (left D v) := Fin.ext <| by
        rw [← Nat.div_add_mod guess m, low, show guess.val / m = _ from high, Nat.div_add_mod]
      rw [← Label.query.inj same, isOther tail, ← full.thrifty, Dag.value_eq]
    · rw [clear]
      refine second.2 _ _ (Nat.div_lt_of_lt_mul (by rwa [Nat.mul_comm])) fun tail => first.1 _ fun x own small isValue _ low =>
        first.2 _ own small fun kept => safe ?_
      rw [rightPromise, ← isValue kept, ← tail, low.2, Nat.mod_add_div]

/-- What each of the two parts takes, on `h + 2` levels. -/
def halvesSize (m h : Nat) : Nat := 3 * 4 ^ h * m ^ (h + 4)

theorem halves_lead (pos : 0 < m) (digitsFit : k ≤ m * m) (full : IsFull D v (h + 1))
    (asks : ∀ q next, D.Has q → good (.query q, next)) :
    (∀ next : Fin k → Nat → Chart k, Leads good (· = prepare D m h v next) (∃ z, ∃ promise < m ^ h, · = next z promise) (halvesSize m h)) ∧
    ∀ next : Chart k, Leads good (∃ promise < m ^ h, · = clear D m h v promise next) (· = next) (halvesSize m h) := by
  have square : k * k ≤ m ^ 4 := by have := Nat.mul_le_mul digitsFit digitsFit; grind
  induction h generalizing v with
  | zero =>
    refine ⟨fun next => ?_, fun next => (Leads.free (by simp +contextual [clear])).mono (fun _ => id) (fun _ => id) (Nat.zero_le _)⟩
    rw [prepare]
    refine (evaluate_leads (isFine := fun _ => True) full (by simp) (fun q next has _ => asks q next has) (by simp)).mono
      (fun _ => id) (fun _ ⟨a, same⟩ => ⟨a, 0, by simp, same⟩) ?_
    have := Nat.le_mul_self k
    have := Nat.pow_pos (n := 4) pos
    simp only [halvesSize]
    grind
  | succ h ih =>
    have first := ih full.inner.2.1
    have second := ih full.inner.2.2
    have grows : halvesSize m (h + 1) = 4 * (m * halvesSize m h) := by simp only [halvesSize]; grind
    have once := Nat.le_mul_of_pos_left (halvesSize m h) pos
    refine ⟨fun next => ?_, fun next => ?_⟩
    · let query (x y : Fin k) (promise : Nat) := ask ⟨v, [x, y]⟩ (next · (x.val % m + m * promise))
      let queries (chart) := ∃ x y, ∃ promise < m ^ h, chart = query x y promise
      let rest (high : Nat) := prepare D m h (right D v) fun y promise => .guess (·.val / m = high) (query · y promise)
      have middle (high) := ((first.2 (rest high)).trans (second.1 _)).trans <| Leads.free (later := queries) <| by
        rintro _ t ⟨y, promise, small, rfl⟩ ⟨x, _, starts⟩
        exact ⟨_, ⟨x, y, promise, small, rfl⟩, starts⟩
      have last : Leads good queries (∃ z, ∃ promise < m ^ (h + 1), · = next z promise) (k * (k * (m ^ h * 1))) :=
        .values fun x => .values fun y => .each fun _ small =>
          .state (asks _ _ (full.has x y)) fun z => .inl ⟨z, _, digits_lt pos small, rfl⟩
      rw [prepare]
      refine (((first.1 _).trans ((Leads.each (m := m) fun high _ => middle high).mono ?_ (fun _ => id) (Nat.le_refl _))).trans last).mono
        (fun _ => id) (fun _ => id) ?_
      · exact fun _ ⟨x, own⟩ => ⟨x.val / m, Nat.div_lt_of_lt_mul (by omega), own⟩
      · have few : k * (k * (m ^ h * 1)) ≤ halvesSize m h := by
          have := Nat.mul_le_mul_right (m ^ h) square
          have := Nat.le_mul_of_pos_left (m ^ (h + 4)) (show 0 < 3 * 4 ^ h from Nat.mul_pos (by omega) (Nat.pow_pos (by omega)))
          simp only [halvesSize]
          grind
        grind
    · let rest (low : Nat) := prepare D m h (left D v) fun x own =>
        .guess (fun a => a = x ∧ x.val % m = low) fun _ => clear D m h (left D v) own next
      have middle (low) := ((second.2 (rest low)).trans (first.1 _)).trans <|
        Leads.free (later := (∃ own < m ^ h, · = clear D m h (left D v) own next)) <| by
          rintro _ t ⟨x, own, small, rfl⟩ ⟨_, _, starts⟩
          exact ⟨_, ⟨own, small, rfl⟩, starts⟩
      refine ((Leads.each (m := m) fun low _ => middle low).trans (first.2 next)).mono ?_ (fun _ => id) (by grind)
      rintro _ ⟨promise, small, rfl⟩
      exact ⟨promise % m, Nat.mod_lt _ pos, promise / m, Nat.div_lt_of_lt_mul (by rwa [Nat.mul_comm]), by rw [clear]⟩

theorem exists_base (pos : 0 < k) : ∃ m, 0 < m ∧ k ≤ m * m ∧ m * m ≤ 4 * k := by
  induction pos with
  | refl => exact ⟨1, by simp⟩
  | @step k _ ih =>
    obtain ⟨m, _, _, _⟩ := ih
    exact if fits : k < m * m then ⟨m, by grind⟩ else ⟨2 * m, by grind⟩

theorem exists_deciding (full : IsFull D D.root (h + 1)) (pos : 0 < k) :
    ∃ P : Program D k, P.Decides ∧ P.size ^ 2 ≤ 64 ^ (h + 2) * 16 * k ^ (h + 4) := by
  obtain ⟨m, base, digitsFit, small⟩ := exists_base pos
  let good (s : State k) := ∀ q, s.1 = .query q → D.Has q
  let verdict (z : Nat) : Label k := if z = 0 then .accept else .reject
  have final (z q) : verdict z ≠ .query q := by grind
  have parts := halves_lead (good := good) base digitsFit full fun _ _ has => by simpa [good] using has
  have leads := (parts.1 fun z promise => clear D m h D.root promise (stop (verdict z))).trans <|
    (Leads.each (m := 2) fun z _ => (parts.2 (stop (verdict z))).trans
      (Leads.state (later := fun _ => False) (fun q => (absurd · (final z q))) fun _ => .inr rfl)).mono
      (fun _ ⟨z, promise, small, same⟩ => ⟨min z 1, by omega, promise, small, by rw [same]; congr 2; grind⟩)
      (fun _ => id) (Nat.le_refl _)
  obtain ⟨P, size, runs, _⟩ := leads.program (D := D) prepare_isState fun _ q own => own q
  refine ⟨P, fun I => ⟨fun _ => ?_, fun t ⟨_, path, follows⟩ isFinal => ?_⟩, ?_⟩
  · have ends := halves_end (I := I) base full
    exact runs.ends I (ends.1 _ (ends.2 _ fun q => (absurd · (final _ q))))
  · have safe := halves_safe (I := I) (isRight := fun label => (∃ q, label = .query q) ∨ label = verdict (D.value I D.root))
      base full fun q => .inl ⟨q, rfl⟩
    exact (runs.safe (safe.1 _ fun z promise small isValue => safe.2 _ promise small fun kept =>
      ⟨.inr (isValue kept ▸ rfl), fun q => (absurd · (final _ q))⟩) path follows).1.resolve_left fun ⟨_, query⟩ => isFinal _ query
  · have : 0 < 4 ^ h * m ^ (h + 4) := Nat.mul_pos (Nat.pow_pos (by omega)) (Nat.pow_pos base)
    calc P.size ^ 2 ≤ (16 * (4 ^ h * m ^ (h + 4))) ^ 2 := Nat.pow_le_pow_left (by simp only [halvesSize] at size; grind) 2
      _ = 256 * (4 * 4) ^ h * (m * m) ^ (h + 4) := by simp only [Nat.mul_pow]; grind
      _ ≤ 256 * (4 * 4) ^ h * (4 * k) ^ (h + 4) := Nat.mul_le_mul_left _ (Nat.pow_le_pow_left small _)
      _ = (4 * 4 * 4) ^ (h + 2) * 16 * k ^ (h + 4) := by simp only [Nat.mul_pow]; grind

end Pebbling.Chart
