//! The searches, against the transitive closure by Warshall's algorithm.

use tinsel_graph::{Digraph, cycles};

fn closure(graph: &Digraph) -> Vec<Vec<bool>> {
    let mut reaches = vec![vec![false; graph.len()]; graph.len()];
    graph.edges().for_each(|(from, to)| reaches[from][to] = true);
    for via in 0..graph.len() {
        let onward = reaches[via].clone();
        for row in reaches.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onward).for_each(|(known, more)| *known |= more);
        }
    }
    reaches
}

fn is_path(graph: &Digraph, path: &[usize]) -> bool {
    path.windows(2).all(|edge| graph.successors(edge[0]).contains(&edge[1]))
}

#[test]
fn searches_agree_with_the_closure() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let len = rng.usize(1..12);
        let edges = (0..rng.usize(..2 * len)).map(|_| (rng.usize(..len), rng.usize(..len)));
        let graph = Digraph::new(len, &edges.collect::<Vec<_>>());
        let (reaches, components, relation) =
            (closure(&graph), graph.components(), graph.reach(0..len));
        for (a, b) in (0..len).flat_map(|a| (0..len).map(move |b| (a, b))) {
            assert_eq!(relation.contains(a, b), reaches[a][b], "seed {seed}");
            let is_mutual = a == b || reaches[a][b] && reaches[b][a];
            assert_eq!(components.of[a] == components.of[b], is_mutual, "seed {seed}");
            let ends = graph.path(a, b).filter(|path| is_path(&graph, path));
            let ends = ends.map(|path| (path[0], path[path.len() - 1]));
            assert_eq!(ends, reaches[a][b].then_some((a, b)), "seed {seed}");
        }
        let is_cyclic = (0..len).any(|vertex| reaches[vertex][vertex]);
        assert_eq!(graph.cycle().is_some(), is_cyclic, "seed {seed}");
        assert_eq!(!cycles(&graph).is_empty(), is_cyclic, "seed {seed}");
    }
}

#[test]
fn a_long_cycle_needs_no_stack() {
    let len = 100_000;
    let graph = Digraph::new(len, &Vec::from_iter((0..len).map(|it| (it, (it + 1) % len))));
    assert_eq!(graph.cycle().map(|cycle| cycle.len()), Some(len + 1));
}
