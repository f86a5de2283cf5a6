import { PATHS } from '../contenders/editing.js';
import { goal, race } from '../measure.js';
import { times, type Report } from '../report.js';
import { loadStandard, loadWebhooks } from '../workloads.js';

export async function queries(report: Report): Promise<void> {
  if (report.wants('webhooks'))
    await report.duel(
      '`$..login` on the webhooks, over jsonpath-plus',
      goal(6, 5),
      loadWebhooks(),
      'jsonpath-plus $..login',
      'query $..login',
    );
  if (!report.wants('twitter')) return;
  for (const [path] of PATHS) {
    const peers = [`jsonpath-plus ${path}`, `json-p3 ${path}`];
    const result = await race(loadStandard('twitter'), ...peers, `query ${path}`);
    report.ratio(
      `\`${path}\` over the faster peer`,
      8,
      Math.min(...peers.map((name) => result.ratio(`query ${path}`, name))),
    );
  }
}

export async function editing(report: Report): Promise<void> {
  for (const [name, least] of [
    ['webhooks', goal(4, 2.5)],
    ['twitter', 10],
  ] as const) {
    if (report.wants(name))
      await report.duel(
        `one change in ${name}`,
        least,
        loadStandard(name),
        `rewrite ${name}`,
        `edit ${name}`,
      );
  }
  for (const call of report.isWhole ? ['push', 'set'] : []) {
    const [few, many] = [`${call} 10,000`, `${call} 100,000`];
    const factor = (await race([Buffer.from('0')], few, many)).ratio(few, many) * 10;
    report.figure(
      `100,000 \`${call}\` calls against 10,000`,
      'about 10x',
      times(factor),
      factor < 15,
    );
  }
}
