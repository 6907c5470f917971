//! A random compound whose components are numbered, and designators of it. The model of a
//! designator is the list of the numbers that it picks.

use crate::generators::Choices;

struct Quantity {
    name: String,
    /// The lower bound and the length of each dimension.
    bounds: Vec<(i64, i64)>,
    is_special: bool,
    members: Vec<Quantity>,
}

/// A program, and the lines that it prints. Each is a weighted sum of some components.
pub fn case(choices: &mut Choices) -> (String, Vec<String>) {
    let root = Quantity::random(choices, "Q".into(), 3);
    let mut values: Vec<i64> = (0..root.size() as i64).collect();
    let (mut statements, mut lines) = (Vec::new(), Vec::new());
    let mut show = |statements: &mut Vec<String>, expression: &str, values: Vec<i64>| {
        let digest = values.iter().fold(0, |digest, value| (digest * 31 + value) % 250_007);
        statements.push(format!("SHOW({expression}, {})", values.len()));
        lines.push(digest.to_string());
    };
    for _ in 0..=choices.below(3) {
        let (designator, picked) = root.designator(choices);
        // The part of ONES makes it an expression of several components, and fixes their number.
        let ones = format!("ONES[1:{}]", picked.len());
        let old: Vec<_> = picked.iter().map(|&place| values[place]).collect();
        show(&mut statements, &format!("{designator} × {ones}"), old.clone());
        if picked.len() > 1 {
            statements.push(format!("N[1:{}] := {designator}; {designator} := if {designator} = N[1:{0}] then {designator} + {ones} else 0", picked.len()));
            picked.iter().zip(old).for_each(|(&place, old)| values[place] = old + 1);
        } else {
            statements.push(format!("{designator} := 7"));
            values[picked[0]] = 7;
        }
        show(&mut statements, &format!("Q × ONES[1:{}]", values.len()), values.clone());
    }
    let size = values.len();
    let text = format!(
        "begin integer TWO; TWO := 2; begin {}; integer arrays N, ONES[1:{size}]; integer I;
        procedure SHOW(A, COUNT); values A, COUNT; integer array A; integer COUNT;
        begin integers I, D; D := 0; for I := 1 : COUNT do begin D := D × 31 + A[I]; D := D - D ÷ 250007 × 250007 end; LIBRARY('PRINT', D) end;
        {} ONES := 1; for I := 1 : {size} do N[I] := I - 1; Q := N;\n{}\nend end",
        root.declaration(),
        root.special_bounds(),
        statements.join(";\n")
    );
    (text, lines)
}

impl Quantity {
    fn random(choices: &mut Choices, name: String, depth: usize) -> Self {
        let rank = choices.pick(&[0, 0, 1, 1, if depth == 0 || depth == 3 { 2 } else { 0 }]);
        let bounds: Vec<_> = (0..rank)
            .map(|_| (choices.within(-1..=1), choices.within(1..=if depth == 3 { 3 } else { 2 })))
            .collect();
        let count = if depth == 3 { 2 } else { choices.below(depth.min(2) + 1) };
        let members = (0..count)
            .map(|place| Self::random(choices, format!("{name}{place}"), depth - 1))
            .collect();
        Self { name, is_special: rank > 0 && choices.one_in(4), bounds, members }
    }

    fn row_size(&self) -> usize {
        self.members.iter().map(Self::size).sum::<usize>().max(1)
    }

    fn size(&self) -> usize {
        self.bounds.iter().map(|&(_, length)| length as usize).product::<usize>() * self.row_size()
    }

    fn declaration(&self) -> String {
        let name = &self.name;
        let pair = |(place, &(low, length)): (usize, &(i64, i64))| match length {
            _ if place == 0 && self.is_special => format!("{low} : integer T{name}"),
            2 => format!("{low} : {low} + TWO - 1"),
            _ => format!("{low} : {}", low + length - 1),
        };
        let pairs: Vec<_> = self.bounds.iter().enumerate().map(pair).collect();
        let heading = if pairs.is_empty() {
            name.clone()
        } else {
            format!("array {name}[{}]", pairs.join(", "))
        };
        let members: Vec<_> = self.members.iter().map(Self::declaration).collect();
        if members.is_empty() {
            format!("integer {heading}")
        } else {
            format!("compound {heading}. ({})", members.join("; "))
        }
    }

    fn special_bounds(&self) -> String {
        let own = self
            .bounds
            .first()
            .filter(|_| self.is_special)
            .map(|(low, length)| format!("T{} := {};", self.name, low + length - 1));
        own.into_iter().chain(self.members.iter().map(Self::special_bounds)).collect()
    }

    /// The text, and the places that it picks, counted from the start of this quantity.
    fn designator(&self, choices: &mut Choices) -> (String, Vec<usize>) {
        let has_subscripts = !self.bounds.is_empty() && choices.one_in(2);
        let (mut scales, mut rows) = (Vec::new(), vec![0]);
        for &(low, length) in &self.bounds {
            let mask = if has_subscripts { choices.within(1..=(1 << length) - 1) } else { -1 };
            let indices: Vec<_> = (0..length).filter(|index| mask >> index & 1 == 1).collect();
            let listed: Vec<_> = indices.iter().map(|index| (low + index).to_string()).collect();
            let is_run = indices[indices.len() - 1] - indices[0] == indices.len() as i64 - 1;
            scales.push(if is_run && choices.one_in(2) {
                format!("{} : {}", listed[0], listed[listed.len() - 1])
            } else {
                format!("({})", listed.join(", "))
            });
            rows = rows
                .iter()
                .flat_map(|row| indices.iter().map(move |index| row * length + index))
                .collect();
        }
        let name = if has_subscripts {
            format!("{}[{}]", self.name, scales.join(", "))
        } else {
            self.name.clone()
        };

        let mask = choices.below(1 << self.members.len());
        let (mut texts, mut in_row, mut offset) = (Vec::new(), Vec::new(), 0);
        for (place, member) in self.members.iter().enumerate() {
            if mask >> place & 1 == 1 {
                let (text, picked) = member.designator(choices);
                // Every name is unique, so that of a compound with no subscripts may be left out.
                let shortened = text
                    .strip_prefix(&format!("{}.(", member.name))
                    .and_then(|rest| rest.strip_suffix(')'));
                texts.push(shortened.filter(|_| choices.one_in(2)).unwrap_or(&text).to_owned());
                in_row.extend(picked.into_iter().map(|place| offset + place));
            }
            offset += member.size();
        }
        let (text, in_row) = if texts.is_empty() {
            (name, (0..self.row_size()).collect())
        } else {
            (format!("{name}.({})", texts.join(", ")), in_row)
        };
        (
            text,
            rows.into_iter()
                .flat_map(|row| {
                    in_row.iter().map(move |place| row as usize * self.row_size() + place)
                })
                .collect(),
        )
    }
}
