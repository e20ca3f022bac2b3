// Runs ruff's WebAssembly build over files, since Debian 12 has no ruff package.
const { readFileSync } = require("fs");
const { Workspace, PositionEncoding } = require("@astral-sh/ruff-wasm-nodejs");

const workspace = new Workspace({ "line-length": 120, lint: { select: ["E", "F", "W", "UP", "SIM"] } }, PositionEncoding.Utf16);
for (const path of process.argv.slice(2)) {
  for (const problem of workspace.check(readFileSync(path, "utf8"))) {
    console.error(`${path}:${problem.start_location.row}: ${problem.code} ${problem.message}`);
    process.exitCode = 1;
  }
}
