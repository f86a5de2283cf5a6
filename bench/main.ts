// npm run bench -- [group or workload]… [--node PATH] [--rounds N] [--chart FILE] [--beside FOLDER]
// For `services` and `writing` also: [--only PATTERN]. For `services`: [--empty-heap]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { activeImplementation } from 'tapejson';
import { drawChart } from './chart.js';
import { command } from './groups/command.js';
import { decoders } from './groups/decoders.js';
import { dialects } from './groups/dialects.js';
import { documents } from './groups/documents.js';
import { editing, queries } from './groups/editing.js';
import { fallback } from './groups/fallback.js';
import { heap } from './groups/heap.js';
import { memory } from './groups/memory.js';
import { models } from './groups/models.js';
import { native } from './groups/native.js';
import { services } from './groups/services.js';
import { stalls } from './groups/stalls.js';
import { startup } from './groups/startup.js';
import { streams } from './groups/streams.js';
import { traffic } from './groups/traffic.js';
import { values } from './groups/values.js';
import { writing } from './groups/writing.js';
import { nodeVersion, settings } from './measure.js';
import { Report } from './report.js';
import { installPeers } from './setup.js';
import { corpus, STANDARD } from './workloads.js';

const GROUPS: Record<string, (report: Report) => Promise<void> | void> = {
  services,
  decoders,
  traffic,
  documents,
  values,
  native,
  writing,
  dialects,
  streams,
  models,
  memory,
  heap,
  stalls,
  queries,
  editing,
  command,
  startup,
  fallback,
};

async function main(): Promise<void> {
  const { values: flags, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      node: { type: 'string' },
      rounds: { type: 'string' },
      chart: { type: 'string' },
      beside: { type: 'string' },
      only: { type: 'string' },
      'empty-heap': { type: 'boolean' },
    },
  });
  const groups = positionals.filter((name) => Object.hasOwn(GROUPS, name));
  const workloads = positionals.filter((name) => STANDARD.includes(name));
  if (groups.length + workloads.length < positionals.length) {
    console.error(`Groups: ${Object.keys(GROUPS).join(', ')}\nWorkloads: ${STANDARD.join(', ')}`);
    process.exitCode = 2;
    return;
  }
  settings.node = flags.node ?? settings.node;
  settings.rounds = Number(flags.rounds ?? settings.rounds);
  settings.beside = flags.beside ?? '';
  if (flags.only) settings.only = new RegExp(flags.only);
  if (flags['empty-heap']) settings.liveObjects = 0;
  process.env.TAPEJSON_ADDON ||= 'required';
  installPeers();

  const machine = `Node ${nodeVersion()}, ${cpus()[0].model}, kernel ${activeImplementation()}.`;
  console.log(machine);
  if (!corpus) console.log('TAPEJSON_CORPUS is not set, so the documents are generated.');
  const report = new Report(workloads);
  for (const name of groups.length > 0 ? groups : Object.keys(GROUPS)) {
    console.log(`\n## ${name}`);
    await GROUPS[name](report);
    report.printTargets();
  }
  if (flags.chart) drawChart(flags.chart, machine);
}

void main();
