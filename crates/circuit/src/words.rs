//! Inputs for simulation, 64 at a time, with one in each bit of a word.

/// The word whose bit i is bit `place` of `first + i`, where `first` is a multiple of 64.
pub(crate) fn counting_word(first: usize, place: usize) -> u64 {
    const LOW_PLACES: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];
    match LOW_PLACES.get(place) {
        Some(&word) => word,
        None => u64::MAX * (first >> place & 1) as u64,
    }
}

/// A wide AND or OR is seldom moved by fair bits, so half of the words lean one way or the other.
pub(crate) fn random_word(round: usize, random: &mut fastrand::Rng) -> u64 {
    if round.is_multiple_of(2) {
        return random.u64(..);
    }
    let sparse = (0..2 + round / 4 % 6).fold(u64::MAX, |word, _| word & random.u64(..));
    if round % 4 == 1 { sparse } else { !sparse }
}
