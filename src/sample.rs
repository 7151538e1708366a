//! Samples and random choices that are the same in every run and on every machine.

/// SplitMix64. Trees depend on its exact output, so it is not left to another crate's versions.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ (bits >> 31)
    }

    /// A number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.next()) * bound as u128) >> 64) as usize
    }

    /// True in `chance` of 100 draws.
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// A position, each with a chance in proportion to its weight.
    pub fn weighted(&mut self, mut weights: impl Iterator<Item = usize> + Clone) -> usize {
        let mut draw = self.below(weights.clone().sum());
        weights.position(|weight| draw.checked_sub(weight).map(|rest| draw = rest).is_none()).unwrap_or(0)
    }

    /// A number from 0 up to, but not including, 1.
    pub fn unit(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Up to `count` items in their order, one from each of as many equal stretches. The place within
/// a stretch is random, because a fixed stride would fall in step with a table's own periods.
pub(crate) fn spread<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    if items.len() <= count {
        return items.to_vec();
    }
    let mut random = Random::new(items.len() as u64);
    let border = |stretch: usize| (stretch as u64 * items.len() as u64 / count as u64) as usize;
    (0..count).map(|at| items[border(at) + random.below(border(at + 1) - border(at))]).collect()
}

/// Each of `0..count` once, in an order that jumps about and depends on `round`.
pub(crate) fn scattered(count: usize, round: usize) -> impl Iterator<Item = usize> {
    let size = count.next_power_of_two();
    let step = (size as f64 * 0.618) as usize | 1;
    (0..size).map(move |at| at.wrapping_add(round * 7).wrapping_mul(step) & (size - 1)).filter(move |&at| at < count)
}
