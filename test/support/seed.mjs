import fc from 'fast-check';

fc.configureGlobal({
  seed: Number(process.env.TAPEJSON_SEED ?? 20261221),
  numRuns: Number(process.env.TAPEJSON_RUNS ?? 400),
});
