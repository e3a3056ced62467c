//! Line and scatter charts as SVG.

use super::axis::Axis;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const PLOT_WIDTH: u32 = 680;
/// In pixels: an entry of the legend, its sample of the curve, and one of its letters at most.
const ENTRY_HEIGHT: u32 = 20;
const SAMPLE_WIDTH: u32 = 40;
const LETTER_WIDTH: u32 = 8;
/// No reader tells more curves apart. The legend counts the others.
const MOST_ENTRIES: usize = 48;
/// More points than the picture has pixels only make the file large.
const MOST_POINTS: usize = 3000;
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];

/// Further colours step through the hues by the golden ratio, which never repeats one.
fn colour(index: usize) -> RGBAColor {
    let further = HSLColor((index as f64 * 0.618_034).fract(), 0.7, 0.28 + 0.1 * (index % 3) as f64);
    COLOURS.get(index).map_or(further.to_rgba(), Color::to_rgba)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Line,
    Dashes,
    Dots,
    Rings,
}

pub struct Curve {
    /// Empty for a curve that has no entry in the legend.
    pub label: String,
    pub colour: usize,
    pub mark: Mark,
    /// Points that are not finite are left out.
    pub points: Vec<(f64, f64)>,
}

/// Curves on one pair of axes.
pub struct Chart {
    /// What it shows.
    pub title: String,
    /// The horizontal one first.
    pub axes: [Axis; 2],
    /// In the order of the legend.
    pub curves: Vec<Curve>,
}

type Drawn = Result<(), Box<dyn std::error::Error>>;

fn range(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) = values
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
    let margin = if high - low > 1e-9 * high.abs().max(1e-90) {
        0.04 * (high - low)
    } else {
        0.1 * high.abs().max(1e-3)
    };
    low - margin..high + margin
}

impl Curve {
    /// The positions of its points on `axes`.
    fn drawable(&self, axes: [Axis; 2]) -> Vec<(f64, f64)> {
        let positions = self.points.iter().map(|&(x, y)| (axes[0].position(x), axes[1].position(y)));
        let finite = positions.filter(|(x, y)| x.abs() < 1e300 && y.abs() < 1e300);
        finite.step_by(self.points.len().div_ceil(MOST_POINTS).max(1)).collect()
    }

    /// Draws the curve through positions in pixels.
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>, pixels: Vec<(i32, i32)>) -> Drawn {
        let colour = colour(self.colour);
        match self.mark {
            Mark::Line if pixels.len() > 1 => area.draw(&PathElement::new(pixels, colour.stroke_width(2)))?,
            Mark::Dashes if pixels.len() > 1 => {
                area.draw(&plotters::element::DashedPathElement::new(pixels, 5, 4, colour.stroke_width(1)))?
            }
            Mark::Rings => pixels
                .into_iter()
                .try_for_each(|pixel| area.draw(&Circle::new(pixel, 5, colour.stroke_width(1))))?,
            _ => {
                pixels.into_iter().try_for_each(|pixel| area.draw(&Circle::new(pixel, 2, colour.filled())))?
            }
        }
        Ok(())
    }
}

impl Chart {
    fn entries(&self) -> impl Iterator<Item = &Curve> {
        self.curves.iter().filter(|curve| !curve.label.is_empty())
    }

    /// The entries in one column of the legend, the width of a column, and that of all, for a chart of this `height`.
    fn legend(&self, height: u32) -> [u32; 3] {
        let letters = self.entries().map(|curve| curve.label.chars().count() as u32).max().unwrap_or(0);
        let (rows, width) = ((height - 70) / ENTRY_HEIGHT, SAMPLE_WIDTH + LETTER_WIDTH * letters.max(12));
        [rows, width, width * (self.entries().take(MOST_ENTRIES + 1).count() as u32).div_ceil(rows)]
    }

    fn draw(&self, root: &DrawingArea<SVGBackend, Shift>, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        let points: Vec<_> = self.curves.iter().map(|curve| curve.drawable(self.axes)).collect();
        let (x, y) = (
            range(points.iter().flatten().map(|point| point.0)),
            range(points.iter().flatten().map(|point| point.1)),
        );
        let (plot, legend) = area.split_horizontally(PLOT_WIDTH);
        let mut builder = ChartBuilder::on(&plot);
        builder
            .caption(&self.title, ("sans-serif", 20))
            .margin(12)
            .x_label_area_size(46)
            .y_label_area_size(84);
        let mut frame = builder.build_cartesian_2d(x.clone(), y.clone())?;
        let mut mesh = frame.configure_mesh();
        mesh.x_desc(self.axes[0].title).y_desc(self.axes[1].title).x_labels(0).y_labels(0);
        mesh.disable_mesh().label_style(("sans-serif", 16)).draw()?;
        let tick = |ends: [(f64, f64); 2], label: String, offset: (i32, i32), anchor: Pos| {
            let ends = ends.map(|end| frame.backend_coord(&end));
            root.draw(&PathElement::new(ends, BLACK.mix(0.1)))?;
            let style = TextStyle::from(("sans-serif", 16)).pos(anchor);
            root.draw(&Text::new(label, (ends[0].0 + offset.0, ends[0].1 + offset.1), style))
        };
        for (at, label) in self.axes[0].ticks(&x) {
            tick([(at, y.start), (at, y.end)], label, (0, 8), Pos::new(HPos::Center, VPos::Top))?;
        }
        for (at, label) in self.axes[1].ticks(&y) {
            tick([(x.start, at), (x.end, at)], label, (-8, 0), Pos::new(HPos::Right, VPos::Center))?;
        }
        for (curve, points) in self.curves.iter().zip(&points) {
            curve.draw(root, points.iter().map(|point| frame.backend_coord(point)).collect())?;
        }
        let [rows, width, _] = self.legend(legend.dim_in_pixel().1);
        for (index, curve) in (0..).zip(self.entries().take(MOST_ENTRIES + 1)) {
            let (x, y) = ((index / rows * width) as i32, (50 + index % rows * ENTRY_HEIGHT) as i32);
            let is_line = matches!(curve.mark, Mark::Line | Mark::Dashes);
            let label = if index as usize == MOST_ENTRIES {
                format!("and {} more", self.entries().count() - MOST_ENTRIES)
            } else {
                curve.draw(&legend, if is_line { vec![(x, y), (x + 24, y)] } else { vec![(x + 12, y)] })?;
                curve.label.clone()
            };
            legend.draw(&Text::new(label, (x + 30, y - 6), ("sans-serif", 15)))?;
        }
        Ok(())
    }
}

/// The charts one above the other, as an SVG document.
pub(crate) fn svg(charts: &[Chart]) -> String {
    let mut text = String::new();
    let height = if charts.len() == 1 { 480 } else { 340 };
    let width = PLOT_WIDTH + charts.iter().map(|chart| chart.legend(height)[2]).max().unwrap_or(0);
    let root = SVGBackend::with_string(&mut text, (width, height * charts.len() as u32)).into_drawing_area();
    let draw = || -> Drawn {
        root.fill(&WHITE)?;
        charts
            .iter()
            .zip(root.split_evenly((charts.len(), 1)))
            .try_for_each(|(chart, area)| chart.draw(&root, &area))?;
        Ok(root.present()?)
    };
    draw().expect("drawing into a string cannot fail");
    drop(root);
    text
}
