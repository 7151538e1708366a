//! A synthesis tool's own storage as a `Dataset`, with no table in between.
//!
//! The tool here has solved an arbiter for three clients. It packs each state into one word, and
//! keeps the allowed actions as a bit mask.
//!
//! Run it with `cargo run --example own_storage`.

use std::error::Error;

use stratree::{Dataset, Schema, TreeLearner, Variable};

const CLIENTS: usize = 3;

/// In a state, bit `i` is client `i`'s request, and the bits above say who was served last.
/// In a mask, bit `i` allows granting client `i`, and the next bit allows idling.
struct Arbiter {
    states: Vec<u32>,
    allowed: Vec<u8>,
}

impl Arbiter {
    /// Anyone who asks may be served, but not twice in a row while another waits.
    fn solve() -> Self {
        let states: Vec<u32> = (0..(CLIENTS as u32) << CLIENTS).collect();
        let allowed = |&state: &u32| {
            let requests: u8 = (state % (1 << CLIENTS)) as u8;
            match requests & !(1 << (state >> CLIENTS)) {
                0 if requests == 0 => 1 << CLIENTS,
                0 => requests,
                others => others,
            }
        };
        Self { allowed: states.iter().map(allowed).collect(), states }
    }
}

impl Dataset for Arbiter {
    fn schema(&self) -> Schema {
        let requests = (0..CLIENTS).map(|client| Variable::boolean(format!("request{client}")));
        let grants = (0..CLIENTS).map(|client| format!("grant{client}"));
        Schema::policy(requests.chain([Variable::integer("last")]), grants.chain(["idle".into()]))
    }

    fn rows(&self) -> usize {
        self.states.len()
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        let bits: i64 = (self.states[row] >> variable).into();
        if variable < CLIENTS { bits & 1 } else { bits }
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        (0..=CLIENTS).filter(move |action| self.allowed[row] & (1 << action) != 0)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arbiter = Arbiter::solve();
    for (determinize, title) in [(false, "Every allowed action"), (true, "One allowed action")] {
        let tree = TreeLearner::new().determinize(determinize).fit(&arbiter)?;
        tree.verify(&arbiter)?;
        println!("{title}, size {}:\n{tree}\n", tree.size());
    }
    Ok(())
}

#[test]
fn the_tree_has_the_tools_masks() -> Result<(), Box<dyn Error>> {
    let tree = TreeLearner::new().fit(&Arbiter::solve())?;
    assert!(tree.allowed(&[1, 1, 1, 1]).eq([0, 2]) && tree.allowed(&[0, 1, 0, 1]).eq([1]));
    assert_eq!(tree.choose(&[0, 0, 0, 2]), Some(3));
    main()
}
