import Pebbling.Lemmas.Inequalities
import Pebbling.Units.Scale

/-!
# Regions

A region is a set of configurations that is given by inequalities. If no move leaves a list of regions
while the load is below a bound, and the game cannot end in them, then every strategy reaches that
bound. The proof is about the specification itself, with no unit of pebble.
-/

namespace Pebbling.Regions

variable {G : Graph} {R : Rules} {C D : Configuration} {v : Nat} {nodes : List Nat}

/-- What every configuration of a game meets. -/
structure Sound (G : Graph) (C : Configuration) : Prop where
  sizes : C.black.size = G.nodes ∧ C.white.size = G.nodes ∧ C.visited.size = G.nodes
  amounts : ∀ u : Nat, 0 ≤ C.black[u]! ∧ 0 ≤ C.white[u]! ∧ C.black[u]! + C.white[u]! ≤ 1

/-- A removal or a guess. -/
structure Eases (C D : Configuration) : Prop where
  amounts : ∀ u : Nat, D.black[u]! ≤ C.black[u]! ∧ C.white[u]! ≤ D.white[u]!
  visited : D.visited = C.visited

/-- A placement or a confirmation on `v`. -/
structure Works (G : Graph) (R : Rules) (C D : Configuration) (v : Nat) : Prop where
  ready : ∀ c ∈ G.children v, c ≠ v ∧ C.black[c]! + C.white[c]! = 1
  others : ∀ u : Nat, u ≠ v →
    D.black[u]! ≤ C.black[u]! ∧ (R.slide = false → D.black[u]! = C.black[u]!) ∧ D.white[u]! = C.white[u]!
  visited : ∀ u : Nat, D.visited[u]! → C.visited[u]! ∨ u = v ∧ D.black[v]! = 1

theorem empty_entries (u : Nat) : (Configuration.empty G).black[u]! = 0 ∧ (Configuration.empty G).white[u]! = 0 ∧
    (Configuration.empty G).visited[u]! = false := by
  by_cases h : u < G.nodes <;> simp [Configuration.empty, h] <;> rfl

theorem Sound.empty : Sound G (.empty G) :=
  ⟨by simp [Configuration.empty], fun u => by have := @empty_entries G u; grind⟩

theorem lifted_cases (u : Nat) {lifts : List (Nat × Rat)} (h : ∀ l ∈ lifts, 0 < l.2) :
    0 ≤ lifted u lifts ∧ (lifted u lifts = 0 ∨ ∃ l ∈ lifts, l.1 = u) := by
  induction lifts with
  | nil => simp [lifted]
  | cons l lifts ih =>
    have ⟨sign, cases⟩ := ih fun l hl => h l (List.mem_cons_of_mem _ hl)
    have := h l List.mem_cons_self
    by_cases same : l.1 = u
    · exact ⟨by simp [lifted, same] at sign ⊢; grind, .inr ⟨l, List.mem_cons_self, same⟩⟩
    · rw [show lifted u (l :: lifts) = lifted u lifts by simp [lifted, same]]
      exact ⟨sign, cases.imp id fun ⟨l, hl, eq⟩ => ⟨l, List.mem_cons_of_mem _ hl, eq⟩⟩

theorem Sound.place (sound : Sound G C) (below : ∀ v < G.nodes, ∀ c ∈ G.children v, c < v) {a : Rat}
    {lifts : List (Nat × Rat)} (allowed : Allowed G R C (.place v a lifts)) :
    Sound G (C.after (.place v a lifts)) ∧ Works G R C (C.after (.place v a lifts)) v := by
  obtain ⟨hv, amount, ready, room, _, lifting⟩ := allowed
  have ⟨⟨blacks, whites, seen⟩, amounts⟩ := sound
  have pos := amount.pos
  have ⟨size, entry⟩ := lift_spec (C.black.modify v (· + a)) lifts fun l hl => by
    have := below v hv _ (lifting l hl).2.2.1
    simp only [Array.size_modify]
    omega
  have gone (u : Nat) : 0 ≤ lifted u lifts ∧ (lifted u lifts = 0 ∨ u ≠ v ∧ R.slide ∧ lifted u lifts ≤ C.black[u]!) := by
    have ⟨sign, cases⟩ := lifted_cases u fun l hl => (lifting l hl).2.2.2.1.pos
    refine ⟨sign, cases.imp id fun ⟨l, hl, eq⟩ => eq ▸ ?_⟩
    exact ⟨Nat.ne_of_lt (below v hv _ (lifting l hl).2.2.1), (lifting l hl).1, (lifting l hl).2.2.2.2.1⟩
  simp only [getElem!_modify C.black _ (show v < _ by omega)] at entry
  have children (c) (hc : c ∈ G.children v) := And.intro (Nat.ne_of_lt (below v hv c hc)) (ready c hc)
  clear lifting amount below ready
  refine ⟨⟨by simp [Configuration.after, size, blacks, whites, seen], fun u => ?_⟩, children, fun u _ => ?_, fun u => ?_⟩
  all_goals
    simp only [Configuration.after, entry, getElem!_modify C.visited _ (show v < _ by omega)]
    have := gone u
    have := gone v
    have := amounts u
    clear gone amounts entry children size sound
    grind

/-- Every move eases, or works on a node. -/
theorem Sound.after (sound : Sound G C) (below : ∀ v < G.nodes, ∀ c ∈ G.children v, c < v) {move : Move}
    (allowed : Allowed G R C move) :
    Sound G (C.after move) ∧ (Eases C (C.after move) ∨ ∃ v, Works G R C (C.after move) v) := by
  have ⟨⟨blacks, whites, seen⟩, amounts⟩ := sound
  cases move with
  | place v a lifts => exact (sound.place below allowed).imp id (.inr ⟨v, ·⟩)
  | remove v a =>
    obtain ⟨hv, amount, held, -⟩ := allowed
    have pos := amount.pos
    refine ⟨⟨by simp [Configuration.after, blacks, whites, seen], fun u => ?_⟩, .inl ⟨fun u => ?_, rfl⟩⟩
    all_goals
      simp only [Configuration.after, getElem!_modify C.black _ (show v < _ by omega)]
      have := amounts u
      clear amounts amount below
      grind
  | guess v a =>
    obtain ⟨hv, amount, -, room⟩ := allowed
    have pos := amount.pos
    refine ⟨⟨by simp [Configuration.after, blacks, whites, seen], fun u => ?_⟩, .inl ⟨fun u => ?_, rfl⟩⟩
    all_goals
      simp only [Configuration.after, getElem!_modify C.white _ (show v < _ by omega)]
      have := amounts u
      clear amounts amount below
      grind
  | confirm v a =>
    obtain ⟨hv, amount, -, ready, held⟩ := allowed
    have pos := amount.pos
    refine ⟨⟨by simp [Configuration.after, blacks, whites, seen], fun u => ?_⟩,
      .inr ⟨v, fun c hc => ⟨Nat.ne_of_lt (below v hv c hc), ready c hc⟩, fun u _ => ?_, fun _ => .inl⟩⟩
    all_goals
      simp only [Configuration.after, getElem!_modify C.white _ (show v < _ by omega)]
      have := amounts u
      clear amounts amount below ready
      grind

/-- The configuration as a point. -/
def point (C : Configuration) (earlier : Rat := 0) : Variable → Rat
  | .black u => C.black[u]!
  | .white u => C.white[u]!
  | .earlier => earlier

/-- The point at which the game ends. -/
def lastPoint (G : Graph) (R : Rules) : Variable → Rat
  | .black u => if R.ending = .keep ∧ u ∈ G.targets then 1 else 0
  | _ => 0

theorem Sound.point_of_finished (sound : Sound G C) (finished : Finished G R C) : point C = lastPoint G R := by
  have outside (u : Nat) (h : ¬u < G.nodes) : C.black[u]! = 0 ∧ C.white[u]! = 0 := by
    simp [sound.sizes.1, sound.sizes.2.1, h]
    rfl
  funext x
  rcases x with u | u | _
  case earlier => rfl
  all_goals
    have := outside u
    have := finished.1 u
    have := finished.2 u
    simp only [point, lastPoint]
    clear outside finished
    grind

/-- That the nodes hold less than the bound. -/
def loadBelow (nodes : List Nat) (bound : Rat) : Inequality :=
  ⟨nodes.flatMap fun u => [(.black u, 1), (.white u, 1)], bound, true⟩

theorem sum_without (f : Nat → Rat) (signs : ∀ u, 0 ≤ f u) (distinct : nodes.Nodup) (n : Nat) :
    (nodes.map f).sum ≤ ((nodes.filter (· ≠ n)).map f).sum + f n := by
  induction nodes with
  | nil => have := signs n; simp; grind
  | cons u nodes ih =>
    have ⟨fresh, rest⟩ := List.nodup_cons.1 distinct
    by_cases same : u = n
    · rw [List.filter_cons_of_neg (by simp [same]), List.filter_eq_self.2 (by grind)]
      simp only [List.map_cons, List.sum_cons, same]
      grind
    · have := ih rest
      rw [List.filter_cons_of_pos (by simp [same])]
      simp only [List.map_cons, List.sum_cons]
      grind

theorem sum_le_range (f : Nat → Rat) (signs : ∀ u, 0 ≤ f u) (n : Nat) (distinct : nodes.Nodup)
    (inside : ∀ u ∈ nodes, u < n) : (nodes.map f).sum ≤ ((List.range n).map f).sum := by
  induction n generalizing nodes with
  | zero => simp [List.eq_nil_iff_forall_not_mem.2 fun u hu => Nat.not_lt_zero u (inside u hu)]
  | succ n ih =>
    have := ih (distinct.filter (· ≠ n)) (by grind)
    have := sum_without f signs distinct n
    simp only [List.range_succ, List.map_append, List.sum_append, List.map_cons, List.map_nil, List.sum_cons,
      List.sum_nil]
    grind

/-- What the proof is about. The checker tests each of its hypotheses. -/
structure Setting (G : Graph) (R : Rules) where
  /-- Those that the inequalities may speak of. -/
  nodes : List Nat
  /-- The one that a pending region waits for. -/
  target : Nat
  bound : Rat
  distinct : nodes.Nodup
  inside : ∀ u ∈ nodes, u < G.nodes
  ones : ∀ u ∈ List.range G.nodes, G.size u = 1
  below : ∀ v < G.nodes, ∀ c ∈ G.children v, c < v

/-- A configuration of a game that stays below the bound. -/
structure Setting.Within (S : Setting G R) (C : Configuration) : Prop where
  sound : Sound G C
  load : C.load G < S.bound

variable {S : Setting G R}

theorem Setting.Within.holds (h : S.Within C) (earlier : Rat) : (loadBelow S.nodes S.bound).Holds (point C earlier) := by
  have sum (nodes : List Nat) :
      value (point C earlier) (loadBelow nodes S.bound).terms = (nodes.map fun u => C.black[u]! + C.white[u]!).sum := by
    induction nodes with
    | nil => rfl
    | cons u nodes ih =>
      simp only [loadBelow, List.flatMap_cons, List.cons_append, List.nil_append, value, List.map_cons,
        List.sum_cons] at ih ⊢
      rw [ih]
      simp only [point]
      grind
  have le := sum_le_range (fun u => C.black[u]! + C.white[u]!)
    (fun u => Rat.add_nonneg (h.sound.amounts u).1 (h.sound.amounts u).2.1) G.nodes S.distinct S.inside
  have load := h.load
  rw [Configuration.load, List.map_congr_left fun u hu => by rw [S.ones u hu, Rat.mul_one]] at load
  have lt := Std.lt_of_le_of_lt le load
  rw [Inequality.Holds, sum]
  exact ⟨Rat.le_of_lt lt, fun _ => lt⟩

def capacity (u : Nat) : Inequality := { terms := [(.black u, 1), (.white u, 1)], bound := 1 }

theorem Sound.capacity (sound : Sound G C) (u : Nat) (earlier : Rat) : (capacity u).Holds (point C earlier) := by
  have := sound.amounts u
  simp only [Inequality.Holds, Regions.capacity, value, point]
  grind

/-- What a term becomes once `v` has been worked on, and what it then takes off the bound. -/
def carry (G : Graph) (v : Nat) : Variable × Rat → (Variable × Rat) × Rat
  | (.black u, k) =>
    if u = v then ((.black u, 0), 0) else if u ∈ G.children v then ((.white u, -k), k) else ((.black u, k), 0)
  | (.white u, k) => ((if u = v then .earlier else .white u, k), 0)
  | (.earlier, _) => ((.earlier, 0), 0)

/-- What an inequality that held before work on `v` says afterwards. -/
def Inequality.carried (q : Inequality) (G : Graph) (v : Nat) : Inequality :=
  { q with terms := q.terms.map (carry G v · |>.1), bound := q.bound - (q.terms.map (carry G v · |>.2)).sum }

theorem Works.carried (works : Works G R C D v) (sound : Sound G C) {q : Inequality}
    (signs : ∀ u k, (.black u, k) ∈ q.terms → 0 ≤ k) (h : q.Holds (point C)) :
    (q.carried G v).Holds (point D C.white[v]!) := by
  suffices value (point D C.white[v]!) (q.terms.map (carry G v · |>.1)) + (q.terms.map (carry G v · |>.2)).sum ≤
      value (point C) q.terms by
    obtain ⟨_, _⟩ := h
    simp only [Inequality.Holds, Inequality.carried]
    grind
  generalize q.terms = terms at signs
  induction terms with
  | nil => simp [value]; grind
  | cons term terms ih =>
    have rest := ih fun u k mem => signs u k (List.mem_cons_of_mem _ mem)
    suffices (carry G v term).1.2 * point D C.white[v]! (carry G v term).1.1 + (carry G v term).2 ≤
        term.2 * point C 0 term.1 by
      simp only [List.map_cons, List.sum_cons, value]
      clear ih signs
      grind
    clear ih rest h
    obtain ⟨u | u | _, k⟩ := term
    · have sign := signs u k List.mem_cons_self
      by_cases own : u = v
      · have := Rat.mul_nonneg sign (sound.amounts u).1
        simp only [carry, if_pos own, point]
        grind
      · have ⟨less, _, white⟩ := works.others u own
        by_cases child : u ∈ G.children v
        · have full : C.black[u]! = 1 - C.white[u]! := by have := (works.ready u child).2; grind
          simp only [carry, if_neg own, if_pos child, point, white, full]
          grind
        · simpa [carry, own, child, point, Rat.add_zero] using Rat.mul_le_mul_of_nonneg_left less sign
    · by_cases own : u = v
      · simp [carry, own, point, Rat.add_zero]
      · simp [carry, own, point, Rat.add_zero, (works.others u own).2.2]
    · simp [carry, point, Rat.add_zero]

/-- A term of a region: less black or more white does not raise it. -/
def IsMonotone (nodes : List Nat) : Variable × Rat → Prop
  | (.black u, k) => u ∈ nodes ∧ 0 ≤ k
  | (.white u, k) => u ∈ nodes ∧ k ≤ 0
  | (.earlier, _) => False

instance (term : Variable × Rat) : Decidable (IsMonotone nodes term) := by
  obtain ⟨_ | _ | _, _⟩ := term <;> unfold IsMonotone <;> infer_instance

structure Region (S : Setting G R) where
  /-- Whether the target has never been fully black. -/
  isPending : Bool
  rows : List Inequality
  monotone : ∀ q ∈ rows, ∀ term ∈ q.terms, IsMonotone S.nodes term
  /-- The game cannot end in it. -/
  unfinished : if isPending then R.ending = .visit ∧ S.target ∈ G.targets
    else ¬∀ q ∈ loadBelow S.nodes S.bound :: rows, q.Holds (lastPoint G R)

def Region.Has (r : Region S) (x : Variable → Rat) : Prop := ∀ q ∈ r.rows, q.Holds x

def Region.mentions (r : Region S) (u : Nat) : Bool :=
  r.rows.any (·.terms.any fun term => term.1 = .black u || term.1 = .white u)

theorem Region.Has.mono {r : Region S} {earlier later : Rat} (h : r.Has (point C earlier))
    (eased : ∀ u ∈ S.nodes, r.mentions u → D.black[u]! ≤ C.black[u]! ∧ C.white[u]! ≤ D.white[u]!) :
    r.Has (point D later) := by
  intro q hq
  suffices value (point D later) q.terms ≤ value (point C earlier) q.terms by
    obtain ⟨_, _⟩ := h q hq
    unfold Inequality.Holds
    clear h eased
    grind
  refine value_mono fun term mem => ?_
  have monotone := r.monotone q hq term mem
  have mentions {u} (eq : term.1 = .black u ∨ term.1 = .white u) : r.mentions u :=
    List.any_eq_true.2 ⟨q, hq, List.any_eq_true.2 ⟨term, mem, by simpa using eq⟩⟩
  obtain ⟨u | u | _, k⟩ := term
  · exact Rat.mul_le_mul_of_nonneg_left (eased u monotone.1 (mentions (.inl rfl))).1 monotone.2
  · have sign : 0 ≤ -k := by have := monotone.2; grind
    have := Rat.mul_le_mul_of_nonneg_left (eased u monotone.1 (mentions (.inr rfl))).2 sign
    simp only [point]
    clear h eased mentions
    grind
  · exact monotone.elim

/-- Work on `v` from the region. It `finishes` if it is known to leave `v` fully black. -/
structure Region.Step (r : Region S) (v : Nat) (finishes : Bool) (C D : Configuration) : Prop where
  before : S.Within C
  after : S.Within D
  works : Works G R C D v
  has : r.Has (point C)
  full : finishes → D.black[v]! = 1

/-- Each such step ends in one of the regions. -/
def Region.Leads (r : Region S) (regions : List (Region S)) (v : Nat) (finishes : Bool) : Prop :=
  ∃ next ∈ regions, (next.isPending → r.isPending ∧ finishes = false) ∧
    ∀ C D, r.Step v finishes C D → next.Has (point D)

def Region.Closed (r : Region S) (regions : List (Region S)) : Prop :=
  (∀ v ∈ S.nodes.filter r.mentions, r.Leads regions v false) ∧ (r.isPending → r.Leads regions S.target true)

def Inside (regions : List (Region S)) (C : Configuration) : Prop :=
  ∃ r ∈ regions, r.Has (point C) ∧ (r.isPending → ¬C.visited[S.target]!)

variable {regions : List (Region S)}

theorem Inside.work (h : Inside regions C) (closed : ∀ r ∈ regions, r.Closed regions) (before : S.Within C)
    (after : S.Within D) (works : Works G R C D v) : Inside regions D := by
  obtain ⟨r, mem, has, pending⟩ := h
  by_cases visit : r.isPending ∧ D.visited[S.target]!
  · obtain ⟨rfl, full⟩ := (works.visited _ visit.2).resolve_left (pending visit.1)
    obtain ⟨next, mem, done, leads⟩ := (closed r mem).2 visit.1
    exact ⟨next, mem, leads C D ⟨before, after, works, has, fun _ => full⟩, fun h => nomatch (done h).2⟩
  have still (h : r.isPending) : ¬D.visited[S.target]! := fun seen => visit ⟨h, seen⟩
  by_cases mentioned : v ∈ S.nodes.filter r.mentions
  · obtain ⟨next, mem, done, leads⟩ := (closed r mem).1 v mentioned
    exact ⟨next, mem, leads C D ⟨before, after, works, has, nofun⟩, fun h => still (done h).1⟩
  · refine ⟨r, mem, has.mono fun u listed mentions => ?_, still⟩
    have ⟨black, _, white⟩ := works.others u fun same => mentioned (same ▸ List.mem_filter.2 ⟨listed, mentions⟩)
    exact ⟨black, white ▸ Rat.le_refl⟩

/-- **Regions.** From within a closed list, every way to finish the game reaches the bound. -/
theorem Inside.bound_le (h : Inside regions C) (closed : ∀ r ∈ regions, r.Closed regions) (sound : Sound G C)
    {moves : List Move} (legal : LegalFrom G R C moves) : S.bound ≤ peakFrom G C moves := by
  refine Rat.not_lt.1 fun less => ?_
  induction moves generalizing C with
  | nil =>
    obtain ⟨r, _, has, pending⟩ := h
    have unfinished := r.unfinished
    split at unfinished
    next isPending => exact pending isPending (by simpa [unfinished.1] using legal.1 _ unfinished.2)
    next =>
      rw [← sound.point_of_finished legal] at unfinished
      exact unfinished (List.forall_mem_cons.2 ⟨Setting.Within.holds ⟨sound, less⟩ 0, has⟩)
  | cons move moves ih =>
    have ⟨next, kind⟩ := sound.after S.below legal.1
    have ⟨now, later⟩ : C.load G < S.bound ∧ peakFrom G (C.after move) moves < S.bound := by
      simp only [peakFrom] at less
      clear ih kind closed
      grind
    have soon : (C.after move).load G < S.bound := by
      cases moves <;> simp only [peakFrom] at later <;> clear ih kind closed less <;> grind
    refine ih ?_ next legal.2 later
    obtain eases | ⟨v, works⟩ := kind
    · obtain ⟨r, mem, has, pending⟩ := h
      exact ⟨r, mem, has.mono fun u _ _ => eases.amounts u, eases.visited ▸ pending⟩
    · exact h.work closed ⟨sound, now⟩ ⟨next, soon⟩ works

end Pebbling.Regions
