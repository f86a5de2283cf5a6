import { expect, it } from 'vitest';
import { isolated } from './support/processes.mjs';

/** The heap that each finished stream still holds after scavenges alone, in bytes. */
async function heldByEach(tapejson, name) {
  const { finished } = require('node:stream/promises');
  const { PassThrough } = require('node:stream');
  const drain = async (items) => {
    for await (const item of items) void item;
  };
  const use = {
    PassThrough: () => finished(new PassThrough().end('{}').resume()),
    streamEvents: () => drain(tapejson.streamEvents('data: {}\n\n').values()),
    streamMany: () => drain(tapejson.streamMany('{}\n')),
    createParseStream: () => finished(tapejson.createParseStream().end('{}\n').resume()),
    createStringifyStream: () => finished(tapejson.createStringifyStream().end({}).resume()),
  }[name];
  const heapAfter = async (count) => {
    for (let i = 0; i < count; i++) await use();
    for (let i = 0; i < 2; i++) globalThis.gc({ type: 'minor' });
    return process.memoryUsage().heapUsed;
  };
  // The median, since a full collection or a cache's growth may fall in any one round.
  const growth = [];
  for (let round = 0, before = await heapAfter(300); round < 5; round++) {
    const after = await heapAfter(300);
    growth.push((after - before) / 300);
    before = after;
  }
  return growth.sort((a, b) => a - b)[2];
}

/** Runs without the compilers, whose code would count as growth. */
function isFreedYoung(name) {
  const flags = ['--no-opt', '--no-maglev', '--no-sparkplug'];
  return isolated(heldByEach, { data: name, flags }) < 1200;
}

it.each(['streamEvents', 'streamMany'])('a finished %s is freed by a scavenge', (name) => {
  expect(isFreedYoung(name)).toBe(true);
});

it.for(['createParseStream', 'createStringifyStream'])(
  'a finished %s is freed by a scavenge',
  (name, { skip }) => {
    skip(!isFreedYoung('PassThrough'), 'This Node keeps every Transform until a full collection.');
    expect(isFreedYoung(name)).toBe(true);
  },
);
