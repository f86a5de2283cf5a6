// Runs a recipe and its baseline in turns, each in its own process, and totals what each has used.
import { deepStrictEqual } from 'node:assert';
import { existsSync } from 'node:fs';
import { settings, start, type Child } from '../measure.js';
import { bundle, copiedTo } from '../setup.js';
import type { Round, Usage } from './child.js';
import { Load } from './load.js';
import { recipeModule } from './recipes.js';
import type { Upstream } from './upstreams.js';

/** The warm-up takes a thread past its cold start, and past the collections that the live objects cause. */
const WARM_UP_ROUNDS = 8;

export interface Scenario {
  readonly recipe: string;
  readonly bodies: Buffer[];
  /** How many requests make a round. */
  readonly count: number;
  /** For a client recipe: starts the server that gives it the bodies. */
  readonly upstream?: (bodies: Buffer[]) => Promise<Upstream>;
}

export interface Totals {
  /** In microseconds for each request. */
  readonly cpu: number;
  readonly fullCollections: number;
  /** In milliseconds. */
  readonly p99: number;
  readonly peakResident: number;
}

class Service {
  readonly #latencies: number[] = [];
  #before: Usage | undefined;

  constructor(
    private readonly child: Child,
    private readonly load: Load | undefined,
  ) {}

  /** `module` is empty for the baseline. With `checkout`, the service runs that checkout's build. */
  static async start(
    { recipe, bodies }: Scenario,
    module: string,
    url = '',
    checkout = '',
  ): Promise<Service> {
    const place = (path: string): string =>
      checkout && existsSync(path) ? copiedTo(checkout, path) : path;
    const parameters = [recipe, place(module), String(settings.liveObjects), url];
    const child = start(settings.node, [place(bundle('services/child')), ...parameters], false);
    const port = Number(await child.ask());
    return new Service(child, port ? new Load(port, bodies) : undefined);
  }

  async round(count: number): Promise<unknown[]> {
    const { latencies, answers } = await (this.load?.run(count) ?? this.#ask<Round>(count));
    if (this.#before) for (const latency of latencies) this.#latencies.push(latency);
    return answers;
  }

  async beginTotals(): Promise<void> {
    this.#before = await this.#ask('reset');
  }

  async totals(): Promise<Totals> {
    const [before, after] = [this.#before!, await this.#ask<Usage>('usage')];
    const latencies = this.#latencies.sort((a, b) => a - b);
    return {
      cpu: (after.cpu - before.cpu) / latencies.length,
      fullCollections: after.fullCollections - before.fullCollections,
      p99: latencies[Math.floor(latencies.length * 0.99)],
      peakResident: after.resident,
    };
  }

  stop(): void {
    this.load?.close();
    this.child.stop();
  }

  async #ask<T>(command: string | number): Promise<T> {
    return JSON.parse(await this.child.ask(command)) as T;
  }
}

/** The totals of the baseline, of the recipe, and of the recipe in the other release if it runs there. */
export async function compare(scenario: Scenario): Promise<Totals[]> {
  const upstream = await scenario.upstream?.(scenario.bodies);
  const module = recipeModule(scenario.recipe);
  const services = await Promise.all(
    ['', module].map((each) => Service.start(scenario, each, upstream?.url)),
  );
  if (settings.beside)
    await Service.start(scenario, module, upstream?.url, settings.beside).then(
      (twin) => services.push(twin),
      () => {},
    );
  try {
    for (let round = -WARM_UP_ROUNDS; round < settings.rounds; round++) {
      if (round === 0) for (const service of services) await service.beginTotals();
      const answers: unknown[] = [];
      for (const service of round % 2 ? services : services.toReversed())
        answers.push(await service.round(scenario.count));
      for (const answer of answers) deepStrictEqual(answer, answers[0]);
    }
    return await Promise.all(services.map((service) => service.totals()));
  } finally {
    for (const service of services) service.stop();
    await upstream?.close();
  }
}
