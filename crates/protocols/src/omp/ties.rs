//! Orders traces that were sealed at the same time: the order that links.

/// Reorders `group`. `follows(a, b)` says that `b` links from `a`; `opens(b)`, that it links from what came before.
///
/// A link can only be tried, not looked up, so a shuffled group costs the square of its size. `budget` caps the tries;
/// once it is spent, this gives false and leaves the order alone.
pub(super) fn order(
    group: &mut [usize],
    opens: impl Fn(usize) -> bool,
    follows: impl Fn(usize, usize) -> bool,
    budget: &mut usize,
) -> bool {
    let size = group.len();
    let mut successor = vec![None; size];
    let mut has_predecessor = vec![false; size];
    for at in 0..size {
        // Nearest first, so that a file in order, or in reverse, costs a try or two a trace.
        let outward = (1..size).flat_map(|distance| [Some(at + distance), at.checked_sub(distance)]).flatten();
        for other in outward.filter(|&other| other < size) {
            let Some(left) = budget.checked_sub(1) else { return false };
            *budget = left;
            if !has_predecessor[other] && follows(group[at], group[other]) {
                (successor[at], has_predecessor[other]) = (Some(other), true);
                break;
            }
        }
    }
    let mut starts: Vec<usize> = (0..size).filter(|&at| !has_predecessor[at]).collect();
    starts.sort_by_cached_key(|&at| !opens(group[at]));
    let runs = starts.into_iter().flat_map(|start| std::iter::successors(Some(start), |&at| successor[at]));
    let ordered: Vec<usize> = runs.map(|at| group[at]).collect();
    // Only a cycle of hashes could leave a trace out.
    if ordered.len() == size {
        group.copy_from_slice(&ordered);
    }
    true
}
