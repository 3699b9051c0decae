//! The edges, each of which can be removed in constant time.

use std::ops::{Index, IndexMut};

use tinsel_value::Value;

use super::{EdgeId, Graph, VertexId, number};
use crate::arena::Arena;

/// How much of a value its reader depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Share(u32);

impl Share {
    pub(crate) const WHOLE: Share = Share(0);
    /// The reader passes the entries on: see [`Context::read_layer`](crate::Context::read_layer).
    pub(crate) const LAYER: Share = Share(1);

    /// The answer for this key, and for the few others with the same hash.
    #[inline]
    pub(crate) fn key(key: &Value) -> Share {
        Share((key.digest() as u32).max(Self::LAYER.0 + 1))
    }

    #[inline]
    pub(super) fn is_key(self) -> bool {
        self > Share::LAYER
    }

    /// Its bit in a Bloom filter.
    #[inline]
    pub(super) fn bit(self) -> u64 {
        1 << (self.0 % u64::BITS)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Read {
    pub(crate) source: VertexId,
    pub(crate) share: Share,
}

/// Lies in two lists: the reads of `reader`, and the readers of `read.source`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) read: Read,
    pub(super) reader: VertexId,
    pub(super) next_read: Option<EdgeId>,
    previous_reader: Option<EdgeId>,
    pub(super) next_reader: Option<EdgeId>,
}

impl Index<EdgeId> for Arena<Edge> {
    type Output = Edge;

    #[inline]
    fn index(&self, id: EdgeId) -> &Edge {
        &self[id.0.get() as usize - 1]
    }
}

impl IndexMut<EdgeId> for Arena<Edge> {
    #[inline]
    fn index_mut(&mut self, id: EdgeId) -> &mut Edge {
        &mut self[id.0.get() as usize - 1]
    }
}

impl Graph {
    #[inline]
    pub(super) fn reads(&self, id: VertexId) -> impl Iterator<Item = Read> {
        let edges = std::iter::successors(self[id].reads, |&edge| self.edges[edge].next_read);
        edges.map(|edge| self.edges[edge].read)
    }

    /// Calls `visit` for each edge of a list of readers. It must not change any edge.
    #[inline]
    pub(super) fn each_in(
        &mut self,
        mut next: Option<EdgeId>,
        mut visit: impl FnMut(&mut Graph, Edge),
    ) {
        while let Some(edge) = next.map(|id| self.edges[id]) {
            next = edge.next_reader;
            visit(self, edge);
        }
    }

    #[inline]
    pub(super) fn each_reader(
        &mut self,
        id: VertexId,
        mut visit: impl FnMut(&mut Graph, VertexId),
    ) {
        for first in [self[id].readers, self[id].key_readers] {
            self.each_in(first, |graph, edge| visit(graph, edge.reader));
        }
    }

    /// Replaces the edges into a vertex. A rule mostly reads what it read before, so those stay.
    pub(super) fn set_reads(&mut self, reader: VertexId, mut reads: &[Read]) {
        let (mut last, mut next) = (None, self[reader].reads);
        while let (Some(edge), [read, rest @ ..]) = (next, reads)
            && self.edges[edge].read == *read
        {
            (last, next, reads) = (next, self.edges[edge].next_read, rest);
        }
        while let Some(edge) = next {
            next = self.edges[edge].next_read;
            self.remove_edge(edge);
        }
        for &read in reads.iter().rev() {
            next = Some(self.add_edge(read, reader, next));
        }
        match last {
            Some(last) => self.edges[last].next_read = next,
            None => self[reader].reads = next,
        }
    }

    fn first_reader(&mut self, read: Read) -> &mut Option<EdgeId> {
        let source = &mut self[read.source];
        if read.share.is_key() { &mut source.key_readers } else { &mut source.readers }
    }

    fn add_edge(&mut self, read: Read, reader: VertexId, next_read: Option<EdgeId>) -> EdgeId {
        let next_reader = *self.first_reader(read);
        let edge = Edge { read, reader, next_read, previous_reader: None, next_reader };
        let id = match self.free_edges {
            Some(id) => {
                self.free_edges = std::mem::replace(&mut self.edges[id], edge).next_read;
                id
            }
            None => {
                self.edges.push(edge);
                EdgeId(number(self.edges.len()))
            }
        };
        *self.first_reader(read) = Some(id);
        if let Some(next) = next_reader {
            self.edges[next].previous_reader = Some(id);
        }
        if read.share.is_key() {
            let earlier = if next_reader.is_some() { self[read.source].keys } else { 0 };
            self[read.source].keys = earlier | read.share.bit();
        }
        id
    }

    fn remove_edge(&mut self, id: EdgeId) {
        let Edge { read, previous_reader, next_reader, .. } = self.edges[id];
        match previous_reader {
            Some(previous) => self.edges[previous].next_reader = next_reader,
            None => *self.first_reader(read) = next_reader,
        }
        if let Some(next) = next_reader {
            self.edges[next].previous_reader = previous_reader;
        }
        self.edges[id].next_read = self.free_edges.replace(id);
    }
}
