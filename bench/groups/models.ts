import { growth } from '../measure.js';
import { times, type Report } from '../report.js';
import { loadEvents, loadToolArguments } from '../workloads.js';

const ARGUMENT_BYTES = 64 * 1024;

export async function models(report: Report): Promise<void> {
  if (!report.isWhole) return;
  for (const [cut, what, goal] of [
    ['chunks', 'in chunks of 16 KB', 3],
    ['events', 'one to a chunk', 1.2],
  ] as const) {
    await report.duel(
      `events through a decoder, ${what}, over eventsource-parser and \`JSON.parse\``,
      goal,
      loadEvents(),
      `eventsource-parser, ${cut}`,
      `streamEvents, ${cut}`,
    );
  }
  for (const kind of ['a file', 'records'] as const) {
    const text = loadToolArguments(kind, ARGUMENT_BYTES);
    const what = `64 KB of tool arguments (${kind}) in pieces of 8`;
    await report.duel(`${what}, over jsonriver`, 2, text, 'jsonriver', 'PartialParser');
    await report.duel(`${what}, over partial-json`, 100, text, 'partial-json', 'PartialParser');
    const ratio = await growth('PartialParser', text, loadToolArguments(kind, ARGUMENT_BYTES * 10));
    report.figure('the time for ten times that input', 'at most 12x', times(ratio), ratio <= 12);
  }
}
