import { race } from '../measure.js';
import type { Report } from '../report.js';
import { loadMixed, loadStandard, loadWebhooks, STANDARD } from '../workloads.js';

async function withoutAddon(report: Report): Promise<void> {
  const workloads = STANDARD.filter((name) => report.wants(name)).map(
    (name) => [name, loadStandard(name)] as const,
  );
  for (const [name, documents] of [['mixed traffic', loadMixed()] as const, ...workloads])
    await report.duel(
      `\`parse\` without the addon, ${name}`,
      0.7,
      documents,
      'JSON.parse',
      'parse',
    );
  await report.duel(
    'the same on strings, mixed traffic',
    0.7,
    loadMixed(),
    'JSON.parse(string)',
    'parse(string)',
  );
  const three = await race(loadWebhooks(), 'three JSON.parse', 'three decoder');
  report.bound(
    'a decoder of three fields, the webhooks',
    three.ratio('three decoder', 'three JSON.parse'),
  );
}

export async function fallback(report: Report): Promise<void> {
  const { TAPEJSON_ADDON } = process.env;
  process.env.TAPEJSON_ADDON = 'none';
  await withoutAddon(report);
  process.env.TAPEJSON_ADDON = TAPEJSON_ADDON;
}
