import Pebbling.Lemmas.Restriction
import Pebbling.Search.Position

/-!
# Symmetry

A symmetry embeds a board in itself, so by restriction it maps plays to plays.
-/

namespace Pebbling

@[inline] def permute (images : Array Nat) (v : Nat) : Nat := images.getD v v

/-- A permutation of the nodes that keeps the edges, the targets and the weights. -/
structure Symmetry (B : Board) where
  images : Array Nat
  sources : Array Nat
  source_image : ∀ v, permute sources (permute images v) = v
  image_source : ∀ v, permute images (permute sources v) = v
  lt : ∀ v, permute sources v < B.n ↔ v < B.n
  embedding : Embedding B B (permute sources)
  image_edge : ∀ v, ∀ c ∈ B.children v, permute images c ∈ B.children (permute images v)
  target : ∀ v < B.n, B.isTarget (permute sources v) = B.isTarget v
  leaf : ∀ v < B.n, (B.children (permute sources v)).isEmpty = (B.children v).isEmpty

variable {B : Board}

/-- The symmetry with these images, if it is one. -/
def Symmetry.of? (B : Board) (images : Array Nat) : Option (Symmetry B) :=
  let sources := B.n.fold (fun v _ table => table.setIfInBounds (permute images v) v) (.replicate B.n 0)
  let σ := permute images
  let φ := permute sources
  if h : images.size = B.n ∧ sources.size = B.n ∧ isEmbedding B B φ σ ∧ isEmbedding B B σ φ ∧
      ∀ v < B.n, φ (σ v) = v ∧ σ (φ v) = v ∧ B.isTarget (φ v) = B.isTarget v ∧
        (B.children (φ v)).isEmpty = (B.children v).isEmpty then
    have ⟨_, _, embeds, inverse, each⟩ := h
    have embedding := embedding_of_isEmbedding embeds
    have fixed v (hv : ¬v < B.n) : σ v = v ∧ φ v = v := by simp [σ, φ, permute, *]
    some {
      images, sources, embedding
      source_image := fun v => by have := each v; have := fixed v; grind
      image_source := fun v => by have := each v; have := fixed v; grind
      lt := fun v => by have := embedding.lt v; have := fixed v; grind
      image_edge := fun v c hc => ((embedding_of_isEmbedding inverse).edge v c hc).2
      target := fun v hv => (each v hv).2.2.1
      leaf := fun v hv => (each v hv).2.2.2 }
  else none

namespace Symmetry

variable (σ : Symmetry B) {v : Nat} {marks : List Nat}

@[inline] def image (v : Nat) : Nat := permute σ.images v

def source (v : Nat) : Nat := permute σ.sources v

theorem image_eq_iff {u : Nat} : σ.image u = v ↔ u = σ.source v := by
  have := σ.source_image u
  have := σ.image_source v
  grind [image, source]

@[simp] theorem source_lt : σ.source v < B.n ↔ v < B.n := σ.lt v

@[simp] theorem count_map : (mapMarks σ.image marks).count v = marks.count (σ.source v) := by
  rw [mapMarks_perm.count_eq]
  induction marks <;> simp [List.count_cons, image_eq_iff, *]

@[simp] theorem mem_map : v ∈ mapMarks σ.image marks ↔ σ.source v ∈ marks := by
  simp only [← List.count_pos_iff, count_map]

theorem nodup_map (h : marks.Nodup) : (mapMarks σ.image marks).Nodup := by
  simp only [List.nodup_iff_count, count_map] at h ⊢
  exact fun _ => h _

/-- A cone's image holds the cone of its seeds' images. -/
theorem cone_source {seeds : Nat → Prop} (h : Cone B.children (fun v => seeds (σ.source v)) v) :
    Cone B.children seeds (σ.source v) :=
  h.least (closed := fun v => Cone B.children seeds (σ.source v)) (fun _ => .seed)
    fun v hv c hc => hv.child (σ.embedding.edge v c hc).2

/-- The state with each node's pebbles moved to its image. -/
def move (s : State) : State := s.restrict B σ.source

theorem move_spec {s : State} {U : Nat} (fits : Fits B U s) (v : Nat) :
    (σ.move s).b v = s.b (σ.source v) ∧ (σ.move s).w v = s.w (σ.source v) ∧
    ((σ.move s).seen v ↔ σ.source v < B.n ∧ s.seen (σ.source v)) := by
  have := fits.outside (σ.source v)
  have := σ.source_lt (v := v)
  grind [move, State.restrict]

theorem reach {s : State} {U k c : Nat} (h : Reach B U s k c) (valid : B.Valid) :
    Reach B U (σ.move s) k c :=
  h.restrict σ.embedding valid

theorem finish {s : State} {U k c : Nat} (h : Finish B U (Won B) s k c) (valid : B.Valid) :
    Finish B U (Won B) (σ.move s) k c :=
  h.restrict σ.embedding valid fun _ won =>
    won.restrict σ.embedding rfl fun v hv => (σ.target v hv).symm

end Symmetry

end Pebbling
