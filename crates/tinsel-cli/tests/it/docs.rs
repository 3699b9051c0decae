//! Follows the manual. `UPDATE_EXPECT=1` rewrites what its commands print.
//!
//! A `console` block is run, a block with `file=PATH` is written, and a `diff` with one is applied.
//! A page that names a file runs in an empty folder, and any other at the root of the checkout.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::folder::Folder;

const OTHER_PAGES: [&str; 4] =
    ["README.md", "CONTRIBUTING.md", "CHANGELOG.md", "test-data/languages/README.md"];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain(OTHER_PAGES.map(|page| root().join(page)))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace("\r\n", "\n")))
        .collect()
}

#[test]
fn the_examples_print_what_the_pages_show() {
    let mut sessions = 0;
    for (path, text) in pages() {
        let scratch = Folder::empty();
        let folder = if text.contains(" file=") { scratch.path("") } else { root() };
        let mut parts = Vec::from_iter(text.split("\n```").map(str::to_owned));
        for block in parts.iter_mut().skip(1).step_by(2) {
            let (info, body) = block.split_once('\n').unwrap();
            match info.split_once(" file=") {
                Some(("diff", file)) => scratch.write(file, patched(&scratch.read(file), body)),
                Some((_, file)) => scratch.write(file, format!("{body}\n")),
                None if info == "console" => {
                    *block = format!("console{}", session(&folder, body));
                    sessions += 1;
                }
                None => {}
            }
        }
        expect_test::expect_file![path].assert_eq(&parts.join("\n```"));
    }
    assert!(sessions > 10);
}

#[test]
fn links_lead_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        kept.replace(|it: char| !it.is_alphanumeric() && it != '-', "")
    };
    for (path, text) in pages() {
        let prose = String::from_iter(text.split("\n```").step_by(2));
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{path:?} links to {link}");
            if !section.is_empty() {
                let page = fs::read_to_string(target).unwrap();
                let found = page.lines().any(|it| it.starts_with('#') && anchor(it) == section);
                assert!(found, "{path:?} links to {link}");
            }
        }
    }
}

fn patched(text: &str, diff: &str) -> String {
    let side = |other: char| {
        let lines = diff.lines().filter(|line| !line.starts_with(other));
        String::from_iter(lines.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())))
    };
    assert_eq!(text.matches(&side('+')).count(), 1, "{diff}");
    text.replace(&side('+'), &side('-'))
}

/// The block with what its commands print. A last line `...` stands for the rest.
fn session(folder: &Path, block: &str) -> String {
    let step = |step: &str| {
        let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
        let printed = run(folder, line);
        match shown.strip_suffix("...") {
            Some(start) if printed.starts_with(start) => format!("\n$ {step}"),
            _ => format!("\n$ {line}\n{printed}").trim_end().to_owned(),
        }
    };
    format!("\n{block}").split("\n$ ").skip(1).map(step).collect()
}

fn run(folder: &Path, line: &str) -> String {
    let (program, arguments) = line.split_once(' ').unwrap();
    let program = match program {
        "tinsel" => PathBuf::from(env!("CARGO_BIN_EXE_tinsel")),
        built => folder.join(built),
    };
    let quoted = arguments.split('\'').enumerate();
    let arguments = quoted.flat_map(|(index, part)| match index % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    // One pipe for both keeps the order that a terminal shows.
    let (reader, writer) = std::io::pipe().unwrap();
    let mut child = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let printed = std::io::read_to_string(reader).unwrap();
    child.wait().unwrap();
    printed
}
