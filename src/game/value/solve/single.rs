//! The value of a state that is a component by itself, as most states of most models are.

use super::form::{AIM, Form, Known, TIE, relative_width};
use crate::game::Player;
use crate::game::value::Bounds;

/// Buffers that serve one state after another.
#[derive(Default)]
pub(super) struct Single {
    weights: Vec<f64>,
    /// Each useful move with its estimate and its bounds, negated if the staller owns the state.
    options: Vec<(usize, f64, Bounds)>,
}

impl Single {
    /// Solves a state whose other successors are known. Fails if a number is out of the range of `f64`.
    pub fn solve(&mut self, form: &Form<'_>, state: usize, known: &mut Known) -> Option<()> {
        let sign = if form.game.player(state) == form.reacher { 1.0 } else { -1.0 };
        self.options.clear();
        for at in form.useful_moves(state, known) {
            let (estimate, bounds) = value_of(form, state, at, known, &mut self.weights)?;
            self.options.push((at, sign * estimate, bounds.times(sign)));
        }
        let greatest = |of: fn(&(usize, f64, Bounds)) -> f64| self.options.iter().map(of).reduce(f64::max);
        let estimate = greatest(|option| option.1)?;
        let best = Bounds { low: greatest(|option| option.2.low)?, high: greatest(|option| option.2.high)? };
        let mut bounds = best;
        if form.game.player(state) == Player::Controller {
            let scale = estimate.abs().max(form.floor);
            for &(at, own, Bounds { low, .. }) in &self.options {
                let is_harmless = low >= best.low - 16.0 * f64::EPSILON * scale
                    || relative_width(Bounds { low, ..best }, form.floor) <= AIM;
                known.progress[at] = low == best.low || own >= estimate - TIE * scale && is_harmless;
                bounds.low = if known.progress[at] { bounds.low.min(low) } else { bounds.low };
            }
        }
        known.set(state, sign * estimate, bounds.times(sign).within(form.range));
        Some(())
    }
}

fn value_of(form: &Form<'_>, state: usize, at: usize, known: &Known, weights: &mut Vec<f64>) -> Option<(f64, Bounds)> {
    weights.clear();
    let gain = form.weigh(state, at, weights)?;
    let (mut estimate, mut low, mut high, mut size) = (gain, gain, gain, gain.abs());
    let mut hull = Bounds { low: f64::INFINITY, high: f64::NEG_INFINITY };
    for (next, weight) in form.successors(state, at).zip(weights.iter()) {
        let bounds = known.bounds[next];
        estimate += weight * known.estimates[next];
        (low, high) = (low + weight * bounds.low, high + weight * bounds.high);
        size += weight * bounds.high.max(-bounds.low);
        hull = Bounds { low: hull.low.min(bounds.low), high: hull.high.max(bounds.high) };
    }
    // With `k` successors there are `4k + 7` roundings, each of half an epsilon.
    let error = (2 * weights.len() + 6) as f64 * f64::EPSILON * size + f64::MIN_POSITIVE;
    let bounds = Bounds { low: low - error, high: high + error };
    size.is_finite().then(|| (estimate, if gain == 0.0 { bounds.within(hull) } else { bounds }))
}
