-- Uses the editor's own commands, and looks at what a user would see.

local PATIENCE_MS = 60000

---Waits until `look` gives what is expected.
---@generic T
---@param what string
---@param expected T
---@param look fun(): T
---@return nil
local function expect(what, expected, look)
  local seen
  local is_right = vim.wait(PATIENCE_MS, function()
    seen = look()
    return vim.deep_equal(seen, expected)
  end, 20)
  assert(is_right, ("%s: expected %s, saw %s"):format(what, vim.inspect(expected), vim.inspect(seen)))
  io.stdout:write("ok: Neovim: ", what, "\n")
end

---@param keys string
---@return nil
local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "ntx", false)
end

---@return string[] # Each with the text that it underlines.
local function diagnostics()
  local all = {}
  for _, it in ipairs(vim.diagnostic.get(0)) do
    local line = vim.fn.getline(it.lnum + 1)
    table.insert(all, ("%d %s: %s"):format(it.lnum + 1, it.code, line:sub(it.col + 1, it.end_col)))
  end
  table.sort(all)
  return all
end

---@return string? # The first line of the floating window that is no fence.
local function popup()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
      vim.api.nvim_win_close(window, true)
      return vim.tbl_filter(function(line) return not vim.startswith(line, "```") end, lines)[1]
    end
  end
end

---@return string[]
local function buffer()
  return vim.api.nvim_buf_get_lines(0, 0, -1, false)
end

---@return nil
local function edit_lua()
  vim.fn.writefile({
    "local function greet(name)\r",
    "\tlocal mark, spare = '𐐷', 1\r",
    "\treturn '𐐷' .. name .. mark\r",
    "end\r",
    "print('𐐷', greet('name'))\r",
  }, "greet.lua")
  vim.cmd("edit greet.lua")
  expect("diagnostics on opening", { "2 unused: spare" }, diagnostics)

  press("3GA .. spare<Esc>")
  expect("an edit takes a warning away", {}, diagnostics)
  press("Goprint('𐐷') goto nowhere<Esc>")
  expect("an edit brings an error", { "6 missing_label: nowhere" }, diagnostics)
  press("dd")
  expect("deleting the line takes it away", {}, diagnostics)

  press("5G0fg")
  vim.lsp.buf.hover()
  expect("hover", "local function greet(name)", popup)

  press("3G$Fm")
  vim.lsp.buf.definition()
  expect("definition", { 2, 7 }, function() return vim.api.nvim_win_get_cursor(0) end)

  press("1G$b")
  vim.lsp.buf.rename("who")
  expect("rename", {
    "local function greet(who)",
    "\tlocal mark, spare = '𐐷', 1",
    "\treturn '𐐷' .. who .. mark .. spare",
    "end",
    "print('𐐷', greet('name'))",
  }, buffer)
  press("1G$bciwother<Esc>")
  expect("the server has followed the rename", { "1 unused: other" }, diagnostics)
end

---@return nil
local function edit_grammar()
  vim.fn.writefile({ "grammar G;", "syn size: Int on G;", 'G = "x" { size = true; };' }, "g.ag")
  vim.cmd("edit! g.ag")
  expect("diagnostics of a grammar", { "3 type_mismatch: true" }, diagnostics)
  press("3G0fs")
  vim.lsp.buf.hover()
  expect("hover in a grammar", "syn size: Int on G", popup)
end

---Neovim on Linux tells a server nothing of the files that it does not have open.
---@return nil
local function rename_across_files()
  local import = 'import square from "lib.mod";'
  vim.fn.mkdir("project/.hidden", "p")
  for name, line in pairs({
    ["lib.mod"] = "export fn square(x) { return x * x; }",
    ["main.mod"] = import,
    ["changed.mod"] = import,
    ["linked.mod"] = import,
    ["ignored.mod"] = import,
    [".hidden/a.mod"] = 'import square from "../lib.mod";',
    [".gitignore"] = "ignored.mod",
  }) do
    vim.fn.writefile({ line }, "project/" .. name)
  end
  assert(vim.loop.fs_symlink("linked.mod", "project/alias.mod"))
  local client = vim.lsp.start_client({
    name = "modules",
    cmd = { vim.env.TINSEL, "lsp", vim.env.MODULES },
    root_dir = vim.fn.getcwd() .. "/project",
  })
  vim.cmd("edit! project/main.mod")
  vim.lsp.buf_attach_client(0, client)
  press('oimport cube from "lib.mod";<Esc>')
  expect("an import of a file that is not open", { "2 not_exported: cube" }, diagnostics)

  press("1G0w")
  vim.fn.writefile({ "// A new line.", import }, "project/changed.mod")
  vim.lsp.buf.rename("sq")
  local renamed = 'import sq from "lib.mod";'
  expect("rename across files", renamed, function() return buffer()[1] end)
  vim.cmd("silent! wall")
  for what, expected in pairs({
    ["changed.mod"] = { "// A new line.", renamed },
    ["linked.mod"] = { renamed },
    ["lib.mod"] = { "export fn sq(x) { return x * x; }" },
    ["ignored.mod"] = { import },
    [".hidden/a.mod"] = { 'import square from "../lib.mod";' },
  }) do
    expect("after it, " .. what, expected, function() return vim.fn.readfile("project/" .. what) end)
  end
end

local is_done, failure = pcall(function()
  edit_lua()
  edit_grammar()
  rename_across_files()
end)
if is_done then
  vim.cmd("qall!")
else
  io.stderr:write("\n", failure, "\n")
  vim.cmd("cquit")
end
