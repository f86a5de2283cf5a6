// Watches what the built package allocates, and what it asks of the addon.
import { join } from 'node:path';
import { addonPath, installedAddon, root } from './processes.mjs';

/** The instance of the addon that the package calls: see one-addon.mjs. */
export function addonInUse() {
  if (!addonPath) return installedAddon();
  const module = { exports: {} };
  process.dlopen(module, addonPath);
  return module.exports;
}

/** Runs `work` with each `[owner, name, replace]` in force. */
async function replacing(replacements, work) {
  const originals = replacements.map(([owner, name]) => owner[name]);
  for (const [owner, name, replace] of replacements) owner[name] = replace(owner[name]);
  try {
    await work();
  } finally {
    for (const [i, [owner, name]] of replacements.entries()) owner[name] = originals[i];
  }
}

/** The names of the addon's parsing functions, once for each call that `work` causes. */
export async function nativeCalls(work) {
  const addon = addonInUse();
  const calls = [];
  const watch = (name) => [
    addon,
    name,
    (call) =>
      (...parameters) => (calls.push(name), call(...parameters)),
  ];
  await replacing(['walk', 'parse', 'parseInBackground'].map(watch), work);
  return calls;
}

/**
 * Calls `onStart` when `work` first hands a text to the thread pool, and waits for those threads too.
 * Gives the memory of each job.
 */
export async function whenInBackground(onStart, work) {
  const jobs = [];
  const memories = [];
  const watch = (call) => (text, arena, done) => {
    memories.push({ text: text.buffer, arena });
    let status;
    const job = new Promise((resolve) => (status = call(text, arena, () => resolve(done()))));
    if (jobs.push(job) === 1) queueMicrotask(onStart);
    return status;
  };
  await replacing([[addonInUse(), 'parseInBackground', watch]], async () => {
    await work();
    for (const job of jobs) await job;
  });
  return memories;
}

const CONSTRUCTORS = ['ArrayBuffer', 'Uint8Array', 'Uint32Array', 'Int32Array', 'Float64Array'];
const FACTORIES = ['alloc', 'allocUnsafe', 'allocUnsafeSlow', 'concat', 'from'];

/** The size of each ArrayBuffer that the package itself makes during `work`. Node's shared pool is free. */
export async function allocations(work) {
  const sizes = [];
  function note(made, [source], trap) {
    const memory = made.buffer ?? made;
    const isPooled = memory.byteLength > made.byteLength;
    if (memory === source || isPooled) return made;
    const trace = {};
    Error.captureStackTrace(trace, trap);
    if (trace.stack.split('\n')[1]?.includes(join(root, 'dist'))) sizes.push(memory.byteLength);
    return made;
  }
  const traps = {
    construct: (target, given, newTarget) =>
      note(Reflect.construct(target, given, newTarget), given, traps.construct),
    apply: (target, self, given) => note(Reflect.apply(target, self, given), given, traps.apply),
  };
  const watch = (owner) => (name) => [owner, name, (original) => new Proxy(original, traps)];
  await replacing([...CONSTRUCTORS.map(watch(globalThis)), ...FACTORIES.map(watch(Buffer))], work);
  return sizes;
}
