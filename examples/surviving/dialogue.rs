//! What is typed to each program, and what it must answer. `dialogues.txt` explains its own form.

use bezam_emu::besm6::gost;

#[derive(Default)]
pub struct Dialogue {
    pub program: &'static str,
    pub input: String,
    answers: Vec<&'static str>,
    pub lacks: &'static str,
}

impl Dialogue {
    /// Whether there are answers to look for, and the output has them all in their order.
    pub fn is_answered_by(&self, output: &str) -> bool {
        let output = folded(output);
        let after =
            |rest: &'_ str, answer: &str| Some(rest.split_once(&folded(answer))?.1.to_owned());
        !self.answers.is_empty()
            && self.answers.iter().try_fold(output, |rest, answer| after(&rest, answer)).is_some()
    }
}

pub fn all() -> Vec<Dialogue> {
    let mut dialogues: Vec<Dialogue> = Vec::new();
    for line in include_str!("dialogues.txt").lines() {
        let (mark, text) = line.split_once(' ').unwrap_or((line, ""));
        match (mark, dialogues.last_mut()) {
            ("=", _) => dialogues.push(Dialogue { program: text, ..Dialogue::default() }),
            (">", Some(dialogue)) => dialogue.input += &format!("{text}\n"),
            ("<", Some(dialogue)) => dialogue.answers.push(text),
            ("!", Some(dialogue)) => dialogue.lacks = text,
            (_, Some(dialogue)) if let Some(Ok(times)) = mark.strip_suffix('>').map(str::parse) => {
                dialogue.input += &format!("{}\n", text.replace(' ', "\n")).repeat(times);
            }
            _ => {}
        }
    }
    dialogues
}

/// The text with one spelling for the letters that Latin and Cyrillic share.
pub fn folded(text: &str) -> String {
    text.chars().map(gost::fold).collect()
}
