use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use tempfile::TempDir;

use crate::rig::Vergence;

const HINT: &str = "run these tests with scripts/windows";

/// A Wine prefix for one test. Dropping it ends every process that runs in it.
pub struct Wine(TempDir);

/// A file of the Windows build.
pub fn built(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("VERGENCE_WINDOWS_BUILD").expect(HINT)).join(name)
}

fn command(program: &str, prefix: &Path) -> Command {
    let mut command = Command::new(program);
    command.env("WINEPREFIX", prefix).env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
    // Otherwise Wine offers to fetch .NET and a browser, and adds itself to the user's menus.
    command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
    command
}

/// Runs a program, and waits until it and the Wine server that it started have exited.
fn run_to_end(prefix: &Path, arguments: &[&str]) {
    let ran = command("wine", prefix).args(arguments).stdout(Stdio::null()).status();
    assert!(ran.expect(HINT).success(), "{arguments:?}");
    command("wineserver", prefix).arg("--wait").status().unwrap();
}

impl Wine {
    pub fn new() -> Self {
        // A prefix is large and slow to make, so tests share this one's `windows` folder.
        static TEMPLATE: LazyLock<&Path> = LazyLock::new(|| {
            let prefix = Path::new("/run/rig/wine");
            // Wine makes no prefix in a folder that another user owns. This one ends with the rig.
            fs::create_dir(prefix).unwrap();
            run_to_end(prefix, &["wineboot", "--init"]);
            prefix
        });
        let wine = Self(TempDir::new().unwrap());
        let prefix = wine.0.path();
        for name in ["system.reg", "user.reg", "userdef.reg", ".update-timestamp"] {
            fs::copy(TEMPLATE.join(name), prefix.join(name)).unwrap();
        }
        fs::create_dir_all(wine.drive_c("users")).unwrap();
        symlink(TEMPLATE.join("drive_c/windows"), wine.drive_c("windows")).unwrap();
        fs::create_dir_all(wine.user("AppData/Roaming")).unwrap();
        fs::create_dir_all(wine.user("AppData/Local")).unwrap();
        wine
    }

    pub fn drive_c(&self, path: &str) -> PathBuf {
        self.0.path().join("drive_c").join(path)
    }

    /// Within the user's own folder.
    pub fn user(&self, path: &str) -> PathBuf {
        let name = String::from_utf8(Command::new("whoami").output().unwrap().stdout).unwrap();
        self.drive_c("users").join(name.trim()).join(path)
    }

    pub fn put(&self, path: PathBuf, content: impl AsRef<[u8]>) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Sets a value in the registry.
    pub fn set(&self, key: &str, name: &str, kind: &str, value: &str) {
        run_to_end(self.0.path(), &["reg", "add", key, "/f", "/v", name, "/t", kind, "/d", value]);
    }

    /// Makes the command run the Windows build, under Wine.
    pub fn wrap(&self, vergence: Vergence) -> Vergence {
        let mut wine = command("wine", self.0.path());
        wine.arg(built("vergence.exe"));
        vergence.by_way_of(wine).without_env("XR_RUNTIME_JSON")
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        for flag in ["--kill", "--wait"] {
            let _none_is_running = command("wineserver", self.0.path()).arg(flag).status();
        }
    }
}
