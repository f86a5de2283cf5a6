// Checks the GitHub workflows with actionlint.
import { readdirSync, readFileSync } from 'node:fs';
import { createLinter } from 'actionlint';

const FOLDER = '.github/workflows';
/** Runners that are newer than this build of actionlint. */
const NEW_RUNNERS =
  /^label "(?:ubuntu-24\.04(?:-arm)?|macos-15(?:-intel)?|windows-2025|windows-11-arm)" is unknown/;

async function main(): Promise<void> {
  for (const name of readdirSync(FOLDER)) {
    const path = `${FOLDER}/${name}`;
    const lint = await createLinter();
    for (const { line, column, message } of lint(readFileSync(path, 'utf8'), path)) {
      if (NEW_RUNNERS.test(message)) continue;
      console.error(`${path}:${line}:${column}: ${message}`);
      process.exitCode = 1;
    }
  }
}

void main();
