//! What each step costs a budget.
//!
//! Budgets count these units instead of time, so that a result does not depend on the machine. A unit is meant
//! to be about a nanosecond. Each formula has a fixed part and a part for each loop of its step. To check them,
//! `cargo bench --bench work` divides the time of whole runs on one thread by their work; docs/performance.md has
//! the result. A change here changes what a search has time to find, and so the trees.

// Counting and dividing rows.

/// Counting a two-valued column from its packed bits.
pub(crate) const fn count_packed_column(rows: usize) -> usize {
    rows / 16
}

/// Counting a column with one counter for each cell.
pub(crate) const fn count_column(rows: usize, cells: usize) -> usize {
    rows + cells / 2
}

/// Counting a column by sorting, where it has far more cells than the node has rows.
pub(crate) const fn sort_column(rows: usize) -> usize {
    8 * rows
}

/// Putting a histogram together from its counts.
pub(crate) const fn histogram(bins: usize, columns: usize) -> usize {
    200 + 10 * bins + 15 * columns
}

/// Counting the smaller child of a node, in so many passes over its rows.
pub(crate) const fn count_child(rows: usize, passes: usize) -> usize {
    rows * passes
}

/// Making the children's histograms from the parent's.
pub(crate) const fn hand_down(bins: usize, columns: usize) -> usize {
    200 + 6 * bins + 15 * columns
}

/// Dividing a node's rows between its children.
pub(crate) const fn divide(rows: usize, groups: usize) -> usize {
    350 + 3 * rows / 2 + 30 * groups
}

/// Evaluating a predicate a column at a time.
pub(crate) const fn apply_predicate(rows: usize, terms: usize) -> usize {
    50 + rows * terms
}

// Listing and scoring candidates.

/// Listing a node's candidates.
pub(crate) const fn list_candidates(bins: usize) -> usize {
    300 + 3 * bins
}

/// Counting each group on both sides of one candidate.
pub(crate) const fn count_sides(groups: usize) -> usize {
    100 + 6 * groups
}

/// Asking a criterion about one candidate.
pub(crate) const CALL_CRITERION: usize = 50;

/// Scoring all candidates of one family from running counts.
pub(crate) const fn score_family(bins: usize, candidates: usize) -> usize {
    20 + 4 * bins + 8 * candidates
}

/// Adding a group's rows to each class that it allows.
pub(crate) const fn weigh_classes(classes: usize) -> usize {
    15 * classes
}

/// Scoring by coverage, where a visit is one class of one bin.
pub(crate) const fn score_coverage(visits: usize, classes: usize, candidates: usize) -> usize {
    4 * visits + classes * candidates / 2
}

/// Proposing sets of one variable's values.
pub(crate) const fn propose_subsets(bins: usize) -> usize {
    200 + 30 * bins
}

/// Reading rows into the matrix for least squares.
pub(crate) const fn design_matrix(rows: usize, width: usize) -> usize {
    1000 + 3 * width * rows
}

/// Fitting both sides of some candidates of one family, on a matrix with this many non-zero `entries`.
pub(crate) const fn least_squares(candidates: usize, rows: usize, entries: usize, width: usize) -> usize {
    let each = 400 + entries / 2 + 8 * rows + width.pow(2) * (3 + width / 16);
    (candidates + 1) * each + entries * (entries / rows) / 6
}

/// Asking a test about the rows of a node's known obstacles.
pub(crate) const fn check_obstacles(rows: usize) -> usize {
    60 + 4 * rows
}

// Finding sums.

/// The best threshold on a sum with few values.
pub(crate) const fn cut_by_counting(rows: usize, cells: usize) -> usize {
    80 + 3 * rows + 5 * cells
}

/// The best threshold on a sum with many values.
pub(crate) const fn cut_by_sorting(rows: usize) -> usize {
    80 + 24 * rows
}

/// Listing unions of a node's groups.
pub(crate) const fn list_unions(unions: usize, groups: usize) -> usize {
    unions * (100 + 10 * groups)
}

/// The most that a node spends on unions that turn out to have no exact border.
pub(crate) const fn for_exact_borders(rows: usize) -> u64 {
    2_000_000 + 20 * rows as u64
}

/// The most that a probe spends on one class of tests.
pub(crate) const FOR_PROBE: u64 = 200_000_000;

/// Gathering groups into the two sides that a sum is to separate.
pub(crate) const fn gather_sides(rows: usize, groups: usize) -> usize {
    rows / 4 + 10 * groups
}

/// Looking for the classes that, with a given one, serve all groups.
pub(crate) const fn pair_classes(groups: usize, partners: usize) -> usize {
    20 * groups * (1 + partners)
}

/// Reading rows for a soft separator.
pub(crate) const fn soft_matrix(rows: usize, features: usize) -> usize {
    features * (100 + 5 * rows)
}

/// One pass of a soft separator over some features of all its rows.
pub(crate) const fn soft_pass(rows: usize, features: usize) -> usize {
    rows * (8 + features / 3)
}

/// Setting up and solving its equations, on the rows that count.
pub(crate) const fn soft_step(rows: usize, features: usize) -> usize {
    500 + features * (rows + features * (5 + rows / 20 + features / 12))
}

/// Adding rows to a separation problem.
pub(crate) const fn pool_rows(rows: usize, features: usize) -> usize {
    500 + 3 * rows * features
}

/// Looking for rows on the wrong side of real weights.
pub(crate) const fn try_weights(rows: usize, terms: usize) -> usize {
    rows * (terms + 1)
}

/// One pivot of the dense simplex method.
pub(crate) const fn pivot(width: usize, basics: usize, rows: usize) -> usize {
    60 + 3 * width + basics * (width + rows / 2) / 2
}

/// Solving a linear program with minilp.
pub(crate) const fn linear_program(rows: usize, features: usize) -> usize {
    6000 + 200 * rows * features
}

/// Looking for a violated constraint in exact arithmetic.
pub(crate) const fn exact_check(rows: usize, features: usize) -> usize {
    (rows + 2) * (100 + 40 * features)
}

/// One pivot in exact arithmetic, on numbers of so many 64-bit words.
pub(crate) const fn exact_pivot(features: usize, basics: usize, words: usize) -> usize {
    (basics + 3) * (features + 1) * (150 + 30 * words + 4 * words * words)
}

/// The most that is spent on one separation in exact arithmetic.
pub(crate) const FOR_EXACT_SEPARATION: usize = 100_000_000;

/// The most that is spent on finding smaller weights than some whose magnitudes add up to `norm`.
pub(crate) const fn for_smaller_weights(norm: i64) -> usize {
    100_000 * if norm < 50 { norm as usize } else { 50 }
}

/// Checking integer weights on one side.
pub(crate) const fn try_integers(rows: usize, terms: usize) -> usize {
    60 + rows * (terms + 1)
}

// The search.

/// Copying some rows into columns of their own.
pub(crate) const fn copy_rows(rows: usize, columns: usize) -> usize {
    5000 + rows * (20 + 5 * columns)
}

/// Sorting candidates by their scores.
pub(crate) const fn rank(candidates: usize) -> usize {
    30 * candidates
}

/// Drawing one move.
pub(crate) const DRAW_MOVE: usize = 200;

/// Finding a set of rows in the memo.
pub(crate) const LOOK_UP: usize = 100;

/// Looking whether so many obstacles lie within some rows.
pub(crate) const fn recall_obstacles(obstacles: usize, rows: usize) -> usize {
    obstacles * (10 + 3 * rows.ilog2() as usize)
}

/// Merging a worker's entries into the shared memo.
pub(crate) const fn merge_memo(entries: usize) -> usize {
    80 * entries
}

/// Working out each node's claim on the budget.
pub(crate) const fn weigh_subtree(nodes: usize) -> usize {
    100 * nodes
}

/// The least that a visit to a node costs, and the least that going down to one does.
pub(crate) const VISIT_NODE: usize = 2000;
pub(crate) const REACH_NODE: usize = 4000;

// Shrinking.

/// Asking a tree about one state, of which it reads so many variables.
pub(crate) const fn ask_draft(variables: usize, depth: usize) -> usize {
    2 * (variables + depth)
}

/// Following a tree's plays. A visit is one pass over one state, or the copying of one node.
pub(crate) const fn follow_plays(visits: usize) -> usize {
    600 + 60 * visits
}

/// Following plays with corrections, and looking for their traps.
pub(crate) const fn correct_plays(states: usize) -> usize {
    3 * follow_plays(states)
}

/// Solving a game with so many states, moves and transitions in all.
pub(crate) const fn solve_graph(parts: usize) -> usize {
    40 * parts
}

/// What a fit does before and after the work that it counts itself.
pub(crate) const fn prepare_fit(rows: usize, variables: usize, classes: usize) -> usize {
    20_000 + 500 * (variables + classes) + 10 * rows * variables
}

// Evaluating a tree.

/// Following plays, and finding their components and the places where they never end.
pub(crate) const fn analyse_plays(places: usize, transitions: usize) -> usize {
    1000 + 100 * places + 30 * transitions
}

/// Setting up or checking equations with so many rows and links in all.
pub(crate) const fn handle_equations(parts: usize) -> usize {
    50 + 10 * parts
}

/// One sweep of an iteration over such equations.
pub(crate) const fn sweep_equations(parts: usize) -> usize {
    3 * parts
}

/// Putting such equations in the form in which they are eliminated or iterated.
pub(crate) const fn arrange_equations(parts: usize) -> usize {
    200 + 50 * parts
}

/// Substituting an equation into another, with so many links in the two.
pub(crate) const fn substitute_equation(links: usize) -> usize {
    50 + 4 * links
}

/// The most that is spent on the value of one tree in a search, and of one that a caller asks about.
pub(crate) const fn for_evaluation(transitions: usize, in_search: bool) -> u64 {
    20_000 * transitions as u64 + if in_search { 200_000_000 } else { 30_000_000_000 }
}

/// What each component may still spend when that is used up.
pub(crate) const fn for_late_component(parts: usize) -> u64 {
    2000 * parts as u64
}

// Optimal values. Long numbers are `slowness` times slower than `f64`.

/// A sweep over some states that visits those which are stale, with so many transitions in all.
pub(crate) const fn sweep(states: usize, visits: usize, transitions: usize, slowness: usize) -> u64 {
    20 + states as u64 / 2 + (12 * visits as u64 + 3 * transitions as u64) * slowness as u64
}

/// Setting up the equations of a policy, ordering them, and reading off their solution.
pub(crate) const fn start_elimination(states: usize, slowness: usize) -> u64 {
    states as u64 * (300 + 10 * slowness as u64)
}

/// Putting an equation with so many terms into others, which then have `entries` in all.
pub(crate) const fn eliminate(users: usize, terms: usize, entries: usize, slowness: usize) -> u64 {
    3 * entries as u64 + (users as u64 + 1) * (20 + 3 * (terms as u64 + 2) * slowness as u64)
}

/// The turn of policy iteration after sweeps have had theirs. In a large subgame whose moves branch, elimination
/// fills in so much that it seldom wins, unless numbers are long.
pub(crate) const fn for_policies(turn: u64, states: usize, branches: bool, slowness: usize) -> u64 {
    if states > 50_000 && branches && slowness == 1 { turn / 8 } else { turn }
}

/// How long value iteration goes on alone, once policy iteration has failed.
pub(crate) const fn patience_with_sweeps(sweep: u64) -> u64 {
    20_000 * sweep
}

/// The most that is spent on narrowing bounds that are narrow enough, and that took this work.
pub(crate) const fn for_polishing(spent: u64) -> u64 {
    if spent < 5_000_000 { 200 * spent } else { 1_000_000_000 }
}

/// The most that is spent on the values of a game.
pub(crate) const fn for_values(transitions: usize) -> u64 {
    60_000_000_000 + 30_000 * transitions as u64
}

// Shrinking for a value.

/// The work of one walk, from that of a walk among winning trees. It is a half to twice that, since
/// a fixed budget would pay for too few plays where one is dear.
pub(crate) fn for_value_walk(winning: u64, play: u64) -> u64 {
    winning / 1000 * play.clamp(300_000, 1_200_000) / 600
}

/// What is ample for one stage of such a walk, with trees of this size.
pub(crate) const fn for_value_stage(size: usize, play: usize) -> u64 {
    30 * (5 + size as u64) * play as u64
}

/// What one step of a descent does apart from its loops.
pub(crate) const STEP: usize = 2000;

/// Finding the states that a tree's plays reach, and their components.
pub(crate) const fn lay_out_chain(places: usize, edges: usize) -> usize {
    500 + 60 * places + 15 * edges
}

/// Sweeps over so many places and edges in all.
pub(crate) const fn sweep_chain(visits: usize) -> usize {
    2 * visits
}

/// Turning the visits of some plays into rows with so many gains.
pub(crate) const fn weigh_choices(visits: usize, gains: usize) -> usize {
    300 + 30 * visits + 12 * gains
}

/// Asking a tree of this size about some rows, and looking up what its answers gain.
pub(crate) const fn ask_rows(rows: usize, size: usize) -> usize {
    20 + rows * (6 + 5 * (size + 1).ilog2() as usize)
}

/// Applying one test to rows with gains.
pub(crate) const fn divide_rows(rows: usize) -> usize {
    40 + 4 * rows
}

/// Adding up the gains of each class.
pub(crate) const fn add_gains(rows: usize) -> usize {
    60 + 8 * rows
}

/// Finding the best test from the gains of several classes. A cell is one variable of one row.
pub(crate) const fn scan_classes(cells: usize, bins: usize) -> usize {
    300 + 4 * cells + 30 * bins
}

/// The same from what one side gains over the other.
pub(crate) const fn scan_sides(cells: usize, bins: usize) -> usize {
    200 + 2 * cells + 10 * bins
}

/// Trying one sum on weighted rows, where it has few values or many.
pub(crate) const fn tilt_by_counting(rows: usize) -> usize {
    150 + 8 * rows
}

pub(crate) const fn tilt_by_sorting(rows: usize) -> usize {
    150 + 30 * rows
}
