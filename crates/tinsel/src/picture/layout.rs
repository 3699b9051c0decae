//! Places the cells of a tree, after Reingold and Tilford: subtrees are pushed together until their
//! outlines nearly touch, and a parent's symbol is centred over those of its children.

use super::{Cell, CellKind, End, Figure};

/// Of a character of the monospaced font.
pub(super) const CHARACTER: f64 = 7.9;
const PADDING: f64 = 8.0;
const CELL_GAP: f64 = 4.0;
const ITEM_GAP: f64 = 30.0;
/// From one level of the tree to the next.
const LEVEL: f64 = 92.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Rectangle {
    /// The centre.
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// The left edge is at 0, and so is the middle of the top row.
pub(super) struct Placement {
    cells: Vec<Vec<Rectangle>>,
    pub(super) width: f64,
    /// The middle of the lowest row.
    pub(super) depth: f64,
}

/// How far a subtree reaches left and right of its top symbol, from its lowest level up.
type Outline = Vec<(f64, f64)>;

impl Placement {
    pub(super) fn new(figure: &Figure) -> Placement {
        let mut cells: Vec<_> = (0..figure.items.len()).map(|item| row(figure, item)).collect();
        let mut children = vec![Vec::new(); cells.len()];
        figure.branches().for_each(|(parent, child)| children[parent.0].push(child.0));

        let mut offsets = vec![0.0; cells.len()];
        let mut outlines = vec![Outline::new(); cells.len()];
        for item in (0..cells.len()).rev() {
            let mut outline = pack(&children[item], &mut outlines, &mut offsets);
            let (first, last) = (cells[item][0], cells[item][cells[item].len() - 1]);
            outline.push((first.x - first.width / 2.0, last.x + last.width / 2.0));
            outlines[item] = outline;
        }
        let left = outlines[0].iter().map(|it| it.0).fold(0.0, f64::min);
        let right = outlines[0].iter().map(|it| it.1).fold(0.0, f64::max);

        for item in 0..cells.len() {
            let (x, y) = figure.items[item].parent.map_or((-left, 0.0), |parent| {
                let anchor = cells[parent][figure.anchor(parent).1];
                (anchor.x + offsets[item], anchor.y + LEVEL)
            });
            cells[item].iter_mut().for_each(|cell| (cell.x, cell.y) = (cell.x + x, y));
        }
        Placement { cells, width: right - left, depth: (outlines[0].len() - 1) as f64 * LEVEL }
    }

    pub(super) fn cell(&self, (item, cell): End) -> Rectangle {
        self.cells[item][cell]
    }
}

/// An item's cells, around its symbol at 0.
fn row(figure: &Figure, item: usize) -> Vec<Rectangle> {
    let mut end = 0.0;
    let mut place = |cell: &Cell| {
        let widest = columns(&cell.name).max(cell.value.as_deref().map_or(0, columns));
        let width = widest.max(1) as f64 * CHARACTER + 2.0 * PADDING;
        let height = match (cell.kind, &cell.value) {
            (CellKind::Token, _) => 24.0,
            (_, None) => 28.0,
            (_, Some(_)) => 36.0,
        };
        end += width + CELL_GAP;
        Rectangle { x: end - width / 2.0, y: 0.0, width, height }
    };
    let mut row: Vec<_> = figure.items[item].cells.iter().map(&mut place).collect();
    let anchor = row[figure.anchor(item).1].x;
    row.iter_mut().for_each(|cell| cell.x -= anchor);
    row
}

/// From the CJK blocks on, a character is taken to be twice as wide.
pub(super) fn columns(text: &str) -> usize {
    text.chars().map(|it| if it >= '\u{2e80}' { 2 } else { 1 }).sum()
}

/// Puts siblings side by side around 0, and returns the outline of them all.
fn pack(siblings: &[usize], outlines: &mut [Outline], offsets: &mut [f64]) -> Outline {
    let mut all = Outline::new();
    for &sibling in siblings {
        let mut next = std::mem::take(&mut outlines[sibling]);
        let levels = all.iter().rev().zip(next.iter().rev());
        let offset = levels.map(|(left, right)| left.1 + ITEM_GAP - right.0).fold(0.0, f64::max);
        offsets[sibling] = offset;
        shift(&mut next, offset);
        if next.len() > all.len() {
            std::mem::swap(&mut all, &mut next);
        }
        for (level, other) in all.iter_mut().rev().zip(next.iter().rev()) {
            *level = (level.0.min(other.0), level.1.max(other.1));
        }
    }
    let middle = siblings.last().map_or(0.0, |&last| offsets[last] / 2.0);
    siblings.iter().for_each(|&sibling| offsets[sibling] -= middle);
    shift(&mut all, -middle);
    all
}

fn shift(outline: &mut Outline, by: f64) {
    outline.iter_mut().for_each(|level| *level = (level.0 + by, level.1 + by));
}
