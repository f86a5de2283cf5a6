import { goal, probe, race, settings } from '../measure.js';
import { megabytes, type Report } from '../report.js';
import { writeInput } from '../setup.js';
import {
  arrayOf,
  loadConversations,
  loadDoubles,
  loadMixed,
  loadShortReplies,
  loadStandard,
  loadTablePages,
  loadWebhooks,
  repeated,
} from '../workloads.js';

/** The baseline, then ours, and then any peer, which is compared with the baseline too. */
type Contest = readonly [string, string, ...string[]];
type Row = [what: string, target: number | undefined, load: () => Buffer[], contest: Contest];

const BYTES: Contest = ['JSON.stringify bytes', 'stringifyBytes'];
const TEXT: Contest = ['JSON.stringify', 'stringify'];
const ROWS: Contest = ['JSON.stringify rows', 'stringifyBytes rows', 'fast-json-stringify rows'];
const INDENTED: Contest = ['JSON.stringify indented', 'stringifyBytes indented'];
const BIGINT: Contest = ['json-bigint stringify', 'stringify bigint'];
const STORED: Contest = ['JSON.parse envelope', 'rawJson envelope'];

const loadRows = (): Buffer[] => loadStandard('rows');

/** About 300 KB of webhooks, as one array. */
function loadStored(): Buffer[] {
  const webhooks = loadWebhooks();
  let size = 0;
  const first = webhooks.filter(({ length }) => (size += length) < 3.05e5);
  return [arrayOf(first, size < 3e5 ? 3e5 : 1)];
}

/** Unless a row says otherwise, it is `stringifyBytes` over `Buffer.from(JSON.stringify(value))`. */
const rows = (): Row[] => [
  ['pages of 100 rows with two Dates each', 5, () => loadTablePages(true), ROWS],
  ['pages of 100 rows with no Date', 0.75, () => loadTablePages(false), ROWS],
  ['chat messages of prose and code', 2.8, loadConversations, BYTES],
  ['webhooks', goal(1.4, 0.75), loadWebhooks, BYTES],
  ['mixed traffic', goal(0.85, 0.75), loadMixed, BYTES],
  ['a reply of 100 bytes', undefined, loadShortReplies, BYTES],
  ['doubles', undefined, loadDoubles, BYTES],
  ['indented webhooks', undefined, loadWebhooks, INDENTED],
  ['`stringify`, mixed traffic, over JSON.stringify', goal(0.85, 0.75), loadMixed, TEXT],
  ['webhooks with a bigint, over json-bigint', 5, loadWebhooks, BIGINT],
  ['rows with a bigint each, over json-bigint', 2.5, loadRows, BIGINT],
  ['300 KB of stored JSON, over parsing and writing it', 4.2, loadStored, STORED],
  [
    '`createStringifyStream`, the rows, over ndjson',
    2,
    () => [arrayOf(loadRows(), 4e6)],
    ['ndjson stringify', 'createStringifyStream'],
  ],
  [
    '`createParseStream`, the rows, over split2',
    goal(2.5, 2),
    () => [Buffer.from(writeInput('rows.ndjson', repeated(loadRows(), '\n', 32e6)))],
    ['split2', 'createParseStream'],
  ],
];

export async function writing(report: Report): Promise<void> {
  for (const [what, target, load, contest] of rows()) {
    if (!settings.only.test(what)) continue;
    const [baseline, ours, ...peers] = contest;
    const result = await race(load(), ...contest);
    if (target) report.ratio(what, target, result.ratio(ours, baseline));
    else report.bound(what, result.ratio(ours, baseline));
    for (const peer of peers) report.bound(`  the same by ${peer}`, result.ratio(peer, baseline));
  }

  const what = 'resident, 5 GB written from an async iterable';
  if (!settings.only.test(what)) return;
  const peak = probe('memory', 'write', writeInput('chunk', arrayOf(loadWebhooks(), 1)), 5e9);
  report.figure(what, 'under 150 MB', megabytes(peak), peak < 150e6);
}
