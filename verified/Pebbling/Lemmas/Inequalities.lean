/-!
# Linear inequalities

A sum of multiples of true inequalities is true. That is all that a proof by regions needs of
Farkas's lemma.
-/

namespace Pebbling.Regions

inductive Variable
  | black (node : Nat)
  | white (node : Nat)
  /-- The white that the node at work had before. -/
  | earlier
  deriving DecidableEq

abbrev Terms := List (Variable × Rat)

/-- The sum of the terms is at most the bound, or below it. -/
structure Inequality where
  terms : Terms := []
  bound : Rat := 0
  isStrict : Bool := false

def value (x : Variable → Rat) : Terms → Rat
  | [] => 0
  | term :: terms => term.2 * x term.1 + value x terms

def Inequality.Holds (q : Inequality) (x : Variable → Rat) : Prop :=
  value x q.terms ≤ q.bound ∧ (q.isStrict → value x q.terms < q.bound)

instance (q : Inequality) (x : Variable → Rat) : Decidable (q.Holds x) := by
  unfold Inequality.Holds
  infer_instance

variable {x y : Variable → Rat}

theorem Inequality.trivial_holds : Inequality.Holds {} x := by
  simp [Holds, value]

theorem value_mono {terms : Terms} (h : ∀ term ∈ terms, term.2 * y term.1 ≤ term.2 * x term.1) :
    value y terms ≤ value x terms := by
  induction terms with
  | nil => exact Rat.le_refl
  | cons term terms ih =>
    have := ih fun t ht => h t (List.mem_cons_of_mem _ ht)
    have := h term List.mem_cons_self
    simp only [value]
    grind

/-- Adds one term to terms that have each variable once. -/
def addTerm (v : Variable) (k : Rat) : Terms → Terms
  | [] => [(v, k)]
  | term :: terms => if term.1 = v then (v, term.2 + k) :: terms else term :: addTerm v k terms

theorem value_addTerm (v : Variable) (k : Rat) (terms : Terms) :
    value x (addTerm v k terms) = value x terms + k * x v := by
  induction terms <;> grind [addTerm, value]

def addTerms (factor : Rat) (sum : Terms) : Terms → Terms
  | [] => sum
  | term :: terms => addTerms factor (addTerm term.1 (factor * term.2) sum) terms

theorem value_addTerms (factor : Rat) (sum terms : Terms) :
    value x (addTerms factor sum terms) = value x sum + factor * value x terms := by
  induction terms generalizing sum with
  | nil => grind [addTerms, value]
  | cons term terms ih =>
    rw [addTerms, ih, value_addTerm, value]
    grind

def Inequality.add (sum : Inequality) (factor : Rat) (q : Inequality) : Inequality :=
  ⟨addTerms factor sum.terms q.terms, sum.bound + factor * q.bound, sum.isStrict || q.isStrict && 0 < factor⟩

theorem Inequality.Holds.add {sum q : Inequality} (h : sum.Holds x) {factor : Rat} (sign : 0 ≤ factor)
    (other : q.Holds x) : (sum.add factor q).Holds x := by
  have le := Rat.mul_le_mul_of_nonneg_left other.1 sign
  have lt (strict : q.isStrict) (pos : 0 < factor) := Rat.mul_lt_mul_of_pos_left (other.2 strict) pos
  obtain ⟨_, _⟩ := h
  simp only [Holds, Inequality.add, value_addTerms]
  grind

/-- So many times `goal` follows: no coefficient of it is larger, and its bound is no less. -/
def Inequality.implies (sum : Inequality) (factor : Rat) (goal : Inequality) : Bool :=
  let rest := sum.add (-factor) goal
  0 < factor && rest.terms.all (0 ≤ ·.2) && (rest.bound < 0 || rest.bound = 0 && (sum.isStrict || !goal.isStrict))

theorem value_nonneg (signs : ∀ v, 0 ≤ x v) {terms : Terms} (h : ∀ term ∈ terms, 0 ≤ term.2) :
    0 ≤ value x terms := by
  induction terms with
  | nil => exact Rat.le_refl
  | cons term terms ih =>
    exact Rat.add_nonneg (Rat.mul_nonneg (h term List.mem_cons_self) (signs _))
      (ih fun t ht => h t (List.mem_cons_of_mem _ ht))

theorem Inequality.Holds.implied {sum goal : Inequality} (h : sum.Holds x) (signs : ∀ v, 0 ≤ x v) {factor : Rat}
    (implies : sum.implies factor goal) : goal.Holds x := by
  simp only [Inequality.implies, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true] at implies
  obtain ⟨⟨pos, terms⟩, bound⟩ := implies
  have rest := value_nonneg signs terms
  simp only [Inequality.add, value_addTerms] at rest bound
  obtain ⟨_, _⟩ := h
  clear terms signs
  refine ⟨Rat.le_of_mul_le_mul_left ?_ pos, fun strict => (Rat.mul_lt_mul_left pos).1 ?_⟩ <;> grind

end Pebbling.Regions
