//! Plays from which steps are taken away, and how the rest hangs together.

use super::Plays;
use crate::game::lists::Lists;

const UNSEEN: u32 = u32::MAX;

/// Some of the steps of some plays.
pub(in crate::game) struct Pruning<'a> {
    pub plays: &'a Plays<'a>,
    /// For each step, whether it is still there.
    pub usable: Vec<bool>,
    /// For each place, the number of its usable steps.
    pub steps_left: Vec<u32>,
    /// For each step, the place where it is taken.
    pub sources: Vec<u32>,
    /// For each place, the steps that may lead to it.
    pub arrivals: Lists,
    /// For each place, its number in the current depth-first search, and later its component.
    pub(super) numbers: Vec<u32>,
}

impl<'a> Pruning<'a> {
    /// All steps.
    pub fn new(plays: &'a Plays<'a>) -> Self {
        let places = plays.states.len();
        Self {
            plays,
            usable: vec![true; plays.targets.len()],
            steps_left: (0..places).map(|place| plays.steps(place).len() as u32).collect(),
            sources: (0..places).flat_map(|place| plays.steps(place).map(move |_| place as u32)).collect(),
            arrivals: plays.targets.inverted(places),
            numbers: vec![UNSEEN; places],
        }
    }

    /// Makes all steps usable again, but for those of the places that are `closed`.
    pub fn reset(&mut self, closed: &[bool]) {
        for (place, &closed) in closed.iter().enumerate() {
            let steps = self.plays.steps(place);
            self.steps_left[place] = if closed { 0 } else { steps.len() as u32 };
            self.usable[steps].fill(!closed);
        }
    }

    /// Leaves only the steps by which a play can surely go on for ever.
    pub fn discard_endings(&mut self) {
        let ends = (0..self.steps_left.len()).filter(|&place| self.steps_left[place] == 0);
        self.discard(ends.flat_map(|place| &self.arrivals[place]).copied().collect());
    }

    /// Discards steps, and with them all steps that may lead to a place that has none left.
    pub fn discard(&mut self, mut steps: Vec<u32>) {
        while let Some(step) = steps.pop() {
            if std::mem::take(&mut self.usable[step as usize]) {
                let place = self.sources[step as usize] as usize;
                self.steps_left[place] -= 1;
                if self.steps_left[place] == 0 {
                    steps.extend(&self.arrivals[place]);
                }
            }
        }
    }

    /// As [`discard`](Self::discard), and also the steps into a place that can then only loop. No end component
    /// has those, and finding that out by components would take a round for each place of a chain.
    pub(super) fn discard_crossing(&mut self, mut steps: Vec<u32>) {
        const FEW_STEPS: u32 = 4;
        let (plays, sources) = (self.plays, &self.sources);
        let loops = |step: usize| plays.targets[step].iter().all(|&next| next == sources[step]);
        while let Some(step) = steps.pop() {
            if std::mem::take(&mut self.usable[step as usize]) {
                let place = sources[step as usize] as usize;
                self.steps_left[place] -= 1;
                if self.steps_left[place] <= FEW_STEPS && plays.steps(place).all(|at| !self.usable[at] || loops(at)) {
                    steps.extend(self.arrivals[place].iter().filter(|&&at| !loops(at as usize)));
                }
            }
        }
    }

    /// The strongly connected components of `places`, which no usable step may leave, by the
    /// path-based algorithm. Each comes after all that it leads to.
    pub fn components(&mut self, places: &[u32]) -> Lists {
        let (plays, usable) = (self.plays, &self.usable);
        let neighbours = |place: u32| {
            plays
                .steps(place as usize)
                .filter(|&step| usable[step])
                .flat_map(|step| plays.targets[step].iter().copied())
        };
        // Open places are numbered by their position on `open`, and finished components after those.
        let first_component = places.len();
        places.iter().for_each(|&place| self.numbers[place as usize] = UNSEEN);
        let (mut open, mut borders): (Vec<u32>, Vec<u32>) = (Vec::new(), Vec::new());
        let mut components = Lists::default();
        let mut path = Vec::new();
        let mut roots = places.iter().copied();
        loop {
            let next = match path.last_mut() {
                Some((_, rest)) => Iterator::next(rest),
                None => roots.next(),
            };
            match next.map(|place| (place, self.numbers[place as usize])) {
                Some((place, UNSEEN)) => {
                    self.numbers[place as usize] = open.len() as u32;
                    borders.push(open.len() as u32);
                    open.push(place);
                    path.push((place, neighbours(place)));
                }
                Some((_, number)) => while borders.pop_if(|border| *border > number).is_some() {},
                None => {
                    let Some((place, _)) = path.pop() else { return components };
                    if let Some(border) = borders.pop_if(|border| *border == self.numbers[place as usize]) {
                        let component = open.drain(border as usize..);
                        let number = (first_component + components.len()) as u32;
                        component.as_slice().iter().for_each(|&member| self.numbers[member as usize] = number);
                        components.push(component);
                    }
                }
            }
        }
    }
}
