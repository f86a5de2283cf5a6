import fc from 'fast-check';
import { proveOwnWay } from '../support/copies.mjs';

const RUNS_PER_ROUND = 200;

/** Checks a property in rounds, for the seconds and from the seed that the command line gives. */
export async function fuzz(name, property) {
  const [seconds, firstSeed] = process.argv.slice(2).map(Number);
  proveOwnWay();
  let rounds = 0;
  for (const stop = Date.now() + seconds * 1000; Date.now() < stop; rounds++) {
    await fc.assert(property, { seed: firstSeed + rounds, numRuns: RUNS_PER_ROUND });
  }
  console.log(`${name}: ${rounds * RUNS_PER_ROUND} cases, no finding`);
}
