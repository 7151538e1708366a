//! Three-valued simulation of one step, on 64 valuations of the inputs at once.

use crate::read::model::Specification;
use crate::read::model::signals::lanes_of;

/// The part of a specification that can affect its error signal.
///
/// A valuation of the inputs is a number with the controller's inputs in its low bits, so that its
/// answers to one move of the environment lie side by side.
pub(super) struct Simulator<'a> {
    specification: &'a Specification,
    /// The variables of each kind.
    pub ours: Vec<usize>,
    pub theirs: Vec<usize>,
    pub latches: Vec<usize>,
    /// The literals of each gate and of its operands.
    gates: Vec<[u32; 3]>,
    next: Vec<u32>,
    /// For each literal, the lanes in which it is certainly true.
    truth: Vec<u64>,
    /// Roughly the number of operations so far.
    pub work: usize,
}

impl<'a> Simulator<'a> {
    pub fn new(specification: &'a Specification) -> Self {
        let cone = specification.cone([]);
        let latches: Vec<usize> = specification.latch_variables().filter(|&variable| cone[variable]).collect();
        let gates = specification.gate_variables().zip(&specification.gates).filter(|&(variable, _)| cone[variable]);
        let mut truth: Vec<u64> = vec![0; 2 * cone.len()];
        truth[1] = u64::MAX;
        Self {
            specification,
            ours: specification.input_variables(true).filter(|&variable| cone[variable]).collect(),
            theirs: specification.input_variables(false).filter(|&variable| cone[variable]).collect(),
            gates: gates.map(|(variable, &[left, right])| [2 * variable as u32, left, right]).collect(),
            next: latches.iter().map(|&variable| specification.latch(variable).next).collect(),
            latches,
            truth,
            work: 0,
        }
    }

    /// The work of one [`run`](Self::run).
    pub fn cost(&self) -> usize {
        self.gates.len() + self.ours.len() + self.theirs.len() + 1
    }

    /// Gives a latch a value in all lanes, or makes it unknown.
    pub fn set_latch(&mut self, latch: usize, value: Option<bool>) {
        let literal = 2 * self.latches[latch];
        self.truth[literal] = u64::from(value == Some(true)).wrapping_neg();
        self.truth[literal + 1] = u64::from(value == Some(false)).wrapping_neg();
    }

    /// Sets all latches from their packed values.
    pub fn load(&mut self, state: &[u64]) {
        (0..self.latches.len()).for_each(|latch| self.set_latch(latch, Some(bit(state, latch))));
        self.work += self.latches.len();
    }

    /// Evaluates the gates on one block of valuations. Returns the lanes with a certain error.
    pub fn run(&mut self, block: usize) -> u64 {
        let truth: &mut [u64] = &mut self.truth;
        for (signal, &variable) in self.ours.iter().chain(&self.theirs).enumerate() {
            truth[2 * variable] = lanes_of(signal, block);
            truth[2 * variable + 1] = !lanes_of(signal, block);
        }
        for [gate, left, right] in self.gates.iter().map(|literals| literals.map(|literal| literal as usize)) {
            truth[gate] = truth[left] & truth[right];
            truth[gate + 1] = truth[left ^ 1] | truth[right ^ 1];
        }
        self.work += self.cost();
        self.specification.errors.iter().fold(0, |lanes, &error| lanes | self.truth[error as usize])
    }

    /// The lanes in which a latch certainly gets `value` in the next step.
    #[inline]
    pub fn next_is(&self, latch: usize, value: bool) -> u64 {
        self.truth[self.next[latch] as usize ^ usize::from(!value)]
    }

    /// Packs the next values of the latches, lane after lane.
    pub fn next_states(&mut self, states: &mut Vec<u64>) {
        let words = self.latches.len().div_ceil(64);
        states.resize(64 * words, 0);
        for (word, literals) in self.next.chunks(64).enumerate() {
            let mut matrix: [u64; 64] = [0; 64];
            matrix.iter_mut().zip(literals).for_each(|(row, &literal)| *row = self.truth[literal as usize]);
            transpose(&mut matrix);
            matrix.iter().enumerate().for_each(|(lane, &bits)| states[lane * words + word] = bits);
        }
        self.work += 256 * words;
    }
}

/// One of the values that are packed into words.
#[inline]
pub(super) fn bit(words: &[u64], at: usize) -> bool {
    words[at / 64] >> (at % 64) & 1 == 1
}

/// Transposes a square of bits, by swapping ever smaller blocks across the diagonal.
fn transpose(matrix: &mut [u64; 64]) {
    for level in 0..6 {
        let (width, low): (usize, u64) = (1 << level, !lanes_of(level, 0));
        for rows in matrix.chunks_exact_mut(2 * width) {
            let (upper, lower) = rows.split_at_mut(width);
            for (above, below) in upper.iter_mut().zip(lower) {
                let difference = (*above >> width ^ *below) & low;
                *above ^= difference << width;
                *below ^= difference;
            }
        }
    }
}
