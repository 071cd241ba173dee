//! The `vergence` command. It uses the library's public API alone.

mod arguments;
mod failure;
mod output;
mod reports;
mod show;
mod showcase;
mod terminal;
mod viewer;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use failure::Failure;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let terminal = terminal::Terminal::start();
    match run(&arguments, &terminal) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(arguments: &Arguments, terminal: &terminal::Terminal) -> Result<(), Failure> {
    match &arguments.command {
        None => show::show(&arguments.show, arguments.settings.resolve()?, terminal),
        Some(Command::Doctor { json, save_headset }) => {
            reports::doctor(*json, save_headset.as_deref())
        }
        Some(Command::Info { file, json }) => reports::info(file, *json),
        Some(Command::Headsets) => reports::headsets(),
        Some(Command::Config) => output::print(&arguments.settings.resolve()?.to_toml()),
    }
}
