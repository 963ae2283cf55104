import Pebbling.Branching.Trees.Programs

/-!
# The one-hot catalytic program

It is that of Cook and Mertz (2020), which `compile --catalytic` writes for small `k`. Three registers have a bit for
each value. A node's steps flip the bit of its value in one register, whatever the other two hold, and leave those as they
were. They flip each child's bit twice, and each time add up all products of the two registers, so that all but one cancel.
-/

namespace Pebbling.Catalytic

open Chart

variable {D : Dag} {k h v : Nat} {I : Input k} {out x y : Fin 3}

abbrev Registers (k : Nat) := Fin 3 → Fin k → Bool

/-- Adds `bits` to one register, modulo 2. -/
def add (R : Registers k) (register : Fin 3) (bits : Fin k → Bool) : Registers k :=
  fun r z => R r z ^^ (r = register && bits z)

theorem add_of_ne {r s : Fin 3} (other : r ≠ s) (R : Registers k) (bits : Fin k → Bool) : add R s bits r = R r := by
  funext z
  simp [add, other]

/-- A query, and what its answer does to the registers. -/
abbrev Step (k : Nat) := Variable k × (Registers k → Fin k → Registers k)

def products (v : Nat) (out x y : Fin 3) (entries : List (Fin k × Fin k)) : List (Step k) :=
  entries.map fun e => (⟨v, [e.1, e.2]⟩, fun R z => add R out fun a => z = a && R x e.1 && R y e.2)

def steps (D : Dag) (k : Nat) : (h v : Nat) → (out x y : Fin 3) → List (Step k)
  | 0, v, out, _, _ => [(⟨v, []⟩, fun R z => add R out (z = ·))]
  | h + 1, v, out, x, y =>
    let half := steps D k h (left D v) x y out ++ products v out x y (allPairs k k) ++
      steps D k h (right D v) y out x ++ products v out x y (allPairs k k)
    half ++ half

def effect (I : Input k) (steps : List (Step k)) (R : Registers k) : Registers k :=
  steps.foldl (fun R step => step.2 R (I step.1)) R

theorem effect_append (first second : List (Step k)) (R : Registers k) :
    effect I (first ++ second) R = effect I second (effect I first R) := List.foldl_append

/-- The sum, over the entries that have the value `z`, of the products of two registers' bits. -/
def sum (I : Input k) (v : Nat) (X Y : Fin k → Bool) : List (Fin k × Fin k) → Fin k → Bool
  | [], _ => false
  | e :: entries, z => (I ⟨v, [e.1, e.2]⟩ = z && X e.1 && Y e.2) ^^ sum I v X Y entries z

theorem effect_products (apart : x ≠ out ∧ y ≠ out) (entries : List (Fin k × Fin k)) (R : Registers k) :
    effect I (products v out x y entries) R = add R out (sum I v (R x) (R y) entries) := by
  induction entries generalizing R with
  | nil => funext r z; simp [effect, products, add, sum]
  | cons e entries ih =>
    refine (ih _).trans ?_
    simp only [add_of_ne apart.1, add_of_ne apart.2]
    funext r z
    by_cases isOut : r = out <;> simp [add, sum, isOut]

/-- Of the four sums with and without each child's bit, one product is left. -/
theorem sums_cancel (X Y : Fin k → Bool) (a b z : Fin k) {entries : List (Fin k × Fin k)} (distinct : entries.Nodup) :
    let X' := fun c => X c ^^ decide (a = c)
    let Y' := fun c => Y c ^^ decide (b = c)
    (sum I v X' Y entries z ^^ sum I v X' Y' entries z ^^ sum I v X Y' entries z ^^ sum I v X Y entries z) =
      (decide ((a, b) ∈ entries) && decide (I ⟨v, [a, b]⟩ = z)) := by
  induction entries with
  | nil => simp [sum]
  | cons e entries ih =>
    have ⟨new, distinct⟩ := List.nodup_cons.1 distinct
    have ih := ih distinct
    obtain ⟨c, d⟩ := e
    simp only [sum] at ih ⊢
    by_cases first : a = c <;> by_cases second : b = d <;> cases X c <;> cases Y d <;> grind

theorem effect_steps (full : IsFull D v h) (apart : out ≠ x ∧ x ≠ y ∧ y ≠ out) (R : Registers k) :
    effect I (steps D k h v out x y) R = add R out (D.value I v = ·) := by
  induction h generalizing v out x y R with
  | zero => simp [effect, steps, Dag.value_eq, Dag.thrifty, full.leaf]
  | succ h ih =>
    have first := @ih _ x y out full.inner.2.1 (by grind)
    have second := @ih _ y out x full.inner.2.2 (by grind)
    have own (r : Fin 3) (R : Registers k) (bits) : add R r bits r = fun z => R r z ^^ bits z := by funext z; simp [add]
    simp only [steps, effect_append, first, second, effect_products ⟨apart.1.symm, apart.2.2⟩, own, add_of_ne apart.1.symm,
      add_of_ne apart.2.1, add_of_ne apart.2.1.symm, add_of_ne apart.2.2, Bool.xor_assoc, Bool.xor_self, Bool.xor_false]
    funext r z
    have cancel := sums_cancel (I := I) (v := v) (R x) (R y) (D.value I (left D v)) (D.value I (right D v)) z (nodup_allPairs k k)
    simp only [mem_allPairs, decide_true, Bool.true_and, ← full.thrifty, ← Dag.value_eq] at cancel
    simp only [add, ← cancel]
    by_cases isOut : r = out
    · simp [isOut, apart.1, apart.2.2.symm]
    · cases R r z <;> simp [isOut] <;> grind

theorem length_steps : 3 * (steps D k h v out x y).length + 4 * (k * k) = 4 ^ h * (3 + 4 * (k * k)) := by
  induction h generalizing v out x y with
  | zero => simp [steps]
  | succ h ih =>
    have := @ih (left D v) x y out
    have := @ih (right D v) y out x
    simp only [steps, products, List.length_append, List.length_map, length_allPairs]
    grind

theorem steps_have (full : IsFull D v h) : ∀ step ∈ steps D k h v out x y, D.Has step.1 := by
  induction h generalizing v out x y with
  | zero => simp [steps, Dag.Has, full.2, full.leaf]
  | succ h ih =>
    have own : ∀ step ∈ products v out x y (allPairs k k), D.Has step.1 := List.forall_mem_map.2 fun _ _ => full.has ..
    have half := And.intro (And.intro (And.intro (@ih _ x y out full.inner.2.1) own) (@ih _ y out x full.inner.2.2)) own
    simpa only [steps, List.forall_mem_append] using And.intro half half

def run (finish : Registers k → Label k) : List (Step k) → Registers k → Chart k
  | [], R => stop (finish R)
  | step :: rest, R => ask step.1 fun z => run finish rest (step.2 R z)

theorem run_isState (finish : Registers k → Label k) (steps : List (Step k)) (R : Registers k) : (run finish steps R).IsState := by
  cases steps <;> exact ⟨_, _, rfl⟩

theorem exists_contents (R : Registers k) : ∃ bits < 8 ^ k, R = fun r z => bits.testBit (3 * z.val + r.val) := by
  obtain ⟨bits, same⟩ := exists_number (3 * k) fun j => if small : j / 3 < k then R ⟨j % 3, by omega⟩ ⟨j / 3, small⟩ else false
  refine ⟨bits, by simpa [Nat.pow_mul] using bits.2, ?_⟩
  funext r z
  rw [same _ (by omega), dif_pos (by omega)]
  congr <;> exact Fin.ext (by simp only; omega)

theorem exists_program [NeZero k] (full : IsFull D D.root h) : ∃ P : Program D k, P.Computes ∧ P.Deterministic ∧
    P.size ≤ (4 ^ h * (3 + 4 * (k * k)) - 4 * (k * k)) / 3 * 8 ^ k + k := by
  let answer (R : Registers k) : Fin k := ((List.finRange k).find? (R 0)).getD 0
  let chart := run fun R => .output (answer R)
  have leads (steps : List (Step k)) (has : ∀ step ∈ steps, D.Has step.1) :
      Leads (IsPlain D) (∃ R, · = chart steps R) (fun _ => False) (steps.length * 8 ^ k + k) := by
    induction steps with
    | nil =>
      exact (leads_stop .value).mono (fun _ found => found.elim fun R same => ⟨answer R, same⟩) (fun _ => id) (by simp)
    | cons step rest ih =>
      have own (R : Registers k) : Leads (IsPlain D) (· = chart (step :: rest) R) (∃ R, · = chart rest R) 1 :=
        .state (isPlain_ask _ _ (has step (by simp)) fun _ => run_isState ..) fun _ => .inl ⟨_, rfl⟩
      refine ((Leads.each (m := 8 ^ k) fun bits _ => own fun r z => bits.testBit (3 * z.val + r.val)).trans (ih (by grind))).mono
        ?_ (fun _ => id) (by rw [List.length_cons, Nat.succ_mul]; omega)
      rintro _ ⟨R, rfl⟩
      obtain ⟨bits, small, rfl⟩ := exists_contents R
      exact ⟨bits, small, rfl⟩
  have answers (I : Input k) (steps : List (Step k)) (R) : (chart steps R).Answers I (.output (answer (effect I steps R))) := by
    induction steps generalizing R with
    | nil => exact answers_stop (goal := .value) _
    | cons step rest ih => exact (ih _).ask
  have start := (leads _ (steps_have (out := 0) (x := 1) (y := 2) full)).mono
    (first' := (· = chart (steps D k h D.root 0 1 2) fun _ _ => false)) (fun _ same => ⟨_, same⟩) (fun _ => id) (Nat.le_refl _)
  obtain ⟨P, size, runs, deterministic⟩ := start.deterministic (run_isState ..)
  refine ⟨P, runs.solves (goal := .value) fun I => ?_, deterministic, ?_⟩
  · suffices answer (effect I (steps D k h D.root 0 1 2) fun _ _ => false) = D.value I D.root from this ▸ answers ..
    rw [effect_steps full (by decide)]
    cases found : (List.finRange k).find? (add (fun _ _ => false) 0 (D.value I D.root = ·) 0) with
    | none => simpa [add] using List.find?_eq_none.1 found (D.value I D.root) (List.mem_finRange _)
    | some z =>
      have same : D.value I D.root = z := by simpa [add] using List.find?_some found
      simp only [answer, found]
      exact same.symm
  · rwa [← length_steps (D := D) (v := D.root) (out := 0) (x := 1) (y := 2), Nat.add_sub_cancel, Nat.mul_div_cancel_left _ (by omega)]

end Pebbling.Catalytic
