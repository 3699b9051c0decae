//! `tinsel check --watch`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::Value;

use crate::folder::{Folder, LINKS, SUM, places};

/// Only a test that fails waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Watch {
    child: Child,
    results: Receiver<Value>,
}

impl Watch {
    pub(crate) fn start(folder: &Folder, arguments: &str) -> Watch {
        Watch::of(
            folder.command(&format!("check {arguments} --watch --format json")).spawn().unwrap(),
        )
    }

    fn of(mut child: Child) -> Watch {
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let (sender, results) = mpsc::channel();
        std::thread::spawn(move || {
            lines.for_each(|line| _ = sender.send(serde_json::from_str(&line).unwrap()));
        });
        Watch { child, results }
    }

    /// The latest result, once that is right or has stayed wrong for too long. It begins as `last`.
    pub(crate) fn settle(&self, mut last: Value, is_right: impl Fn(&Value) -> bool) -> Value {
        loop {
            let patience = if is_right(&last) { Duration::ZERO } else { PATIENCE };
            let Ok(next) = self.results.recv_timeout(patience) else { return last };
            last = next;
        }
    }

    /// Waits for these diagnostics, since a save may also be seen half done.
    #[track_caller]
    fn expect(&self, wanted: &[&str]) -> Value {
        let mut seen = Vec::new();
        while let Ok(result) = self.results.recv_timeout(PATIENCE) {
            if places(&result) == wanted {
                return result;
            }
            seen.push(result);
        }
        panic!("expected {wanted:?}, and saw {seen:?}");
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn save_by_renaming(folder: &Folder, name: &str, text: &str) {
    folder.write(".swap", text);
    fs::rename(folder.path(".swap"), folder.path(name)).unwrap();
}

#[test]
fn a_save_runs_only_the_rules_that_it_reaches() {
    let long = "1 + ".repeat(300);
    let folder = Folder::with(&[("a.sum", &format!("{long}2")), ("b.sum", &format!("{long}3"))]);
    let watch = Watch::start(&folder, "sum.ag .");
    assert!(watch.expect(&[])["evaluated"].as_u64().unwrap() > 600);
    save_by_renaming(&folder, "a.sum", &format!("{long}0"));
    // The checks of a few neighbours run together.
    assert!(watch.expect(&["./a.sum:1:1201 zero"])["evaluated"].as_u64().unwrap() < 40);
}

#[test]
fn a_named_file_is_followed_through_renames_and_its_absence() {
    let folder = Folder::with(&[("in/a.sum", "x")]);
    let watch = Watch::start(&folder, "sum.ag in/a.sum");
    watch.expect(&["in/a.sum:1:1 name"]);
    save_by_renaming(&folder, "in/a.sum", " x");
    watch.expect(&["in/a.sum:1:2 name"]);
    fs::remove_dir_all(folder.path("in")).unwrap();
    assert!(watch.expect(&[])["failures"].is_array());
    folder.write("in/a.sum", "0");
    watch.expect(&["in/a.sum:1:1 zero"]);
}

#[test]
fn new_and_deleted_files_reach_the_documents_that_read_them() {
    let folder = Folder::with(&[("links.ag", LINKS), ("in/a.links", "new/b.links")]);
    let watch = Watch::start(&folder, "links.ag in");
    watch.expect(&["in/a.links:1:1 lost"]);
    folder.write("in/new/b.links", "");
    watch.expect(&[]);
    fs::remove_file(folder.path("in/new/b.links")).unwrap();
    watch.expect(&["in/a.links:1:1 lost"]);
}

#[test]
fn a_folder_that_is_replaced_stays_watched() {
    let folder = Folder::with(&[("in/deep/a.sum", "x"), ("next/deep/a.sum", "0")]);
    let watch = Watch::start(&folder, "sum.ag in");
    watch.expect(&["in/deep/a.sum:1:1 name"]);
    fs::rename(folder.path("in"), folder.path("old")).unwrap();
    fs::rename(folder.path("next"), folder.path("in")).unwrap();
    watch.expect(&["in/deep/a.sum:1:1 zero"]);
    folder.write("in/deep/a.sum", " 0");
    watch.expect(&["in/deep/a.sum:1:2 zero"]);
}

#[test]
fn a_folder_stays_watched_when_one_further_up_is_replaced() {
    let folder = Folder::with(&[("up/on/in/a.sum", "x"), ("next/on/in/a.sum", "0")]);
    let watch = Watch::start(&folder, "sum.ag up/on/in");
    watch.expect(&["up/on/in/a.sum:1:1 name"]);
    fs::rename(folder.path("up"), folder.path("old")).unwrap();
    fs::rename(folder.path("next"), folder.path("up")).unwrap();
    watch.expect(&["up/on/in/a.sum:1:1 zero"]);
    folder.write("up/on/in/a.sum", " 0");
    watch.expect(&["up/on/in/a.sum:1:2 zero"]);
}

/// Without a descriptor to spare, the system gives no watch, and so no events.
#[cfg(target_os = "linux")]
#[test]
fn many_folders_are_followed_with_no_events() {
    let folder = Folder::with(&[]);
    (0..50).for_each(|index| folder.write(&format!("in/{index}/a.sum"), "1"));
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -n 5; exec \"$0\" check sum.ag in --watch --format json"]);
    shell.arg(env!("CARGO_BIN_EXE_tinsel")).current_dir(folder.path(""));
    let watch = Watch::of(shell.stdout(std::process::Stdio::piped()).spawn().unwrap());
    watch.expect(&[]);
    folder.write("in/49/a.sum", "0");
    watch.expect(&["in/49/a.sum:1:1 zero"]);
    let descriptors = fs::read_dir(format!("/proc/{}/fd", watch.child.id())).unwrap().flatten();
    let mut targets = descriptors.filter_map(|it| fs::read_link(it.path()).ok());
    assert!(!targets.any(|it| it.ends_with("anon_inode:inotify")));
}

#[test]
fn the_grammar_and_its_imports_may_be_broken_and_mended() {
    let folder = Folder::with(&[("a.sum", "7"), ("parts/more.ag", "extend Lost {}")]);
    folder.write("sum.ag", format!("{SUM}import \"parts/more.ag\";"));
    let watch = Watch::start(&folder, "sum.ag a.sum");
    watch.expect(&["parts/more.ag:1:8 unknown_name"]);
    save_by_renaming(
        &folder,
        "parts/more.ag",
        "extend Sum { warn odd: val % 2 == 0 else \"odd\"; }",
    );
    watch.expect(&["a.sum:1:1 odd"]);
    fs::remove_file(folder.path("sum.ag")).unwrap();
    assert!(watch.expect(&[])["failures"].is_array());
    folder.write("a.sum", "0");
    folder.write("sum.ag", SUM);
    watch.expect(&["a.sum:1:1 zero"]);
}
