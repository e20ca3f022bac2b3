// Runs ruff's WebAssembly build over files, since Debian 12 has no ruff package. With --fix it formats them.
const { readFileSync, writeFileSync } = require("fs");
const { Workspace, PositionEncoding } = require("@astral-sh/ruff-wasm-nodejs");

const settings = { "line-length": 120, "target-version": "py38", lint: { select: ["E", "F", "W", "UP", "SIM"] } };
const workspace = new Workspace(settings, PositionEncoding.Utf16);
const fixes = process.argv.includes("--fix");

function complain(message) {
  console.error(message);
  process.exitCode = 1;
}

for (const path of process.argv.slice(2).filter((word) => word !== "--fix")) {
  const source = readFileSync(path, "utf8");
  const formatted = workspace.format(source);
  if (fixes) {
    writeFileSync(path, formatted);
  } else if (formatted !== source) {
    complain(`${path}: it is not formatted; run scripts/lint.sh --fix`);
  }
  for (const problem of workspace.check(fixes ? formatted : source)) {
    complain(`${path}:${problem.start_location.row}: ${problem.code} ${problem.message}`);
  }
}
