//! Which anchors have ranges to which.

pub struct Graph {
    neighbours: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(count: usize, edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut neighbours = vec![Vec::new(); count];
        for [a, b] in edges {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Self { neighbours }
    }

    pub fn neighbours(&self, node: usize) -> &[usize] {
        &self.neighbours[node]
    }

    /// The largest connected group in which every node has two neighbours, in order.
    pub fn core(&self) -> Vec<usize> {
        let nodes = 0..self.neighbours.len();
        let mut out = vec![false; nodes.len()];
        let is_loose = |node: usize, out: &[bool]| {
            self.neighbours[node].iter().filter(|&&other| !out[other]).count() < 2
        };
        while let Some(node) = nodes.clone().find(|&node| !out[node] && is_loose(node, &out)) {
            out[node] = true;
        }
        let mut largest = Vec::new();
        while let Some(group) = self.take_group(&mut out) {
            if group.len() > largest.len() {
                largest = group;
            }
        }
        largest.sort_unstable();
        largest
    }

    /// Two nodes whose removal splits the rest: one part can be folded over the line through them.
    pub fn hinge(&self) -> Option<[usize; 2]> {
        let count = self.neighbours.len();
        (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b])).find(|pair| {
            let mut out: Vec<_> = (0..count).map(|node| pair.contains(&node)).collect();
            self.take_group(&mut out).is_some_and(|group| group.len() + 2 < count)
        })
    }

    /// Marks as out, and returns, the first node that is not out and all that can be reached from it.
    fn take_group(&self, out: &mut [bool]) -> Option<Vec<usize>> {
        let left = out.iter().filter(|&&out| !out).count();
        let mut group = vec![out.iter().position(|&out| !out)?];
        out[group[0]] = true;
        let mut next = 0;
        while next < group.len() && group.len() < left {
            let fresh = self.neighbours[group[next]]
                .iter()
                .filter(|&&other| !std::mem::replace(&mut out[other], true));
            group.extend(fresh);
            next += 1;
        }
        Some(group)
    }
}
