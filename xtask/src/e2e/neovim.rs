//! Runs `neovim.lua` in a headless Neovim that is set up as `docs/editors.md` says.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use crate::project;

/// Lua is served by `tinsel lsp`, and then by a program that `tinsel build` has made.
pub(super) fn run(tinsel: &Path) -> Result<()> {
    let (grammar, dist) = (project::grammar("lua"), tempfile::tempdir()?);
    let with_grammar = format!("[[{}]], 'lsp', [[{}]]", tinsel.display(), grammar.display());
    run_with(tinsel, &with_grammar)?;
    project::output(Command::new(tinsel).arg("build").arg(grammar).arg("--out").arg(dist.path()))?;
    run_with(tinsel, &format!("[[{}]], 'lsp'", dist.path().join("lua").display()))
}

/// `lua_server` is the words of a command, in Lua's syntax.
fn run_with(tinsel: &Path, lua_server: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("init.lua"), documented_setup(tinsel, lua_server)?)?;
    fs::write(folder.path().join("suite.lua"), include_str!("neovim.lua"))?;
    let mut neovim = Command::new("nvim");
    // The last command is reached only if the suite does not quit by itself.
    neovim.args([
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "-c",
        "luafile suite.lua",
        "-c",
        "cquit",
    ]);
    for variable in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"] {
        neovim.env(variable, folder.path());
    }
    neovim.env("TINSEL", tinsel).env("MODULES", project::grammar("modules"));
    project::run(neovim.current_dir(&folder).stdin(Stdio::null()))
}

/// The example that works in every version.
fn documented_setup(tinsel: &Path, lua_server: &str) -> Result<String> {
    let page = fs::read_to_string(project::root().join("docs/editors.md"))?;
    let blocks = page.split("```lua\n").skip(1).filter_map(|rest| rest.split("```").next());
    let setup = blocks.into_iter().find(|block| block.contains("start_client"));
    Ok(setup
        .context("docs/editors.md has no set-up for Neovim")?
        .replace(r#""tinsel", "lsp", "/path/to/lua.ag""#, lua_server)
        .replace(r#"{ "tinsel","#, &format!("{{ [[{}]],", tinsel.display())))
}
