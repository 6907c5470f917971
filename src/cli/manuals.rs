//! `bezam completions` and `bezam man`

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::error::{Error, Status};
use super::output::print;

pub fn completions(mut command: Command, shell: Shell) -> Result<Status, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "bezam", &mut script);
    print(script).map(|()| Status::SUCCESS)
}

/// Prints one page, with a part for each command.
pub fn man(command: Command) -> Result<Status, Error> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let render = |page: &mut Vec<u8>| {
        let whole = Man::new(command.clone());
        whole.render_title(page)?;
        whole.render_name_section(page)?;
        for part in command.get_subcommands() {
            let (man, mut text) = (Man::new(part.clone()), Vec::new());
            man.render_synopsis_section(&mut text)?;
            man.render_description_section(&mut text)?;
            man.render_options_section(&mut text)?;
            page.extend(format!(".SH \"BEZAM {}\"\n", part.get_name().to_uppercase()).bytes());
            page.extend(String::from_utf8_lossy(&text).replace("\n.SH ", "\n.SS ").bytes());
            page.extend(verbatim(".SS NOTES", part.get_after_help()).bytes());
        }
        page.extend(verbatim(".SH NOTES", command.get_after_help()).bytes());
        std::io::Result::Ok(())
    };
    let mut page = Vec::new();
    render(&mut page).expect("a vector takes any page");
    print(page).map(|()| Status::SUCCESS)
}

fn verbatim(heading: &str, text: Option<impl ToString>) -> String {
    let escaped = text.map(|text| text.to_string().replace('\\', "\\e").replace('-', "\\-"));
    escaped.map(|text| format!("{heading}\n.nf\n{text}\n.fi\n")).unwrap_or_default()
}
