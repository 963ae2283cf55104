//! The process: the files that `-o` replaces, and signals.

use crate::support::*;
use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// It writes tens of megabytes.
const LONG_WRITE: &str = "generate --height 2 -k 4000";

fn solve_into(path: &Path) -> Option<i32> {
    command("solve tree:2 -o")
        .arg(path)
        .output()
        .unwrap()
        .status
        .code()
}

fn send(signal: &str, child: &Child) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// Waits until the child is writing its draft, and gives that.
fn draft_of(child: &mut Child, folder: &Path) -> fs::Metadata {
    loop {
        let mut files = fs::read_dir(folder)
            .unwrap()
            .flatten()
            .flat_map(|file| file.metadata());
        if let Some(draft) = files.find(|file| file.len() > 1000) {
            return draft;
        }
        assert!(child.try_wait().unwrap().is_none());
    }
}

#[test]
fn an_interrupted_write_leaves_the_old_file_and_nothing_else() {
    for signal in ["TERM", "HUP"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("input.json");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o600)).unwrap();
        let mut child = command(LONG_WRITE).arg("-o").arg(&path).spawn().unwrap();
        assert_eq!(draft_of(&mut child, folder.path()).mode() & 0o777, 0o600);
        send(signal, &child);
        // On a busy machine the write can end before the signal comes.
        match child.wait().unwrap().code() {
            Some(3) => assert_eq!(fs::read_to_string(&path).unwrap(), "old"),
            _ => assert!(fs::read_to_string(&path).unwrap().ends_with("}}\n")),
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o444)).unwrap();
    assert_eq!(
        (solve_into(file.path()), fs::read_to_string(&file).unwrap()),
        (Some(2), "old".into())
    );
}

#[test]
fn a_replaced_file_keeps_its_owner_and_permissions() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    // This works only for root, who is also the only one whose drafts would have another owner.
    std::os::unix::fs::chown(&file, Some(1234), Some(5678)).ok();
    let identity = || {
        fs::metadata(&file)
            .map(|it| (it.uid(), it.gid(), it.mode()))
            .unwrap()
    };
    let before = identity();
    assert_eq!((solve_into(file.path()), identity()), (Some(0), before));
}

#[test]
fn a_link_stays_even_if_it_leads_to_no_file_yet() {
    let folder = tempfile::tempdir().unwrap();
    let [link, circle] = ["link", "circle"].map(|name| folder.path().join(name));
    symlink("new.txt", &link).unwrap();
    symlink("circle", &circle).unwrap();
    assert_eq!((solve_into(&link), solve_into(&circle)), (Some(0), Some(2)));
    assert!(
        link.is_symlink()
            && fs::read_to_string(folder.path().join("new.txt"))
                .unwrap()
                .starts_with("graph")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    assert!(solve_into(&path) == Some(0) && path.is_file());
}

#[test]
fn writing_to_an_open_stream_adds_to_a_log() {
    let folder = tempfile::tempdir().unwrap();
    let (log, link) = (folder.path().join("log"), folder.path().join("link"));
    symlink("/dev/fd/1", &link).unwrap();
    let streams = [
        Path::new("/dev/stdout"),
        Path::new("/proc/self/fd/1"),
        &link,
    ];
    for stream in streams.into_iter().filter(|stream| stream.exists()) {
        let script = "{ echo old; \"$0\" solve tree:2 -o \"$1\"; echo new; } > \"$2\"";
        Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_pebbling")])
            .args([stream, &log])
            .status()
            .unwrap();
        let text = fs::read_to_string(&log).unwrap();
        assert!(
            text.starts_with("old\ngraph") && text.ends_with("\nnew\n") && text.contains("lifting"),
            "{text}"
        );
    }
}

/// Starts a `solve` whose answer fills the pipe, and returns once it is writing that.
fn blocked_on_a_pipe(mut command: Command) -> Child {
    let mut child = command
        .args(["solve", "tree:14", "--json"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_ends_a_blocked_write_unless_it_is_ignored() {
    let with = |disposition: &str| {
        let mut command = Command::new("env");
        command.args([disposition, env!("CARGO_BIN_EXE_pebbling")]);
        let child = blocked_on_a_pipe(command);
        send("INT", &child);
        child.wait_with_output().unwrap().status
    };
    assert_eq!(with("--default-signal=INT").signal(), Some(2));
    assert!(with("--ignore-signal=INT").success());
}
