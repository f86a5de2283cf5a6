// Checks the GitHub workflows with actionlint.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { linter } from './fetch.js';

const FOLDER = '.github/workflows';

const files = readdirSync(FOLDER).map((name) => `${FOLDER}/${name}`);
const { status } = spawnSync(linter('actionlint', '1.7.12'), files, { stdio: 'inherit' });
process.exitCode = status ?? 1;
