//! A picture as SVG, its figures one below the other.

use std::fmt;

use super::layout::{CHARACTER, Placement, Rectangle, columns};
use super::{Arrow, Cell, CellKind, Figure, Picture, escape};

const MARGIN: f64 = 24.0;
const CAPTION: f64 = 26.0;
/// Above the middle of the top row and below that of the lowest, with room for the arrows there.
const ROOM: f64 = 36.0;
const HEAD_LENGTH: f64 = 8.0;

pub(super) struct Svg<'a>(pub(super) &'a Picture);

impl fmt::Display for Svg<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figures: Vec<_> = self.0.figures.iter().map(|it| (it, Placement::new(it))).collect();
        let caption_width =
            |it: &Figure| it.caption.as_deref().map_or(0, columns) as f64 * CHARACTER;
        let caption_height = |it: &Figure| it.caption.as_ref().map_or(0.0, |_| CAPTION);
        let widths = figures.iter().map(|(figure, layout)| layout.width.max(caption_width(figure)));
        let height_of = |(it, layout): &(&Figure, Placement)| {
            caption_height(it) + layout.depth + 2.0 * ROOM + MARGIN
        };
        let width = widths.fold(0.0, f64::max) + 2.0 * MARGIN;
        let height = figures.iter().map(height_of).sum::<f64>();
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13" text-anchor="middle">"#
        )?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        let mut top = 0.0;
        for entry @ (figure, layout) in &figures {
            if let Some(caption) = &figure.caption {
                let (y, text) = (top + CAPTION, escape(caption));
                writeln!(
                    f,
                    r#"<text x="{MARGIN}" y="{y}" text-anchor="start" font-weight="bold">{text}</text>"#
                )?;
            }
            writeln!(
                f,
                r#"<g transform="translate({MARGIN} {})">"#,
                top + caption_height(figure) + ROOM
            )?;
            write_figure(f, figure, layout)?;
            writeln!(f, "</g>")?;
            top += height_of(entry);
        }
        writeln!(f, "</svg>")
    }
}

fn write_figure(f: &mut fmt::Formatter<'_>, figure: &Figure, layout: &Placement) -> fmt::Result {
    for (parent, child) in figure.branches() {
        let (from, to) = (layout.cell(parent).bottom(0.0), layout.cell(child).top(0.0));
        writeln!(f, r##"<path d="M{from} L{to}" stroke="#d0d0d0" stroke-width="2"/>"##)?;
    }
    for (index, item) in figure.items.iter().enumerate() {
        for (place, cell) in item.cells.iter().enumerate() {
            write_cell(f, cell, layout.cell((index, place)))?;
        }
    }
    figure.arrows.iter().try_for_each(|arrow| write_arrow(f, figure, layout, arrow))
}

fn write_cell(f: &mut fmt::Formatter<'_>, cell: &Cell, at: Rectangle) -> fmt::Result {
    let Rectangle { x, y, width, height } = at;
    let (fill, stroke) = cell.kind.colours();
    let radius = if cell.kind == CellKind::Symbol { height / 2.0 } else { 3.0 };
    let (left, top) = (x - width / 2.0, y - height / 2.0);
    writeln!(
        f,
        r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height}" rx="{radius}" fill="{fill}" stroke="{stroke}"/>"#
    )?;
    let mut text = |drop: f64, style: &str, text: &str| {
        writeln!(f, r#"<text x="{x:.1}" y="{:.1}"{style}>{}</text>"#, y + drop, escape(text))
    };
    match &cell.value {
        Some(value) => {
            text(-5.0, &format!(r#" font-size="11" fill="{stroke}""#), &cell.name)?;
            text(12.0, "", value)
        }
        None if cell.kind == CellKind::Symbol => text(4.5, r#" font-weight="bold""#, &cell.name),
        None => text(4.5, "", &cell.name),
    }
}

fn write_arrow(
    f: &mut fmt::Formatter<'_>,
    figure: &Figure,
    layout: &Placement,
    arrow: &Arrow,
) -> fmt::Result {
    let target = figure.cell(arrow.to).kind;
    let [start, leaving, arriving, tip] =
        route(layout.cell(arrow.from), layout.cell(arrow.to), target);
    let (colour, width) = if arrow.is_on_cycle { ("red", 2.2) } else { (target.colours().1, 1.3) };
    let dashes = if arrow.is_induced { r#" stroke-dasharray="5 3""# } else { "" };
    let length = (tip.0 - arriving.0).hypot(tip.1 - arriving.1) / HEAD_LENGTH;
    let (dx, dy) = ((tip.0 - arriving.0) / length, (tip.1 - arriving.1) / length);
    let base = |side: f64| Point(tip.0 - dx + side * dy, tip.1 - dy - side * dx);
    writeln!(
        f,
        r#"<path d="M{start} C{leaving} {arriving} {}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#,
        base(0.0)
    )?;
    writeln!(f, r#"<path d="M{tip} L{} L{}Z" fill="{colour}"/>"#, base(0.45), base(-0.45))
}

/// The four points of a Bézier curve. Within a row it keeps to the side of the production that
/// defines its target: above for an inherited attribute, and below for a synthesized one.
fn route(from: Rectangle, to: Rectangle, target: CellKind) -> [Point; 4] {
    // Each end leans toward the other, so that the arrows at one cell fan out.
    let lean = if (to.x - from.x).abs() < 1.0 && to.y == from.y {
        -0.6
    } else {
        ((to.x - from.x) / 160.0).tanh()
    };
    let arch = (20.0 + (to.x - from.x).abs() / 12.0).min(40.0);
    let (start, tip, leave, arrive) = match (to.y - from.y, target) {
        (drop, _) if drop > 0.0 => (from.bottom(lean), to.top(-lean), 22.0, -30.0),
        (drop, _) if drop < 0.0 => (from.top(lean), to.bottom(-lean), -22.0, 30.0),
        (_, CellKind::Inherited) => (from.top(lean), to.top(-lean), -arch, -arch),
        _ => (from.bottom(lean), to.bottom(-lean), arch, arch),
    };
    let slant = (tip.0 - start.0) / 8.0;
    [start, Point(start.0 + slant, start.1 + leave), Point(tip.0 - slant, tip.1 + arrive), tip]
}

#[derive(Clone, Copy)]
struct Point(f64, f64);

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.0, self.1)
    }
}

/// `lean` runs from -1 on the left to 1 on the right.
impl Rectangle {
    fn top(self, lean: f64) -> Point {
        Point(self.x + lean * self.width * 0.35, self.y - self.height / 2.0)
    }

    fn bottom(self, lean: f64) -> Point {
        Point(self.x + lean * self.width * 0.35, self.y + self.height / 2.0)
    }
}
