// A Fastify route that reads three fields. It prints its port, and then its CPU time in
// microseconds for each line that it reads.
import type { AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import Fastify from 'fastify';
import { JsonElement } from 'tapejson';
import plugin from 'tapejson/fastify';
import { readFields } from './contenders/documents.js';
import { threeOf, type Webhook } from './contender.js';

type Body =
  | JsonElement
  | Webhook
  | { statuses: { text: string; retweet_count: number; user: { id: number } }[] };

const objectOf = (properties: object): object => ({ type: 'object', properties });
const SCHEMA = objectOf({
  sender: objectOf({ login: { type: 'string' } }),
  repository: objectOf({ id: { type: 'integer' }, full_name: { type: 'string' } }),
});

function fields(body: Body): unknown[] {
  if (body instanceof JsonElement) {
    if (!body.has('statuses')) return readFields(body);
    const status = body.get('statuses').at(0);
    return [
      status.get('text').asString(),
      status.get('retweet_count').asNumber(),
      status.get('user').get('id').asNumber(),
    ];
  }
  if ('sender' in body) return [body.sender.login, body.repository.id, body.repository.full_name];
  return [body.statuses[0].text, body.statuses[0].retweet_count, body.statuses[0].user.id];
}

async function main(parser: string): Promise<void> {
  const app = Fastify();
  if (!parser.startsWith('own'))
    await app.register(plugin, { lazy: parser === 'lazy', pick: parser === 'pick' });
  if (/pick|schema/.test(parser))
    app.post('/', { schema: { body: SCHEMA } }, (request) => threeOf(request.body as Webhook));
  else app.post('/', (request) => fields(request.body as Body));
  await app.listen({ host: '127.0.0.1', port: 0 });
  console.log((app.server.address() as AddressInfo).port);
  createInterface(process.stdin).on('line', () =>
    console.log(process.cpuUsage().user + process.cpuUsage().system),
  );
}

void main(process.argv[2]);
