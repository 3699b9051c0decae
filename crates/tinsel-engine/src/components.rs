//! Tarjan's strongly connected components, without recursion.

/// `successors` lists the edges from each vertex. A component comes after all that it leads to.
pub(crate) fn strongly_connected(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // The lowest place on `open`, counted from 1, that each vertex is known to lead to.
    let mut lowest = vec![UNSEEN; successors.len()];
    let (mut components, mut open, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for start in 0..successors.len() {
        let mut entered = Some(start).filter(|&start| lowest[start] == UNSEEN);
        loop {
            if let Some(vertex) = entered.take() {
                open.push(vertex);
                lowest[vertex] = open.len();
                path.push((vertex, open.len(), successors[vertex].iter().peekable()));
            }
            let Some((vertex, place, rest)) = path.last_mut() else { break };
            match rest.peek() {
                Some(&&next) if lowest[next] == UNSEEN => entered = Some(next),
                Some(&&next) => {
                    lowest[*vertex] = lowest[*vertex].min(lowest[next]);
                    rest.next();
                }
                None => {
                    if lowest[*vertex] == *place {
                        let members = open.split_off(*place - 1);
                        members.iter().for_each(|&member| lowest[member] = DONE);
                        components.push(members);
                    }
                    path.pop();
                }
            }
        }
    }
    components
}
