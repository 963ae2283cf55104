import Pebbling.Branching.Trees.Programs

/-!
# Theorem 1.1 fails for programs that only decide

Go down the right edge of the tree, and keep the value of each left child. These values pick one row of each
table on the way. After a few levels, read those rows. All that then matters is the set of values that the
rest of the tree may have for the input to be accepted. There are `2 ^ k` sets, however many values were kept.
A set is the bits of a number.
-/

namespace Pebbling.Chart

variable {D : Dag} {k h v t n accepted : Nat} {I : Input k} {a : Fin k} {final : Label k} {next : Nat → Chart k}

/-- Reads these entries of the row `a`, and hands on one bit for each: whether it is accepted. -/
def readRow (v accepted : Nat) (a : Fin k) : List (Fin k) → (Nat → Chart k) → Chart k
  | [], next => next 0
  | b :: rest, next => ask ⟨v, [a, b]⟩ fun z => readRow v accepted a rest fun bits => next (2 * bits + (accepted.testBit z).toNat)

theorem readRow_isState (columns : List (Fin k)) (states : ∀ bits, (next bits).IsState) :
    (readRow v accepted a columns next).IsState := by
  cases columns
  · exact states 0
  · exact ⟨_, _, rfl⟩

theorem readRow_answers (I : Input k) (v accepted : Nat) (a : Fin k) (columns : List (Fin k)) :
    ∃ bits : Nat, (∀ i (_ : i < columns.length), bits.testBit i = accepted.testBit (I ⟨v, [a, columns[i]]⟩)) ∧
      ∀ {final next}, Answers I final (next bits) → (readRow v accepted a columns next).Answers I final := by
  induction columns with
  | nil => exact ⟨0, nofun, id⟩
  | cons b rest ih =>
    obtain ⟨bits, same, answers⟩ := ih
    refine ⟨2 * bits + (accepted.testBit (I ⟨v, [a, b]⟩)).toNat, fun i inside => ?_, fun h => (answers h).ask⟩
    have small := Bool.toNat_le (accepted.testBit (I ⟨v, [a, b]⟩))
    cases i with
    | zero => cases bit : accepted.testBit (I ⟨v, [a, b]⟩) <;> simp [bit, Nat.testBit_zero]
    | succ i => rw [Nat.testBit_succ, show (2 * bits + _) / 2 = bits by omega]; exact same i (by simpa using inside)

theorem readRow_asksOnce {S : Variable k → Prop} {columns : List (Fin k)} (distinct : columns.Nodup)
    (once : ∀ bits, (next bits).AsksOnce fun q => S q ∧ q.node ≠ v) (own : ∀ b ∈ columns, S ⟨v, [a, b]⟩) :
    (readRow v accepted a columns next).AsksOnce S := by
  induction columns generalizing S next with
  | nil => exact (once 0).mono fun _ => And.left
  | cons b rest ih =>
    exact .ask (S := fun q => S q ∧ q ≠ ⟨v, [a, b]⟩) (fun _ => ih (by grind) (fun _ => (once _).mono (by grind)) (by grind))
      (own b (by simp)) fun _ => id

theorem readRow_leads (full : IsFull D v (h + 1)) (columns : List (Fin k)) (states : ∀ bits, (next bits).IsState) :
    Leads (IsPlain D) (· = readRow v accepted a columns next) (∃ bits < 2 ^ columns.length, · = next bits) (2 ^ columns.length - 1) := by
  induction columns generalizing next with
  | nil => exact .free fun _ _ same starts => ⟨_, ⟨0, by simp, same⟩, starts⟩
  | cons b rest ih =>
    have branches := Leads.each (m := 2) (later := (∃ bits < 2 ^ (rest.length + 1), · = next bits)) fun bit _ =>
      (ih (next := fun bits => next (2 * bits + bit)) fun _ => states _).mono (fun _ => id)
        (fun _ ⟨bits, _, same⟩ => ⟨_, by omega, same⟩) (Nat.le_refl _)
    refine ((Leads.state (isPlain_ask _ _ (full.has a b) fun _ => readRow_isState rest fun _ => states _)
      fun z => .inl ⟨_, Bool.toNat_lt (accepted.testBit z), rfl⟩).trans branches).mono (fun _ => id) (fun _ => id) ?_
    have := Nat.two_pow_pos rest.length
    simp only [List.length_cons]
    omega

/-- Reads the rows above a node, and hands on the set of its values that are accepted. -/
abbrev Rows (k : Nat) := (Nat → Chart k) → Chart k

/-- Evaluates a node of `h + 1` levels, and accepts if its value is in the set. -/
def test [NeZero k] (D : Dag) (h v accepted : Nat) : Chart k :=
  evaluate D h v fun z => stop (Goal.decision.label (if accepted.testBit z then 0 else 1 : Fin k))

variable [NeZero k]

/-- Keeps `t` more values, and then reads the rows. The node has `h + t + 1` levels. -/
def descend (D : Dag) (h : Nat) : (t v : Nat) → Rows k → Chart k
  | 0, v, rows => rows (test D h v)
  | t + 1, v, rows => evaluate D (h + t) (left D v) fun a => descend D h t (right D v) fun next =>
    rows fun accepted => readRow v accepted a (List.finRange k) next

variable {rows : Rows k}

theorem descend_answers (two : 2 ≤ k) {root : Fin k} (full : IsFull D v (h + t)) (right : accepted.testBit (D.value I v) = (root.val = 0))
    (answers : ∀ {next}, (next accepted).Answers I (Goal.decision.label root) → (rows next).Answers I (Goal.decision.label root)) :
    (descend D h t v rows).Answers I (Goal.decision.label root) := by
  induction t generalizing v rows accepted with
  | zero =>
    refine answers (evaluate_answers full ?_)
    rw [show Goal.decision.label (if accepted.testBit (D.value I v) then 0 else 1 : Fin k) = Goal.decision.label root by
      have one : (1 : Fin k).val = 1 := Nat.mod_eq_of_lt two
      by_cases zero : root.val = 0 <;> simp [Goal.label, right, zero, one, -Fin.val_eq_zero_iff]]
    exact answers_stop root
  | succ t ih =>
    obtain ⟨bits, same, reads⟩ := readRow_answers I v accepted (D.value I (left D v)) (List.finRange k)
    refine evaluate_answers full.inner.2.1 (ih (accepted := bits) full.inner.2.2 ?_ fun h => answers (reads h))
    rw [same _ (by simp), ← right, Dag.value_eq I v, full.thrifty]
    simp

theorem descend_asksOnce {S : Variable k → Prop} {above : Nat → Prop} (tree : D.IsTree) (full : IsFull D v (h + t))
    (own : ∀ q, D.Below v q.node ∨ above q.node → S q) (apart : ∀ u, D.Below v u → ¬above u)
    (once : ∀ {next} {T : Variable k → Prop}, (∀ bits, (next bits).AsksOnce fun q => T q ∧ ¬above q.node) →
      (∀ q, above q.node → T q) → (rows next).AsksOnce T) : (descend D h t v rows).AsksOnce S := by
  induction t generalizing v rows S above with
  | zero =>
    exact once (fun _ => evaluate_asksOnce tree full (fun _ q => (absurd · (Goal.label_ne_query _ _ q))) (by grind)) (by grind)
  | succ t ih =>
    have forks : D.Forks v (left D v) (right D v) := .inl full.inner.1
    have facts (u) := And.intro (forks.below (u := u)) (And.intro (forks.symm.below (u := u)) (tree.disjoint (u := u) forks))
    have := And.intro (@Dag.Below.refl D v) (And.intro forks.not_below forks.symm.not_below)
    refine evaluate_asksOnce tree full.inner.2.1 (fun _ => ?_) (by grind)
    refine ih (above := fun u => above u ∨ u = v) full.inner.2.2 (by grind) (by grind) fun later own => ?_
    exact once (fun _ => readRow_asksOnce (List.nodup_finRange k) (fun _ => (later _).mono (by grind)) (by grind)) (by grind)

/-- The states up to the test, if reading the rows above takes `reading`. -/
def descentSize (k h : Nat) : (t reading : Nat) → Nat
  | 0, reading => reading
  | t + 1, reading => ((k + 1) ^ (h + t + 1) - k) + k * descentSize k h t (reading + 2 ^ k * (2 ^ k - 1))

theorem descend_leads (full : IsFull D v (h + t)) : ∃ last, IsFull D last h ∧ ∀ (rows : Rows k) reading,
    (∀ next : Nat → Chart k, (∀ bits, (next bits).IsState) →
      (rows next).IsState ∧ Leads (IsPlain D) (· = rows next) (∃ bits < 2 ^ k, · = next bits) reading) →
    (descend D h t v rows).IsState ∧
      Leads (IsPlain D) (· = descend D h t v rows) (∃ bits < 2 ^ k, · = test D h last bits) (descentSize k h t reading) := by
  induction t generalizing v with
  | zero => exact ⟨v, full, fun _ _ leads => leads _ fun _ => evaluate_isState⟩
  | succ t ih =>
    obtain ⟨last, isFull, rest⟩ := ih full.inner.2.2
    refine ⟨last, isFull, fun rows reading leads => ?_⟩
    have each (a : Fin k) := rest (fun next => rows fun accepted => readRow v accepted a (List.finRange k) next) _ fun next states =>
      have above := leads _ fun _ => readRow_isState _ states
      ⟨above.1, above.2.trans (n := 2 ^ k * (2 ^ k - 1)) <| .each fun _ _ => by simpa using readRow_leads full (List.finRange k) states⟩
    exact ⟨evaluate_isState, (evaluate_leads_plainly full.inner.2.1 (each · |>.1)).trans (.values (each · |>.2))⟩

theorem exists_descending (two : 2 ≤ k) (tree : D.IsTree) (full : IsFull D D.root (h + t)) :
    ∃ P : Program D k, P.Decides ∧ P.Deterministic ∧ P.SyntacticReadOnce ∧
      P.size ≤ descentSize k h t 0 + (2 ^ k * ((k + 1) ^ (h + 1) - k) + k) := by
  obtain ⟨last, isFull, leads⟩ := descend_leads (k := k) full
  obtain ⟨start, leads⟩ := leads (· 1) 0 fun _ states =>
    ⟨states 1, .free fun _ _ same starts => ⟨_, ⟨1, Nat.one_lt_two_pow (by omega), same⟩, starts⟩⟩
  have tests := Leads.each (m := 2 ^ k) (first := fun bits chart => chart = test (k := k) D h last bits)
    (later := (∃ a : Fin k, · = stop (Goal.decision.label a))) fun _ _ =>
      (evaluate_leads_plainly isFull fun _ => ⟨_, _, rfl⟩).mono (fun _ => id) (fun _ ⟨_, same⟩ => ⟨_, same⟩) (Nat.le_refl _)
  obtain ⟨P, size, runs, deterministic⟩ := (leads.trans (tests.trans (leads_stop .decision))).deterministic start
  refine ⟨P, runs.solves (goal := .decision) fun I => ?_, deterministic, runs.once (S := fun _ => True) ?_, size⟩
  · exact descend_answers (accepted := 1) two full (propext Nat.testBit_one_eq_true_iff_self_eq_zero) id
  · exact descend_asksOnce (above := fun _ => False) tree full (by simp) (by simp) fun once _ => (once 1).mono fun _ => And.left

end Pebbling.Chart
