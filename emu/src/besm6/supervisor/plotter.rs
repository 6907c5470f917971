//! The three plotters. Each collects its own commands, and a finished page becomes an SVG file.
//!
//! What their commands mean is known from besm6/dubna.

use std::fmt::Write;
use std::mem;

use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Plotters {
    pub calcomp: Vec<u8>,
    pub tektronix: Vec<u8>,
    pub watanabe: Vec<u8>,
    /// Pages are numbered once there has been a change of page.
    pages_turned: usize,
}

/// The axis of y points upwards, as on the plotters and unlike in SVG.
type Point = (i64, i64);

/// A line drawn without lifting the pen.
struct Stroke {
    colour: &'static str,
    points: Vec<Point>,
}

impl Plotters {
    /// The name and content of a file for each plotter that has drawn on the page.
    pub fn take_page(&mut self, is_last: bool) -> Vec<(String, String)> {
        let number = if is_last && self.pages_turned == 0 {
            String::new()
        } else {
            (self.pages_turned + 1).to_string()
        };
        let plotters = [
            ("calcomp", &mut self.calcomp, calcomp as fn(&[u8]) -> Vec<Stroke>, 1.0),
            ("tektronix", &mut self.tektronix, tektronix, 1.5),
            ("watanabe", &mut self.watanabe, watanabe, 3.0),
        ];
        let used = plotters.into_iter().filter(|(_, commands, ..)| !commands.is_empty());
        let files: Vec<_> = used
            .map(|(name, commands, read, pen)| {
                (format!("{name}{number}.svg"), svg(&read(&mem::take(commands)), pen))
            })
            .collect();
        self.pages_turned += usize::from(!files.is_empty());
        files
    }
}

/// Each byte is one step, and may raise or lower the pen.
fn calcomp(commands: &[u8]) -> Vec<Stroke> {
    let mut pen = Pen::default();
    let (mut x, mut y, mut is_up) = (0, 0, false);
    for &command in commands {
        // Of two opposite bits the higher wins.
        let choice = |low: u8, high: u8| {
            if command & high != 0 { 1 } else { -i64::from(command & low != 0) }
        };
        is_up = match choice(0o04, 0o10) {
            0 => is_up,
            other => other < 0,
        };
        let step = (choice(0o01, 0o02), -choice(0o20, 0o40));
        if step != (0, 0) {
            (x, y) = (x + step.0, y + step.1);
            pen.go((x, y), !is_up);
        }
    }
    pen.strokes
}

/// Four bytes give a point, five bits each. A group separator before it makes the move dark.
fn tektronix(mut commands: &[u8]) -> Vec<Stroke> {
    const GROUP_SEPARATOR: u8 = 0o035;
    let mut pen = Pen::default();
    loop {
        let is_dark = commands.first() == Some(&GROUP_SEPARATOR);
        let Some((point, rest)) = commands[usize::from(is_dark)..].split_first_chunk::<4>() else {
            return pen.strokes;
        };
        let [high_y, low_y, high_x, low_x] = point.map(|byte| i64::from(byte % 32));
        pen.go((32 * high_x + low_x, 32 * high_y + low_y), !is_dark);
        commands = rest;
    }
}

/// The commands are lines of text: `Dx,y` draws, `Jn` takes a pen, and any other letter with a point moves.
fn watanabe(commands: &[u8]) -> Vec<Stroke> {
    const PENS: [&str; 6] = ["black", "red", "green", "blue", "goldenrod", "darkcyan"];
    let number = |text: &str| text.trim().parse::<u32>().ok();
    let mut pen = Pen::default();
    for line in String::from_utf8_lossy(commands).lines() {
        let Some((letter, rest)) = line.split_at_checked(1) else { continue };
        if letter == "J" {
            if let Some(colour) =
                number(rest).and_then(|pen| PENS.get((pen as usize).checked_sub(1)?))
            {
                pen.change(colour);
            }
        } else if let Some((Some(x), Some(y))) =
            rest.split_once(',').map(|(x, y)| (number(x), number(y)))
        {
            pen.go((x.into(), y.into()), letter == "D");
        }
    }
    pen.strokes
}

struct Pen {
    strokes: Vec<Stroke>,
    colour: &'static str,
}

impl Default for Pen {
    fn default() -> Self {
        Self { strokes: Vec::new(), colour: "black" }
    }
}

impl Pen {
    fn go(&mut self, to: Point, is_down: bool) {
        let Some(Stroke { points, .. }) = self.strokes.last_mut().filter(|_| is_down) else {
            return self.strokes.push(Stroke { colour: self.colour, points: vec![to] });
        };
        // A step in the same direction as the last only makes that one longer.
        if let [.., a, b] = points[..] {
            let vector =
                |from: Point, to: Point| (i128::from(to.0 - from.0), i128::from(to.1 - from.1));
            let (u, v) = (vector(a, b), vector(b, to));
            if u.0 * v.1 == u.1 * v.0 && u.0 * v.0 + u.1 * v.1 > 0 {
                points.pop();
            }
        }
        points.push(to);
    }

    fn change(&mut self, colour: &'static str) {
        self.colour = colour;
        if let Some(&here) = self.strokes.last().and_then(|stroke| stroke.points.last()) {
            self.go(here, false);
        }
    }
}

fn svg(strokes: &[Stroke], pen_width: f64) -> String {
    let points = || strokes.iter().flat_map(|stroke| stroke.points.iter().copied());
    let corner = |pick: fn(i64, i64) -> i64| {
        points().fold((0, 0), |(x, y), point| (pick(x, point.0), pick(y, point.1)))
    };
    let ((left, bottom), (right, top)) = (corner(i64::min), corner(i64::max));
    let (width, height) = (right - left + 1, top - bottom + 1);

    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\" stroke-width=\"{pen_width}\">\n"
    );
    for Stroke { colour, points } in strokes.iter().filter(|stroke| stroke.points.len() > 1) {
        text += "<path d=\"M";
        points
            .iter()
            .try_for_each(|(x, y)| write!(text, " {} {}", x - left, top - y))
            .expect("a string takes any text");
        text += &format!("\" stroke=\"{colour}\"/>\n");
    }
    text + "</svg>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(strokes: Vec<Stroke>) -> Vec<Vec<Point>> {
        strokes.into_iter().map(|stroke| stroke.points).filter(|points| points.len() > 1).collect()
    }

    #[test]
    fn calcomp_steps_join_into_lines() {
        assert_eq!(
            points(calcomp(&[0o06, 0o12, 0o02, 0o20, 0o20, 0o45])),
            [[(1, 0), (3, 0), (3, 2)]]
        );
    }

    #[test]
    fn a_cut_off_tektronix_point_is_dropped() {
        assert_eq!(
            points(tektronix(b"\x1d\x20\x61\x20\x42\x21\x60\x20\x40\x1d\x20")),
            [[(2, 1), (0, 32)]]
        );
    }

    #[test]
    fn pages_are_numbered_only_if_there_are_several() {
        let mut plotters = Plotters { watanabe: b"M0,0\nJ2\nD4,2\n".into(), ..Plotters::default() };
        let (name, text) = plotters.take_page(true).remove(0);
        assert_eq!(name, "watanabe.svg");
        assert!(text.contains("<path d=\"M 0 2 4 0\" stroke=\"red\"/>"), "{text}");

        let mut plotters = Plotters::default();
        let names = [false, true].map(|is_last| {
            plotters.calcomp.push(0o02);
            plotters.take_page(is_last).remove(0).0
        });
        assert_eq!(names, ["calcomp1.svg", "calcomp2.svg"]);
    }
}
