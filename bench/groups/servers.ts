import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { median, pin, settings, start, type Child } from '../measure.js';
import type { Report } from '../report.js';
import { bundle } from '../setup.js';
import { loadStandard } from '../workloads.js';

const CONNECTIONS = 16;
const WARM_UP_ROUNDS = 12;

interface Server {
  readonly child: Child;
  readonly sockets: Socket[];
}

async function startServer(parser: string): Promise<Server> {
  const child = start(settings.node, bundle('server'), parser);
  const port = Number(await child.ask());
  pin(child.pid);
  return {
    child,
    sockets: Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1').setNoDelay()),
  };
}

/** Sends `count` requests on each connection. Gives the server's CPU time, and the answers. */
async function load(
  { child, sockets }: Server,
  requests: Buffer[],
  count: number,
): Promise<[number, string[][]]> {
  const before = Number(await child.ask(''));
  const answers = await Promise.all(
    sockets.map(async (socket, first) => {
      const bodies: string[] = [];
      for (let i = first; i < first + count; i++) {
        socket.write(requests[i % requests.length]);
        const response = String(await once(socket, 'data'));
        if (!response.startsWith('HTTP/1.1 200')) throw new Error(response);
        bodies.push(response.slice(response.indexOf('\r\n\r\n')));
      }
      return bodies;
    }),
  );
  return [Number(await child.ask('')) - before, answers];
}

/** Requests for each second of server CPU, over those of Fastify's own parser. */
export async function compare(bodies: Buffer[], parser: string, count: number): Promise<number> {
  const head =
    'POST / HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\nContent-Length: ';
  const requests = bodies.map((body) =>
    Buffer.concat([Buffer.from(`${head}${body.length}\r\n\r\n`), body]),
  );
  const servers = [
    await startServer(parser === 'pick' ? 'own with a schema' : 'own'),
    await startServer(parser),
  ];
  try {
    const ratios: number[] = [];
    for (let round = 0; round < WARM_UP_ROUNDS + settings.rounds; round++) {
      const [theirTime, theirAnswers] = await load(servers[0], requests, count);
      const [ourTime, ourAnswers] = await load(servers[1], requests, count);
      deepStrictEqual(ourAnswers, theirAnswers);
      ratios.push(theirTime / ourTime);
    }
    return median(ratios.slice(WARM_UP_ROUNDS));
  } finally {
    for (const { child, sockets } of servers) {
      for (const socket of sockets) socket.destroy();
      child.stop();
    }
  }
}

export async function servers(report: Report): Promise<void> {
  if (report.wants('webhooks')) {
    report.ratio(
      'Fastify, the webhooks',
      1.15,
      await compare(loadStandard('webhooks'), 'plain', 120),
    );
    report.ratio(
      'Fastify, the webhooks, `lazy`',
      1.4,
      await compare(loadStandard('webhooks'), 'lazy', 120),
    );
  }
  if (report.wants('twitter'))
    report.ratio('Fastify, twitter, `lazy`', 4, await compare(loadStandard('twitter'), 'lazy', 2));
}
