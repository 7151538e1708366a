//! The expected visits of a Markov chain, quickly and without proof.

use crate::game::lists::Lists;

const UNSEEN: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;
/// A component that has not settled after this many sweeps is estimated from the last.
const MAX_SWEEPS: usize = 3000;

/// A chain whose places are added in order, with buffers that are kept from one chain to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Chain {
    targets: Lists,
    probabilities: Vec<f64>,
    leaks: Vec<bool>,
    /// For each place, its expected visits. In a trap it is the chance of coming there at all.
    pub visits: Vec<f64>,
    /// The components that no play leaves, each with the chance of coming there.
    pub traps: Vec<(Vec<u32>, f64)>,
    numbers: Vec<u32>,
    /// The places, component by component, the last to be reached first.
    order: Vec<u32>,
    ends: Vec<usize>,
    inner: Vec<(u32, f64)>,
    members: Vec<Member>,
    waiting: Vec<f64>,
}

/// A place of the component that is being solved.
#[derive(Clone, Copy, Debug)]
struct Member {
    end_edge: usize,
    /// The visits that follow from one, by its loop alone.
    repeats: f64,
    /// The chance of leaving the component in one step.
    exit: f64,
    last: f64,
    total: f64,
}

impl Chain {
    pub fn clear(&mut self) {
        self.targets.clear();
        self.probabilities.clear();
        self.leaks.clear();
    }

    /// Adds the next place.
    #[inline]
    pub fn push(&mut self, edges: &[(u32, f64)], leaks: bool) {
        self.targets.push(edges.iter().map(|edge| edge.0));
        self.probabilities.extend(edges.iter().map(|edge| edge.1));
        self.leaks.push(leaks);
    }

    pub fn edge_count(&self) -> usize {
        self.probabilities.len()
    }

    /// Finds the visits of plays from `start`, to about this relative `precision`. Returns the number
    /// of places and edges that its sweeps went over.
    pub fn solve(&mut self, start: usize, precision: f64) -> usize {
        self.find_components(start);
        self.visits.clear();
        self.visits.resize(self.leaks.len(), 0.0);
        self.visits[start] = 1.0;
        self.traps.clear();
        let mut swept = 0;
        for component in (1..self.ends.len()).rev() {
            let span = self.ends[component - 1]..self.ends[component];
            let first = self.order[span.start];
            if span.len() > 1 || self.targets[first as usize].contains(&first) {
                swept += self.circulate(span.clone(), precision);
            }
            for place in self.order[span.clone()].iter().map(|&place| place as usize) {
                for edge in self.targets.span(place..place + 1) {
                    let next = self.targets.items()[edge] as usize;
                    if self.numbers[next] == DONE && next != place {
                        self.visits[next] += self.visits[place] * self.probabilities[edge];
                    }
                }
            }
            self.order[span].iter().for_each(|&place| self.numbers[place as usize] = DONE);
        }
        swept
    }

    /// Tarjan's algorithm. Within a component, places are in the order in which they were finished.
    fn find_components(&mut self, start: usize) {
        self.numbers.clear();
        self.numbers.resize(self.leaks.len(), UNSEEN);
        self.order.clear();
        self.ends.clear();
        self.ends.push(0);
        let mut finished: Vec<u32> = Vec::new();
        // Each open place with its next edge, its number, and where the places finished below it start.
        let mut path: Vec<(usize, usize, u32, usize)> = vec![(start, self.targets.span(start..start).start, 0, 0)];
        self.numbers[start] = 0;
        let mut count: u32 = 1;
        while let Some(&mut (place, ref mut edge, number, below)) = path.last_mut() {
            if *edge < self.targets.span(place..place + 1).end {
                let next = self.targets.items()[*edge] as usize;
                if self.numbers[next] == UNSEEN {
                    self.numbers[next] = count;
                    path.push((next, self.targets.span(next..next).start, count, finished.len()));
                    count += 1;
                } else {
                    *edge += 1;
                    self.numbers[place] = self.numbers[place].min(self.numbers[next]);
                }
                continue;
            }
            path.pop();
            finished.push(place as u32);
            if self.numbers[place] == number {
                finished[below..].iter().for_each(|&member| self.numbers[member as usize] = DONE);
                self.order.extend(finished.drain(below..));
                self.ends.push(self.order.len());
            }
        }
    }

    /// Turns the arrivals at a component's places into visits. It pushes what has arrived along the
    /// edges, sweep by sweep, until each sweep is a multiple of the last, and then adds up the rest.
    fn circulate(&mut self, span: std::ops::Range<usize>, precision: f64) -> usize {
        let places = &mut self.order[span];
        places.reverse();
        places.iter().zip(0..).for_each(|(&place, at)| self.numbers[place as usize] = at);
        self.inner.clear();
        self.members.clear();
        self.waiting.clear();
        for (place, at) in places.iter().map(|&place| place as usize).zip(0..) {
            let (mut stay, mut inside, mut leaves) = (0.0, 0.0, self.leaks[place]);
            for edge in self.targets.span(place..place + 1) {
                let p = self.probabilities[edge];
                match self.numbers[self.targets.items()[edge] as usize] {
                    DONE => leaves = true,
                    next if next == at => stay += p,
                    next => {
                        inside += p;
                        self.inner.push((next, p));
                    }
                }
            }
            let exit = if leaves { (1.0 - stay - inside).max(f64::EPSILON) } else { 0.0 };
            let repeats = 1.0 / (inside + exit);
            self.members.push(Member { end_edge: self.inner.len(), repeats, exit, last: 0.0, total: 0.0 });
            self.waiting.push(self.visits[place]);
        }
        let arrived: f64 = self.waiting.iter().sum();
        if self.members.iter().all(|member| member.exit == 0.0) {
            places.iter().for_each(|&place| self.visits[place as usize] = arrived);
            self.traps.push((places.to_vec(), arrived));
            return places.len();
        }
        let (mut sweeps, mut ratio, mut before, mut total, mut guess) = (0, 0.0, arrived, 0.0, 0.0);
        let tail = loop {
            sweeps += 1;
            let (mut left, mut change, mut added, mut edge) = (0.0, 0.0, 0.0, 0);
            for (at, member) in self.members.iter_mut().enumerate() {
                let visits = std::mem::take(&mut self.waiting[at]) * member.repeats;
                for &(next, p) in &self.inner[edge..member.end_edge] {
                    self.waiting[next as usize] += visits * p;
                }
                edge = member.end_edge;
                change += (visits - ratio * member.last).abs();
                (member.last, member.total) = (visits, member.total + visits);
                left += visits * member.exit;
                added += visits;
            }
            let inside: f64 = self.waiting.iter().sum();
            let tail = if left > 0.0 { inside / left } else { 0.0 };
            total += added;
            let last_guess = std::mem::replace(&mut guess, total + added * tail);
            let error = (change * tail + (guess - last_guess).abs()) * (1.0 + 0.1 * sweeps as f64);
            if inside == 0.0 || (left > 0.0 && error <= precision * guess) || sweeps == MAX_SWEEPS {
                break tail;
            }
            (ratio, before) = (inside / before, inside);
        };
        for (&place, member) in places.iter().zip(&self.members) {
            self.visits[place as usize] = member.total + tail * member.last;
        }
        sweeps * (places.len() + self.inner.len())
    }
}
