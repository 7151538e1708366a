//! What losses and faults cost a walk, in nodes, and how that swings.

/// The prices of one walk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prices {
    /// The loss that one node is worth.
    pub node: f64,
    pub fault: f64,
    /// No one row costs more, so that sums keep their precision.
    pub most: f64,
    /// The direction of the last change to the price of a node, times how often it has repeated.
    streak: i32,
}

impl Prices {
    /// Prices that share a `loss` among the nodes of a tree of this size.
    pub fn sharing(loss: f64, size: usize) -> Self {
        let node = loss.max(f64::MIN_POSITIVE.sqrt()) / (size + 1) as f64;
        Self { node, fault: 2.0, most: 50.0 + size as f64, streak: 0 }
    }

    /// Moves the price of a node up for 1 and down for -1, the faster the longer it goes one way.
    pub fn move_node(&mut self, way: i32) {
        self.streak = if way == self.streak.signum() { self.streak + way } else { way };
        let rate = 1.0 + (0.02 + 0.002 * f64::from(self.streak.abs())).min(0.5);
        self.node = (self.node * [1.0 / rate, 1.0, rate][(way + 1) as usize]).clamp(1e-150, 1e150);
    }

    /// Moves the price of a fault. It rises faster than it falls, as only trees without one count.
    pub fn move_fault(&mut self, way: i32) {
        self.fault = (self.fault * [0.97, 1.0, 1.1][(way + 1) as usize]).clamp(0.1, 20.0);
    }
}
