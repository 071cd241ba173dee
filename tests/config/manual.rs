//! Shell completions and the manual page.

use std::process::Command;

use crate::rig::Vergence;

/// Gives what bash offers, in an empty folder, at the end of a line that follows `vergence `.
pub fn completer() -> impl Fn(&str) -> Vec<String> {
    let script = Vergence::new("completions bash").run().succeeded();
    let empty = tempfile::tempdir().expect("a temporary folder");
    let ask = r#"source "$0"; COMP_WORDS=(vergence "$@"); COMP_CWORD=$#
        read -r _ function _ < <(complete -p vergence | grep -o -- '-F .*')
        "$function" vergence "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
    move |line| {
        let mut bash = Command::new("bash");
        bash.args(["-c", ask]).arg(script.path("stdout")).args(line.trim_start().split(' '));
        let offered = bash.current_dir(&empty).output().expect("bash").stdout;
        String::from_utf8_lossy(&offered).split_whitespace().map(String::from).collect()
    }
}

#[test]
fn bash_completes_subcommands_flags_and_values() {
    let complete = completer();
    assert_eq!(complete("doc"), ["doctor"]);
    assert_eq!(complete("a.glb --pla"), ["--placement"]);
    assert_eq!(complete("a.glb --mirror d"), ["difference", "depth"]);
    assert_eq!(complete("config --headset quest"), ["quest-2", "quest-3"]);
    assert_eq!(complete("--shadows "), ["on", "off"]);
}

#[test]
fn the_other_shells_get_the_values_too() {
    for shell in ["zsh", "fish"] {
        let script = Vergence::new("completions").arg(shell).run().succeeded().stdout;
        assert!(script.contains("anaglyph") && script.contains("valve-index"), "{script}");
    }
    Vergence::new("completions csh").run().failed(2, &["csh", "bash"]);
}

#[test]
fn the_manual_page_has_every_flag_and_subcommand() {
    let page = Vergence::new("man").run().succeeded().stdout.replace("\\-", "-");
    assert!(page.contains("\n.TH vergence 1") && page.contains("\n.SH \"EXIT STATUS\""), "{page}");
    let complete = completer();
    for flag in ["--", "doctor --"].into_iter().flat_map(&complete) {
        assert!(page.contains(&format!("\\fB{flag}")), "{flag} in {page}");
    }
    for subcommand in complete("help ").iter().filter(|&it| it != "help") {
        assert!(page.contains(&format!("\\fBvergence {subcommand}")), "{subcommand} in {page}");
    }
}

#[test]
fn settings_stand_on_either_side_of_config_and_after_no_other_subcommand() {
    let printed = Vergence::new("--msaa 8 --near 2 config --msaa 2").run().succeeded().stdout;
    assert!(printed.contains("msaa = 2\n") && printed.contains("near = 2.0\n"), "{printed}");
    Vergence::new("info a.glb --scale 2").run().failed(2, &["--scale"]);
}
