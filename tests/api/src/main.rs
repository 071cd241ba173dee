//! Lists the public API, and compares it with `listing.txt`. `scripts/api` runs it.

mod changes;
mod listing;
mod rustdoc;

use std::path::Path;
use std::process::ExitCode;

use changes::Changes;
use listing::Listing;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const LISTING: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/listing.txt");

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let outcome = match arguments.as_slice() {
        [folder] => check(Path::new(folder)),
        [folder, update] if update == "--update" => rewrite(Path::new(folder)),
        _ => Err("run scripts/api".into()),
    };
    outcome.inspect_err(|problem| eprintln!("{problem}")).map_or(1, |()| 0).into()
}

fn check(folder: &Path) -> Result<()> {
    let (_, changes) = compare(folder)?;
    if changes.is_empty() {
        return Ok(());
    }
    Err(format!(
        "The public API is not as tests/api/listing.txt has it.\n{changes}\n\
         If you mean that, run `scripts/api --update` and commit the listing. \
         That also settles a merge conflict in it."
    )
    .into())
}

fn rewrite(folder: &Path) -> Result<()> {
    let (now, changes) = compare(folder)?;
    eprint!("{changes}");
    Ok(std::fs::write(LISTING, now)?)
}

/// Today's listing, and how it differs from the one on disk.
fn compare(folder: &Path) -> Result<(String, Changes)> {
    let now = rustdoc::listing(folder)?.to_string();
    let before = std::fs::read_to_string(LISTING).unwrap_or_default();
    let changes = Changes::between(&Listing::parse(&before), &Listing::parse(&now));
    Ok((now, changes))
}
