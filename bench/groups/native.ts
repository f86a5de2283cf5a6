// GB/s beside native parsers. It prints the table of docs/performance.md as that page has it.
import { execFileSync } from 'node:child_process';
import { peer } from '../contender.js';
import { createRandom, GENERATED } from '../generate.js';
import { BARE, JSONCPP, ON_DEMAND, race, RAPIDJSON, survives } from '../measure.js';
import { loads, readsFloatsExactly, validatesGrammar, validatesUtf8 } from '../native/checks.js';
import type { Report } from '../report.js';
import { nativeProgram } from '../setup.js';
import { corpus, loadStandard, loadWebhooks, minified } from '../workloads.js';

interface Row {
  label: string;
  builds: 'a tree' | 'some fields' | 'JS values';
  contender: string;
}

function generatedCatalog(): Buffer[] {
  const random = createRandom(1);
  const area = (): object => ({ areaId: random(1e9), blockIds: [] });
  const performances = Array.from({ length: 500 }, () => ({
    id: random(1e9),
    areas: Array.from({ length: random(50) }, area),
    start: random(1e12),
  }));
  return [Buffer.from(JSON.stringify({ performances }, null, 4))];
}

function generatedOutline(): Buffer[] {
  const geometry = { type: 'Polygon', coordinates: GENERATED.floats() };
  return [minified({ features: [{ properties: { name: 'Outline' }, geometry }] })];
}

const WORKLOADS: Record<string, () => Buffer[]> = {
  twitter: () => loadStandard('twitter'),
  citm_catalog: () => (corpus ? loadStandard('citm_catalog') : generatedCatalog()),
  canada: () => (corpus ? loadStandard('canada') : generatedOutline()),
  webhooks: loadWebhooks,
};

/** Those who read some fields have a contender for each workload. */
const contenderOf = ({ builds, contender }: Row, workload: string): string =>
  builds === 'some fields' ? `${contender} ${workload}` : contender;

const versionOf = (target: string): string =>
  execFileSync(nativeProgram(target), { encoding: 'utf8' }).trim();

function fromDebian(contender: string, target: string, debianPackage: string): Row[] {
  try {
    return [{ label: `C++ ${contender} ${versionOf(target)}`, builds: 'a tree', contender }];
  } catch {
    console.log(`${contender} is left out: it could not be built. It needs ${debianPackage}.`);
    return [];
  }
}

function fromNpm(method: string, builds: Row['builds']): Row[] {
  const contender = `UTF-8 npm ${method}`;
  if (!loads(contender)) {
    console.log(`\`${method}\` of npm's simdjson is left out: this Node cannot load its addon.`);
    return [];
  }
  const { version } = peer<{ version: string }>('simdjson/package.json');
  return [{ label: `npm's simdjson ${version}, \`${method}\``, builds, contender }];
}

function availableRows(): Row[] {
  const simdjson = `C++ simdjson ${versionOf('baseline')}`;
  return [
    { label: '**tapejson, a decoder**', builds: 'some fields', contender: 'decoder' },
    { label: `${simdjson}, On-Demand`, builds: 'some fields', contender: ON_DEMAND },
    { label: '**tapejson, `parser.parse`**', builds: 'a tree', contender: 'parser.parse' },
    { label: `${simdjson}, DOM`, builds: 'a tree', contender: BARE },
    ...fromDebian(RAPIDJSON, 'rapidjson', 'rapidjson-dev'),
    ...fromDebian(JSONCPP, 'jsoncpp', 'libjsoncpp-dev'),
    ...fromNpm('lazyParse', 'a tree'),
    { label: '**tapejson, `parse`**', builds: 'JS values', contender: 'parse' },
    { label: '`JSON.parse`', builds: 'JS values', contender: 'UTF-8 JSON.parse' },
    ...fromNpm('parse', 'JS values'),
  ];
}

/** One column of the table. */
async function speeds(rows: readonly Row[], workload: string): Promise<Map<Row, string>> {
  const documents = WORKLOADS[workload]();
  const bytes = documents.reduce((sum, document) => sum + document.length, 0);
  const running = rows.filter(
    ({ contender }) => !contender.includes('npm') || survives(documents, contender),
  );
  const cells = new Map(rows.map((row) => [row, 'crashes']));
  // Only those with the same answer can share a race.
  for (const readsFields of [true, false]) {
    const field = running.filter(({ builds }) => (builds === 'some fields') === readsFields);
    const result = await race(documents, ...field.map((row) => contenderOf(row, workload)));
    for (const row of field) {
      const speed = bytes / result.bestTime(contenderOf(row, workload)) / 1e6;
      cells.set(row, speed.toFixed(speed < 1 ? 2 : 1));
    }
  }
  return cells;
}

function checks(row: Row): string[] {
  const name = contenderOf(row, 'twitter');
  const reference = row.builds === 'some fields' ? 'fields JSON.parse twitter' : 'JSON.parse';
  return [validatesUtf8(name), validatesGrammar(name), readsFloatsExactly(name, reference)].map(
    (passes) => (passes ? 'yes' : '**no**'),
  );
}

export async function native(report: Report): Promise<void> {
  const workloads = Object.keys(WORKLOADS).filter((name) => report.wants(name));
  if (workloads.length === 0) return;
  const rows = availableRows();
  const columns: Map<Row, string>[] = [];
  for (const workload of workloads) columns.push(await speeds(rows, workload));

  const print = (cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
  const headings = ['GB/s', 'builds', ...workloads, 'UTF-8', 'grammar', 'exact floats'];
  console.log();
  print(headings);
  console.log(`|${'---|'.repeat(headings.length)}`);
  for (const row of rows)
    print([row.label, row.builds, ...columns.map((cells) => cells.get(row)!), ...checks(row)]);
}
