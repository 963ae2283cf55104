//! The lemmas that a check can rely on. The `README.md` here has each under this name.

use pebbling_model::text::named_enum;

named_enum! {
    pub(super) enum Lemma as "lemma" {
        Restriction = "restriction",
        Windows = "windows",
        Symmetry = "symmetry",
        BackwardPlay = "backward play",
        DroppedMarks = "dropped marks",
        Dominance = "dominance",
        HarmlessPlacements = "harmless placements",
        SeveralTargets = "several targets",
        EarlyTransfers = "early transfers",
        MovesLeft = "moves left",
        Regions = "regions",
        Moments = "moments",
        Segments = "segments",
    }
}
