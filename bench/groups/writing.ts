import { goal, probe } from '../measure.js';
import { megabytes, type Report } from '../report.js';
import { writeInput } from '../setup.js';
import { arrayOf, loadMixed, loadStandard, loadWebhooks, repeated } from '../workloads.js';

export async function writing(report: Report): Promise<void> {
  const mixed = loadMixed();
  const rows = loadStandard('rows');
  await report.duel(
    '`stringify`, mixed traffic, over JSON.stringify',
    goal(0.85, 0.75),
    mixed,
    'JSON.stringify',
    'stringify',
  );
  await report.duel(
    '`stringifyBytes`, over that and Buffer.from',
    goal(0.85, 0.75),
    mixed,
    'JSON.stringify bytes',
    'stringifyBytes',
  );
  await report.duel(
    'with a bigint in each document, over json-bigint',
    goal(1.7, 3),
    mixed,
    'json-bigint stringify',
    'stringify bigint',
  );
  await report.duel(
    'rows with a bigint each, over json-bigint',
    2.5,
    rows,
    'json-bigint stringify',
    'stringify bigint',
  );
  await report.duel(
    '`createStringifyStream`, the rows, over ndjson',
    2,
    [arrayOf(rows, 4e6)],
    'ndjson stringify',
    'createStringifyStream',
  );
  const lines = writeInput('rows.ndjson', repeated(rows, '\n', 32e6));
  await report.duel(
    '`createParseStream`, the rows, over split2',
    goal(2.5, 2),
    [Buffer.from(lines)],
    'split2',
    'createParseStream',
  );
  const peak = probe('memory', 'write', writeInput('chunk', arrayOf(loadWebhooks(), 1)), 5e9);
  report.figure(
    'resident, 5 GB written from an async iterable',
    'under 150 MB',
    megabytes(peak),
    peak < 150e6,
  );
}
