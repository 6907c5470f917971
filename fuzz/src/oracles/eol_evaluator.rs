//! EOL executed directly, on vectors of typed components. It shares nothing with the compiler.

use bezam_emu::zam41::kw;

use crate::generators::eol::{Argument, EXPRESSIONS, FILES, Instruction, KEYS, Program};

/// More would fill the drums or the workspace, which the model does not have.
const MOST_CELLS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Component {
    Word(String),
    Number(i32),
    /// The record before a pointer, if there is one, and how many PACKs there had been.
    Address(Option<usize>, usize),
}

#[derive(Default)]
pub struct File {
    /// Each with its identity.
    pub records: Vec<(usize, Vec<Component>)>,
    pub pointer: usize,
}

#[derive(Default)]
pub struct State {
    pub expressions: [Vec<Component>; EXPRESSIONS + 1],
    pub files: [File; FILES + 1],
    pub is_minus: bool,
    pub output: String,
    input: Vec<Component>,
    records: usize,
    packs: usize,
}

/// The manual does not say what happens.
struct Undefined;

type Defined<T> = Result<T, Undefined>;

/// The final state. An instruction that turns out to be undefined is first taken out of the program.
pub fn evaluate(program: &mut Program) -> State {
    'attempt: loop {
        let mut state = State { input: characters(&program.input), ..State::default() };
        let mut place = 0;
        while let Some(instruction) = program.main.get(place) {
            match state.control(instruction, &program.routines) {
                Ok(target) => place = target.unwrap_or(place + 1),
                Err(Undefined) => {
                    program.main[place] = Instruction { keyword: "", arguments: Vec::new() };
                    continue 'attempt;
                }
            }
        }
        return state;
    }
}

impl State {
    /// Gives the place that is jumped to.
    fn control(
        &mut self,
        instruction: &Instruction,
        routines: &[Vec<Instruction>],
    ) -> Defined<Option<usize>> {
        let Instruction { keyword, arguments } = instruction;
        let routine = match (*keyword, &arguments[..]) {
            ("GOMI" | "GOPL" | "CAMI" | "CAPL", _)
                if std::mem::take(&mut self.is_minus) != keyword.ends_with("MI") =>
            {
                None
            }
            (_, &[Argument::Label(target)]) => return Ok(Some(target)),
            (_, &[Argument::Routine(number)]) => Some(number),
            ("CANA", &[key, _]) => self.search(key)?,
            ("CAIN", &[key, _]) => {
                let number = usize::try_from(self.number(key)? - 1)
                    .ok()
                    .filter(|&number| number < KEYS.len());
                self.take(key, 1);
                Some(number.ok_or(Undefined)?)
            }
            _ => return self.execute(instruction).map(|()| None),
        };
        routine
            .iter()
            .flat_map(|&number| &routines[number])
            .try_for_each(|inner| self.execute(inner))
            .map(|()| None)
    }

    fn execute(&mut self, instruction: &Instruction) -> Defined<()> {
        use Argument::Variable;
        let arguments = &instruction.arguments[..];
        let Some(&first) = arguments.first() else {
            if instruction.keyword == "PACK" {
                self.packs += 1;
                self.files.iter_mut().for_each(|file| file.pointer = 0);
            }
            return Ok(());
        };
        let (second, third) = (arguments.get(1).copied(), arguments.get(2).copied());
        let other = second.unwrap_or(first);
        let here = index(first);
        match instruction.keyword {
            "SET" => self.give(other, self.list(first)?)?,
            "MOVE" | "WRITE" | "READ" | "COMPRESS" | "CLEAR" => {
                let keeps = matches!(instruction.keyword, "MOVE" | "WRITE" | "READ");
                let count = self.scan(first, if keeps { third } else { second })?;
                let taken = self.take(first, count);
                match instruction.keyword {
                    "CLEAR" => {}
                    "COMPRESS" => self.give(Variable('B', here), joined(&taken)?)?,
                    "READ" => self.give(other, joined(&taken)?)?,
                    _ => self.give(other, taken)?,
                }
            }
            "PUT" => {
                let taken = self.take(first, self.expressions[here].len());
                self.give(other, taken)?;
            }
            "COPY" | "DELETE" | "SHIFT" | "SHIC" => {
                let has_target = matches!(instruction.keyword, "COPY" | "SHIC");
                let count = self.scan(first, if has_target { third } else { second })?;
                let records = self.take_records(first, count);
                match instruction.keyword {
                    "COPY" => {
                        records.into_iter().try_for_each(|record| self.give(other, record))?
                    }
                    "SHIC" => self.push(other, count as i32),
                    _ => {}
                }
            }
            "GET" => {
                let count = self.scan(first, Some(Argument::Number(1)))?;
                let record = self.take_records(first, count).concat();
                self.give(other, record)?;
            }
            "SAVE" => {
                let File { records, pointer } = &self.files[here];
                let address = Component::Address(
                    pointer.checked_sub(1).map(|last| records[last].0),
                    self.packs,
                );
                self.give(other, vec![address])?;
            }
            "RESTORE" => {
                let Component::Address(record, packs) = self.front(first)? else {
                    return Err(Undefined);
                };
                let file = &mut self.files[index(other)];
                let before = |identity| {
                    file.records
                        .iter()
                        .position(|(known, _)| *known == identity)
                        .map(|last| last + 1)
                };
                file.pointer = record
                    .map_or(Some(0), before)
                    .filter(|_| packs == self.packs)
                    .ok_or(Undefined)?;
                self.take(first, 1);
            }
            "EXCHANGE" if letter(first) == 'E' => self.expressions.swap(here, index(other)),
            "EXCHANGE" => self.files.swap(here, index(other)),
            "RESET" => self.files[here].pointer = 0,
            "EQ" | "ER" => {
                self.list(other)?;
                let items = self.items(first);
                let tried = if letter(first) == 'T' { items.len() } else { 1 };
                let holds = any(items
                    .iter()
                    .take(tried)
                    .map(|item| self.meets(item, letter(first) == 'I', other)))?;
                self.is_minus |= !holds;
                self.take(first, usize::from(holds && letter(first) == 'A'));
            }
            "GT" => self.is_minus |= self.number(first)? <= self.number(other)?,
            "LT" => self.is_minus |= self.number(first)? >= self.number(other)?,
            "PR" => self.is_minus |= codes(&self.front(first)?)? >= codes(&self.front(other)?)?,
            "FL" => self.is_minus |= codes(&self.front(first)?)? <= codes(&self.front(other)?)?,
            "ADD" | "SUB" | "MULT" | "DIV" => {
                let (a, b) = (i64::from(self.number(first)?), i64::from(self.number(other)?));
                let results = match instruction.keyword {
                    "ADD" => vec![a + b],
                    "SUB" => vec![a - b],
                    "MULT" => vec![a * b],
                    _ => vec![a.checked_div(b).ok_or(Undefined)?, a % b],
                };
                self.take(first, 1);
                for result in results {
                    self.push(first, in_range(result)?);
                }
            }
            "WORD" | "NUMBER" | "SPLIT" => {
                let results = match (instruction.keyword, self.front(first)?) {
                    ("WORD", Component::Number(number)) => {
                        vec![Component::Word(number.to_string())]
                    }
                    ("NUMBER", Component::Word(word)) => {
                        vec![Component::Number(in_range(word.parse().map_err(|_| Undefined)?)?)]
                    }
                    ("SPLIT", Component::Word(word)) => {
                        let mut pieces = characters(&word);
                        let singles: Vec<_> =
                            pieces.iter().map(|piece| vec![piece.clone()]).collect();
                        pieces.truncate(self.count_until(&singles, true, second)?);
                        pieces
                    }
                    _ => return Err(Undefined),
                };
                self.take(first, 1);
                self.give(Variable('B', here), results)?;
            }
            "SEARCH" => _ = self.search(first)?,
            "SEC" => {
                self.search(first)?.into_iter().for_each(|place| self.push(other, place as i32 + 1))
            }
            "FIND" => {
                let was_minus = std::mem::take(&mut self.is_minus);
                let count = self.scan(first, third)?;
                if !self.is_minus {
                    self.take(first, count);
                    self.push(other, count as i32);
                }
                self.is_minus |= was_minus;
            }
            unknown => unreachable!("{unknown} is not generated"),
        }
        let records = self.files.iter().flat_map(|file| &file.records).map(|(_, record)| record);
        let cells = |component: &Component| {
            if let Component::Word(word) = component { word.len().div_ceil(4) } else { 1 }
        };
        if self.expressions.iter().chain(records).flatten().map(cells).sum::<usize>() > MOST_CELLS {
            Err(Undefined)
        } else {
            Ok(())
        }
    }

    /// What a variable offers to a test: records, or single components or characters.
    fn items(&self, variable: Argument) -> Vec<Vec<Component>> {
        let singles =
            |list: &[Component]| list.iter().map(|component| vec![component.clone()]).collect();
        match letter(variable) {
            'I' => singles(&self.input),
            'C' | 'D' | 'P' => {
                let File { records, pointer } = &self.files[index(variable)];
                records[*pointer..].iter().map(|(_, record)| record.clone()).collect()
            }
            _ => singles(&self.expressions[index(variable)]),
        }
    }

    fn scan(&mut self, variable: Argument, test: Option<Argument>) -> Defined<usize> {
        self.count_until(&self.items(variable), letter(variable) == 'I', test)
    }

    fn count_until(
        &mut self,
        items: &[Vec<Component>],
        are_characters: bool,
        test: Option<Argument>,
    ) -> Defined<usize> {
        let found = match test {
            None => Some(items.len()),
            Some(count @ (Argument::Number(_) | Argument::Variable('N', _))) => {
                Some(usize::try_from(self.number(count)?).map_err(|_| Undefined)?)
                    .filter(|&count| count <= items.len())
            }
            Some(test) => {
                let results = items.iter().map(|item| self.meets(item, are_characters, test));
                results
                    .enumerate()
                    .find_map(|(place, result)| {
                        result.map(|holds| holds.then_some(place)).transpose()
                    })
                    .transpose()?
            }
        };
        self.is_minus |= found.is_none();
        Ok(found.unwrap_or(items.len()))
    }

    fn meets(&self, item: &[Component], is_character: bool, test: Argument) -> Defined<bool> {
        let same = |a: &Component, b: &Component| match (a, b) {
            (Component::Word(a), Component::Word(b)) => {
                Ok(if is_character { b.starts_with(a) } else { a == b })
            }
            (Component::Number(a), Component::Number(b)) => Ok(a == b),
            _ => Err(Undefined),
        };
        match (test, &item[0]) {
            (Argument::Classes(classes), Component::Word(word)) => {
                Ok(classes.contains(match word.as_bytes()[0] {
                    b'A'..=b'Z' => 'L',
                    b'0'..=b'9' => 'D',
                    b' ' => 'B',
                    _ => 'R',
                }))
            }
            (Argument::Classes(_), _) => Err(Undefined),
            (Argument::Variable('E', _), _) => {
                let list = self.list(test)?;
                Ok(list.len() == item.len()
                    && !any(item.iter().zip(&list).map(|(a, b)| same(a, b).map(|same| !same)))?)
            }
            (_, subject) => {
                let tried = if letter(test) == 'T' { usize::MAX } else { 1 };
                any(self.list(test)?.iter().take(tried).map(|rival| same(subject, rival)))
            }
        }
    }

    fn search(&mut self, key: Argument) -> Defined<Option<usize>> {
        let place = match self.expressions[index(key)].first() {
            Some(Component::Word(word)) => KEYS.iter().position(|key| key == word),
            Some(_) => return Err(Undefined),
            None => None,
        };
        self.is_minus |= place.is_none();
        self.take(key, place.is_some().into());
        Ok(place)
    }

    fn take(&mut self, variable: Argument, count: usize) -> Vec<Component> {
        match letter(variable) {
            'I' => self.input.drain(..count).collect(),
            'A' => self.expressions[index(variable)].drain(..count).collect(),
            _ => self.expressions[index(variable)][..count].to_vec(),
        }
    }

    fn take_records(&mut self, variable: Argument, count: usize) -> Vec<Vec<Component>> {
        let taken = self.items(variable)[..count].to_vec();
        let file = &mut self.files[index(variable)];
        if letter(variable) == 'C' {
            file.records.drain(file.pointer..file.pointer + count);
        } else {
            file.pointer += count;
        }
        taken
    }

    fn give(&mut self, variable: Argument, mut list: Vec<Component>) -> Defined<()> {
        if matches!(letter(variable), 'A' | 'Y') {
            list.reverse();
        }
        match letter(variable) {
            'Q' => joined(&list)?.iter().for_each(|word| {
                if let Component::Word(word) = word {
                    self.output += word
                }
            }),
            'A' | 'B' => drop(self.expressions[index(variable)].splice(..0, list)),
            'Y' | 'Z' => self.expressions[index(variable)].extend(list),
            _ if list.is_empty() => self.is_minus = true,
            mode => {
                self.records += 1;
                let file = &mut self.files[index(variable)];
                file.records.insert(file.pointer, (self.records, list));
                file.pointer += usize::from(mode == 'D');
            }
        }
        Ok(())
    }

    fn push(&mut self, variable: Argument, number: i32) {
        self.expressions[index(variable)].insert(0, Component::Number(number));
    }

    fn list(&self, argument: Argument) -> Defined<Vec<Component>> {
        Ok(match argument {
            Argument::Number(number) => vec![Component::Number(number)],
            Argument::Text(text) => vec![Component::Word(text.into())],
            Argument::Variable('N', index) => {
                vec![Component::Number(self.number(Argument::Variable('B', index))?)]
            }
            other => self.expressions[index(other)].clone(),
        })
    }

    fn front(&self, argument: Argument) -> Defined<Component> {
        self.list(argument)?.into_iter().next().ok_or(Undefined)
    }

    fn number(&self, argument: Argument) -> Defined<i32> {
        if let Component::Number(number) = self.front(argument)? {
            Ok(number)
        } else {
            Err(Undefined)
        }
    }
}

fn letter(argument: Argument) -> char {
    if let Argument::Variable(letter, _) = argument { letter } else { ' ' }
}

fn index(argument: Argument) -> usize {
    if let Argument::Variable(_, index) = argument { index } else { 0 }
}

/// Looks no further than the first answer that is true or undefined.
fn any(mut answers: impl Iterator<Item = Defined<bool>>) -> Defined<bool> {
    answers.find(|answer| !matches!(answer, Ok(false))).unwrap_or(Ok(false))
}

fn in_range(number: i64) -> Defined<i32> {
    if number.abs() < 1 << 23 { Ok(number as i32) } else { Err(Undefined) }
}

fn characters(text: &str) -> Vec<Component> {
    text.chars().map(|character| Component::Word(character.into())).collect()
}

/// One word, or none if there are no characters.
fn joined(list: &[Component]) -> Defined<Vec<Component>> {
    let words = list.iter().map(|component| {
        if let Component::Word(word) = component { Ok(word.as_str()) } else { Err(Undefined) }
    });
    let text: String = words.collect::<Defined<_>>()?;
    Ok(Vec::from_iter((!text.is_empty()).then_some(Component::Word(text))))
}

pub fn spelling(word: &str) -> Vec<u8> {
    word.chars().filter_map(kw::encode).collect()
}

fn codes(component: &Component) -> Defined<Vec<u8>> {
    if let Component::Word(word) = component { Ok(spelling(word)) } else { Err(Undefined) }
}
