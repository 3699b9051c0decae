//! Random renames in real files. Each must be refused, or leave every name bound as it was.
//!
//! The language's own compiler is the judge, so nothing rests on the grammar's scopes, which the
//! server's own check uses. Half of the new names come from nearby in the file, to make clashes.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::lsp_client::{Client, position};
use crate::project;

/// For each language. A word that has no definition, such as a keyword or a field, does not count.
const RENAMES: usize = 1000;
const RENAMES_IN_A_FILE: usize = 10;
/// A clashing name is taken from within this many words of the renamed one.
const NEARBY_WORDS: usize = 40;
/// Each rename attributes its file anew, so larger ones would only make the suite slow.
const LARGEST_FILE: usize = 60_000;
/// A server that refused everything would pass otherwise.
const LEAST_ACCEPTED_PERCENT: usize = 40;

/// The copies of a file before and after a rename.
struct Case {
    what: String,
    before: PathBuf,
    after: PathBuf,
}

pub(super) fn run(tinsel: &Path) -> Result<()> {
    suite(tinsel, "lua", project::lua_corpus()?, lua_changes)?;
    suite(tinsel, "python", project::python_corpus()?, python_changes)
}

fn suite(
    tinsel: &Path,
    language: &str,
    mut files: Vec<PathBuf>,
    judge: fn(&[Case]) -> Result<Vec<Option<bool>>>,
) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(17);
    random.shuffle(&mut files);
    let folder = tempfile::tempdir()?;
    let mut client = Client::start(tinsel, &project::grammar(language), json!({}))?;
    let (mut cases, mut refused, mut clashes) = (Vec::new(), 0, 0);
    for (index, file) in files.iter().cycle().take(RENAMES * 10).enumerate() {
        let text = std::fs::read_to_string(file).unwrap_or_default();
        let words = words(&text);
        if words.is_empty() || text.len() > LARGEST_FILE || text.contains('\r') {
            continue;
        }
        let (uri, before) = (format!("untitled:{index}"), folder.path().join(index.to_string()));
        std::fs::write(&before, &text)?;
        client.open(&uri, &text)?;
        let quota = RENAMES.min(cases.len() + refused + RENAMES_IN_A_FILE);
        for _ in 0..RENAMES_IN_A_FILE * 4 {
            let at = random.usize(..words.len());
            let near =
                random.usize(at.saturating_sub(NEARBY_WORDS)..words.len().min(at + NEARBY_WORDS));
            let old = &text[words[at].clone()];
            let new = if random.bool() { &text[words[near].clone()] } else { "fresh_name" };
            let place = position(&text, words[at].start);
            let params =
                json!({ "textDocument": { "uri": uri }, "position": place, "newName": new });
            if old == new
                || cases.len() + refused == quota
                || client.request("textDocument/definition", params.clone())?["result"] == json!([])
            {
                continue;
            }
            let response = client.request("textDocument/rename", params)?;
            let what = format!("{} at {place}: `{old}` to `{new}`", file.display());
            if let Some(why) = response["error"]["message"].as_str() {
                ensure!(response["error"]["code"] == REQUEST_FAILED, "{what}: {why}");
                (refused, clashes) = (refused + 1, clashes + usize::from(why.contains("clashes")));
                continue;
            }
            let after = folder.path().join(format!("renamed-{}", cases.len()));
            std::fs::write(
                &after,
                apply(&text, &response["result"]["changes"][&uri]).context(what.clone())?,
            )?;
            cases.push(Case { what, before: before.clone(), after });
        }
        client.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri } }))?;
        if cases.len() + refused == RENAMES {
            break;
        }
    }
    client.stop()?;

    let verdicts = judge(&cases)?;
    let wrong: Vec<_> = cases.iter().zip(&verdicts).filter(|it| *it.1 == Some(true)).collect();
    wrong.iter().for_each(|(case, _)| println!("changes the program: {}", case.what));
    let (total, kept) =
        (cases.len() + refused, verdicts.iter().filter(|it| **it == Some(false)).count());
    println!(
        "{language}: of {total} renames, {refused} are refused ({clashes} for a clash), {kept} keep every \
         binding, {} do not, and {} are in files that the compiler does not take",
        wrong.len(),
        cases.len() - kept - wrong.len(),
    );
    ensure!(wrong.is_empty() && total == RENAMES, "the renames of {language} are wrong or too few");
    ensure!(kept * 100 >= total * LEAST_ACCEPTED_PERCENT && clashes > 0, "too little was tried");
    Ok(())
}

/// The protocol's code for a refusal. Any other error is a fault of the server.
const REQUEST_FAILED: i64 = -32803;

fn words(text: &str) -> Vec<Range<usize>> {
    let all = text.split(|it: char| !it.is_alphanumeric() && it != '_');
    let range = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    all.filter(|it| it.starts_with(|first: char| !first.is_numeric()))
        .map(|it| range(it)..range(it) + it.len())
        .collect()
}

/// No edit of a rename spans lines.
fn apply(text: &str, edits: &Value) -> Option<String> {
    let mut lines: Vec<Vec<u16>> = text.split('\n').map(|it| it.encode_utf16().collect()).collect();
    for edit in edits.as_array().filter(|it| !it.is_empty())?.iter().rev() {
        let number =
            |end: &str, part: &str| edit["range"][end][part].as_u64().map(|it| it as usize);
        let columns = number("start", "character")?..number("end", "character")?;
        lines
            .get_mut(number("start", "line")?)?
            .splice(columns, edit["newText"].as_str()?.encode_utf16());
    }
    String::from_utf16(&lines.join(&u16::from(b'\n'))).ok()
}

/// Stripped bytecode has no names of variables or labels, so it must be the same to the byte.
/// `None` where the original does not compile.
fn lua_changes(cases: &[Case]) -> Result<Vec<Option<bool>>> {
    let compile = |file: &Path| -> Result<_> {
        let done = Command::new("luac5.4").args(["-s", "-o", "-"]).arg(file).output();
        let done = done.context("cannot run luac5.4")?;
        Ok(done.status.success().then_some(done.stdout))
    };
    let differs = |case: &Case| {
        let after = compile(&case.after)?;
        Ok(compile(&case.before)?.map(|before| Some(before) != after))
    };
    cases.iter().map(differs).collect()
}

fn python_changes(cases: &[Case]) -> Result<Vec<Option<bool>>> {
    super::judge::ask("bindings", cases.iter().map(|it| [&*it.before, &*it.after]))
}
