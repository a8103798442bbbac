//! Strongly connected components, without recursion.

/// The mark of a vertex that is outside the subgraph, or whose component is complete.
const CLOSED: u32 = u32::MAX;
/// The mark of a vertex of the subgraph that the search has not met.
const UNSEEN: u32 = 0;

/// Splits subgraphs of one graph into components, each in time proportional to its own size.
///
/// This is the search of Tarjan, *Depth-First Search and Linear Graph Algorithms*. A vertex's position on the
/// stack of open vertices serves as its number.
#[derive(Debug)]
pub struct Components {
    /// For each vertex, `CLOSED`, `UNSEEN`, or its position in `open` counted from 1.
    marks: Vec<u32>,
    /// The vertices met whose component is not complete.
    open: Vec<u32>,
}

impl Components {
    /// For a graph on the vertices `0..size`.
    pub fn new(size: usize) -> Self {
        Self { marks: vec![CLOSED; size], open: Vec::new() }
    }

    /// Hands each component of the subgraph on `vertices` to `found`, after all those that it can reach.
    pub fn split<'a>(
        &mut self,
        vertices: &[u32],
        successors: impl Fn(u32) -> &'a [u32],
        mut found: impl FnMut(&[u32]),
    ) {
        vertices.iter().for_each(|&vertex| self.marks[vertex as usize] = UNSEEN);
        // For each vertex on the path: its mark, the least mark that it reaches, and the edges left to follow.
        let mut path = Vec::new();
        for &root in vertices {
            if self.marks[root as usize] == UNSEEN {
                let mark = self.enter(root);
                path.push((mark, mark, successors(root).iter()));
            }
            'path: while let Some((mark, least, edges)) = path.last_mut() {
                for &next in edges {
                    if self.marks[next as usize] == UNSEEN {
                        let mark = self.enter(next);
                        path.push((mark, mark, successors(next).iter()));
                        continue 'path;
                    }
                    *least = self.marks[next as usize].min(*least);
                }
                let (mark, least) = (*mark, *least);
                path.pop();
                match path.last_mut() {
                    Some((_, above, _)) if least < mark => *above = least.min(*above),
                    _ => self.complete(mark, &mut found),
                }
            }
        }
    }

    fn enter(&mut self, vertex: u32) -> u32 {
        self.open.push(vertex);
        self.marks[vertex as usize] = self.open.len() as u32;
        self.open.len() as u32
    }

    fn complete(&mut self, mark: u32, found: &mut impl FnMut(&[u32])) {
        let first = mark as usize - 1;
        found(&self.open[first..]);
        self.open.drain(first..).for_each(|vertex| self.marks[vertex as usize] = CLOSED);
    }
}
