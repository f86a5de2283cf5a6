import { activeImplementation } from 'tapejson';
import { plot } from '../chart.js';
import { fromFreshStart, goal, ON_DEMAND, probe, race } from '../measure.js';
import { megabytes, type Report } from '../report.js';
import { writeInput } from '../setup.js';
import {
  arrayOf,
  loadChats,
  loadOrders,
  loadStandard,
  loadWebhooks,
  repeated,
} from '../workloads.js';

/** The goals are for AVX-512. */
const scaled = (forNode20: number, forNode26 = forNode20): number =>
  goal(forNode20, forNode26) * (activeImplementation() === 'icelake' ? 1 : 0.75);

async function onWebhooks(report: Report): Promise<void> {
  const webhooks = loadWebhooks();
  const three = await race(webhooks, 'three JSON.parse', 'three decoder', ON_DEMAND);
  report.ratio(
    'three fields of the webhooks',
    scaled(9, 8),
    three.ratio('three decoder', 'three JSON.parse'),
  );
  report.ratio(
    "the same, as a share of simdjson's On-Demand in C++",
    scaled(0.9),
    three.ratio('three decoder', ON_DEMAND),
  );
  await report.duel(
    'three fields of the webhooks from strings, over JSON.parse on the string',
    scaled(6.5),
    webhooks,
    'three JSON.parse of a string',
    'three decoder of a string',
  );
  const eleven = await race(
    webhooks,
    'eleven zod',
    'eleven decoder',
    'eleven z.compile',
    'eleven Ajv',
  );
  report.ratio(
    'eleven fields through zod, over JSON.parse and zod',
    scaled(7.5, 6.5),
    eleven.ratio('eleven decoder', 'eleven zod'),
  );
  plot('decoder', 'three fields of webhooks', three.ratio('three decoder', 'three JSON.parse'));
  plot(
    'decoder',
    'eleven fields, both sides with zod',
    eleven.ratio('eleven decoder', 'eleven zod'),
  );
  for (const name of ['z.compile', 'Ajv'])
    report.bound(
      `the same, over JSON.parse and ${name}`,
      eleven.ratio('eleven decoder', `eleven ${name}`),
    );
  await report.duel(
    'a schema that names every member, over `parse` and that schema',
    scaled(1),
    webhooks,
    'every parse',
    'every decoder',
  );
  const [[alone, withLoading]] = fromFreshStart(webhooks, 'fields', [10_000]);
  report.ratio(
    'three fields of the first 10,000 webhooks, by the CPU of the process',
    scaled(4),
    alone,
  );
  report.bound('the same, with the loading of the package', withLoading);
  plot('decoder', 'three fields, first 10,000 webhooks', withLoading);
  const file = writeInput('body.json', arrayOf(webhooks, 100e6));
  const [idle, ours, theirs] = ['nothing', 'decoder', 'JSON.parse'].map((job) =>
    probe('memory', job, file),
  );
  report.figure(
    'peak memory besides the input, three fields of each in 100 MB (and JSON.parse)',
    'none',
    `${megabytes(ours - idle)} (${megabytes(theirs - idle)})`,
  );
}

export async function decoders(report: Report): Promise<void> {
  if (report.wants('webhooks')) await onWebhooks(report);
  if (report.wants('orders'))
    for (const kind of ['plain', 'compiled', 'compiled, with a refinement'])
      await report.duel(
        `every member of a 10 KB order, over \`parse\` and the same schema: ${kind}`,
        0.9,
        loadOrders(),
        `order parse, ${kind}`,
        `order decoder, ${kind}`,
      );
  if (report.wants('chats'))
    await report.duel(
      'one field of a 50 KB chat request',
      scaled(11),
      loadChats(),
      'model JSON.parse',
      'model decoder',
    );
  if (report.wants('rows')) {
    const path = writeInput('rows.ndjson', repeated(loadStandard('rows'), '\n', 32e6));
    await report.duel(
      'two fields of the rows by `batches(d)`, over split2',
      scaled(9, 6),
      [Buffer.from(path)],
      'split2',
      'batches decoder',
    );
  }
  if (report.wants('twitter'))
    await report.duel(
      'two fields of each status, over JSON.parse on a decoded string',
      scaled(6),
      loadStandard('twitter'),
      'statuses JSON.parse',
      'statuses decoder',
    );
}
