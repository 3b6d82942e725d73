//! The work that is still waiting at a slot, if all slots before it do as much as they can.

use crate::numeric::Sum;

/// A run of slots: the work that is released in it less its room, and what it leaves waiting by itself.
#[derive(Clone, Copy, Default)]
struct Balance {
    net: f64,
    left: f64,
}

impl Balance {
    #[inline]
    fn then(self, later: Self) -> Self {
        let carried = self.left + later.net;
        Self { net: self.net + later.net, left: if carried > later.left { carried } else { later.left } }
    }
}

/// A segment tree. It holds no running totals, so a small job keeps its digits late in a long trace.
#[derive(Default)]
pub(super) struct Backlog {
    /// Each slot's released work, and its room.
    slots: Vec<(Sum, f64)>,
    /// Node i covers nodes 2i and 2i + 1. The second half are the slots.
    nodes: Vec<Balance>,
}

impl Backlog {
    /// Starts anew, with each slot's room and each job's first slot and work.
    pub(super) fn reset(
        &mut self,
        rooms: impl Iterator<Item = f64>,
        jobs: impl Iterator<Item = (usize, f64)>,
    ) {
        self.slots.clear();
        self.slots.extend(rooms.map(|room| (Sum::default(), room)));
        jobs.for_each(|(slot, work)| self.slots[slot].0 += work);
        let leaves = self.slots.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * leaves, Balance::default());
        (0..self.slots.len()).for_each(|slot| self.nodes[leaves + slot] = self.leaf(slot));
        (1..leaves).rev().for_each(|node| self.renew(node));
    }

    /// Takes `work` off what is released at `slot`.
    pub(super) fn remove(&mut self, slot: usize, work: f64) {
        self.slots[slot].0 += -work;
        let mut node = self.nodes.len() / 2 + slot;
        self.nodes[node] = self.leaf(slot);
        while node > 1 {
            node /= 2;
            self.renew(node);
        }
    }

    /// What waits when `slot` starts, its own releases included.
    pub(super) fn at(&self, slot: usize) -> f64 {
        let (mut node, mut earlier) = (self.nodes.len() / 2 + slot, Balance::default());
        while node > 1 {
            node >>= node.trailing_zeros();
            node -= 1;
            earlier = self.nodes[node].then(earlier);
        }
        earlier.left + self.slots[slot].0.value()
    }

    #[inline]
    fn leaf(&self, slot: usize) -> Balance {
        let net = self.slots[slot].0.since(self.slots[slot].1);
        Balance { net, left: net.max(0.0) }
    }

    #[inline]
    fn renew(&mut self, node: usize) {
        self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
    }
}
