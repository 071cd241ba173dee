//! The `vergence` command. It uses the library's public API alone.

mod arguments;
mod failure;
mod manual;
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
        None => show::show(&arguments.show, arguments.settings()?, terminal),
        Some(Command::Doctor { json, session, save_headset }) => {
            reports::doctor(*json, *session, save_headset.as_deref())
        }
        Some(Command::Info { file, json }) => reports::info(file, *json),
        Some(Command::Headsets) => reports::headsets(),
        Some(Command::Config(_)) => output::print(&arguments.settings()?.to_toml()),
        Some(Command::Completions { shell }) => output::print(&manual::completions(*shell)),
        Some(Command::Man) => {
            output::print(&manual::page().map_err(|cause| Failure::Machine(cause.to_string()))?)
        }
    }
}
