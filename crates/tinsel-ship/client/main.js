// Starts the server that lies beside this file. All that differs between languages is in package.json.
// @ts-check
"use strict";

const fs = require("fs");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  const { name, displayName, server, contributes } = context.extension.packageJSON;
  const command = context.asAbsolutePath(server);
  try {
    fs.accessSync(command, fs.constants.X_OK);
  } catch {
    // Some ways of installing an extension lose the modes of its files.
    fs.chmodSync(command, 0o755);
  }
  const language = contributes.languages[0].id;
  client = new LanguageClient(name, displayName, { command, args: ["lsp"] }, {
    // The old side of a diff has another scheme, and is no part of the project.
    documentSelector: [{ language, scheme: "file" }, { language, scheme: "untitled" }],
    synchronize: { configurationSection: name },
  });
  await client.start();
}

/** @returns {Promise<void> | undefined} */
function deactivate() {
  return client?.stop();
}

module.exports = { activate, deactivate };
