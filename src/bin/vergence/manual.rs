//! Shell completions and the manual page, both from the definition of the command line.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use vergence::HeadsetGeometry;

use crate::arguments::{Arguments, KEYS, optimizations};

/// What the definition does not hold: each section's title, and its terms with their meanings.
const SECTIONS: [(&str, &[[&str; 2]]); 3] = [
    (
        "EXIT STATUS",
        &[
            ["0", "Done, also after Ctrl-C."],
            ["1", "The machine cannot do it: it has no runtime, say, or no Vulkan."],
            ["2", "Bad input or usage."],
        ],
    ),
    ("ENVIRONMENT", &[["RUST_LOG", "What is logged to standard error, such as vergence=debug."]]),
    ("FILES", &[["~/.config/vergence/config.toml", "Your own settings. Its keys are the flags."]]),
];

pub fn completions(shell: Shell) -> String {
    let suggesting = |command: Command| command.mut_args(with_suggestions);
    let command = suggesting(Arguments::command()).mut_subcommands(suggesting);
    let names: Vec<_> = command.get_subcommands().map(Command::get_name).chain(["help"]).collect();
    let names = names.join(" ");
    let generate = |mut command: Command| {
        let (name, mut script) = (command.get_name().to_owned(), Vec::new());
        clap_complete::generate(shell, &mut command, name, &mut script);
        String::from_utf8_lossy(&script).into_owned()
    };
    // For these two shells, clap's scripts cannot tell a list of files from a subcommand.
    match shell {
        Shell::Fish => generate(command) + &FISH.replace("NAMES", &names),
        Shell::Zsh => {
            let files = Command::new("vergence-files").args(command.get_arguments());
            let rest = Command::new("vergence-rest").subcommands(command.get_subcommands());
            // With `*::`, no flag would be offered after a file.
            let parts = generate(files).replace("'*::", "'*:") + &generate(rest);
            ZSH.replace("NAMES", &names).replace("PARTS", &parts)
        }
        _ => generate(command),
    }
}

/// Replaces the two conditions in clap's script.
const FISH: &str = "
function __fish_vergence_needs_command
    not __fish_seen_subcommand_from NAMES
end
function __fish_vergence_using_subcommand
    contains -- (commandline -opc)[2] $argv
end
";

/// Chooses between a script for the files and flags, and one for the subcommands.
const ZSH: &str = r#"#compdef vergence
PARTS
_vergence() {
    local -a names=(NAMES)
    if (( CURRENT > 2 && ${names[(Ie)$words[2]]} )); then
        _vergence-rest "$@"
    else
        (( CURRENT == 2 )) && _vergence-rest_commands
        _vergence-files "$@"
    fi
}
if [ "$funcstack[1]" = _vergence ]; then _vergence "$@"; else compdef _vergence vergence; fi
"#;

/// They are only for the script: when the command runs, the library judges each value.
fn with_suggestions(argument: Arg) -> Arg {
    let words: Vec<String> = match argument.get_id().as_str() {
        "headset" => HeadsetGeometry::built_in().into_iter().map(|headset| headset.id).collect(),
        "disable" => optimizations(),
        _ => {
            let choices = argument.get_value_names().into_iter().flatten();
            let choices = choices.flat_map(|name| name.split('|'));
            choices.filter(|word| !word.contains(char::is_uppercase)).map(String::from).collect()
        }
    };
    if words.is_empty() {
        argument
    } else {
        argument.value_parser(PossibleValuesParser::new(words))
    }
}

/// One page. `Man::render` would point to a further page for each subcommand.
pub fn page() -> std::io::Result<String> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let (man, mut page) = (Man::new(command.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;

    let mut rest = Roff::new();
    rest.control("SH", ["SUBCOMMANDS"]);
    for subcommand in command.get_subcommands_mut() {
        let usage = subcommand.render_usage().to_string();
        term(&mut rest, usage.trim_start_matches("Usage: "), subcommand.get_about());
        // The flags under a heading are the settings, which are described above.
        let own = subcommand.get_arguments().filter(|it| it.get_help_heading().is_none());
        rest.control("RS", []);
        for argument in own.filter(|argument| argument.get_id() != "help") {
            term(&mut rest, &argument.to_string(), argument.get_help());
        }
        rest.control("RE", []);
    }
    rest.control("SH", ["KEYS"]).control("nf", []).text([roman(KEYS)]).control("fi", []);
    for (title, terms) in SECTIONS {
        rest.control("SH", [title]);
        terms.iter().for_each(|[name, meaning]| term(&mut rest, name, Some(meaning)));
    }
    rest.to_writer(&mut page)?;
    Ok(String::from_utf8_lossy(&page).into_owned())
}

fn term(page: &mut Roff, name: &str, meaning: Option<impl ToString>) {
    let meaning = meaning.map(|it| it.to_string()).unwrap_or_default();
    page.control("TP", []).text([bold(name)]).text([roman(meaning)]);
}
