//! The area under the ROC curve, by counting pairs.

/// The area under the ROC curve: the share of pairs of a Bad and a Good score in which the Good one
/// is higher. A tie counts half. It is 1 if there are no pairs.
///
/// ```
/// // The paper's figure.
/// assert_eq!(stratree::split::area_under_curve(&[4, 1], &[5, 3, 2]), 2.0 / 3.0);
/// ```
pub fn area_under_curve(bad: &[i64], good: &[i64]) -> f64 {
    area(&mut bad.to_vec(), &mut good.to_vec(), &mut Vec::new())
}

/// The same, but it overwrites the scores. `scratch` saves allocations.
pub(super) fn area(bad: &mut [i64], good: &mut [i64], scratch: &mut Vec<[u64; 2]>) -> f64 {
    let pairs = bad.len() as u64 * good.len() as u64;
    if pairs == 0 {
        return 1.0;
    }
    // Only scores where the classes overlap can be in a wrong pair, and good fits leave few.
    let lowest_good = good.iter().copied().fold(i64::MAX, i64::min);
    let highest_bad = bad.iter().copied().fold(i64::MIN, i64::max);
    let (bad, good) = (keep(bad, |score| score >= lowest_good), keep(good, |score| score <= highest_bad));
    let twice_wrong = if good.len() <= bad.len() {
        twice_below(good, bad, scratch)
    } else {
        2 * bad.len() as u64 * good.len() as u64 - twice_below(bad, good, scratch)
    };
    (2 * pairs - twice_wrong) as f64 / (2 * pairs) as f64
}

/// Like `Vec::retain`, without a branch to mispredict.
#[inline]
fn keep(scores: &mut [i64], wanted: impl Fn(i64) -> bool) -> &mut [i64] {
    let mut kept: usize = 0;
    for at in 0..scores.len() {
        let score = scores[at];
        scores[kept] = score;
        kept += usize::from(wanted(score));
    }
    &mut scores[..kept]
}

/// Over all pairs, 2 for each in which the one of `few` is lower, and 1 for each tie.
fn twice_below(few: &mut [i64], many: &[i64], ranks: &mut Vec<[u64; 2]>) -> u64 {
    const LANES: usize = 8;
    few.sort_unstable();
    // For each distinct value, what a score counts that ties with it, or lies just above it.
    ranks.clear();
    let mut start: usize = 0;
    for end in 1..=few.len() {
        if few.get(end) != Some(&few[start]) {
            few[ranks.len()] = few[start];
            ranks.push([(start + end) as u64, 2 * end as u64]);
            start = end;
        }
    }
    let distinct = &few[..ranks.len()];
    if distinct.is_empty() {
        return 0;
    }
    let count = |score: i64, at: usize| u64::from(score >= distinct[at]) * ranks[at][usize::from(score > distinct[at])];
    let (blocks, rest): (&[[i64; LANES]], &[i64]) = many.as_chunks();
    let mut total: u64 = 0;
    for block in blocks {
        // Several binary searches in step hide each other's latency.
        let (mut found, mut size): ([usize; LANES], usize) = ([0; LANES], distinct.len());
        while size > 1 {
            let half = size / 2;
            for (at, &score) in found.iter_mut().zip(block) {
                *at = std::hint::select_unpredictable(distinct[*at + half] <= score, *at + half, *at);
            }
            size -= half;
        }
        total += block.iter().zip(found).map(|(&score, at)| count(score, at)).sum::<u64>();
    }
    let find = |score: i64| distinct.partition_point(|&value| value <= score).saturating_sub(1);
    total + rest.iter().map(|&score| count(score, find(score))).sum::<u64>()
}
