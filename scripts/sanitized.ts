import { resolve } from 'node:path';
import { run } from './shell.js';

/** Builds the addon with the sanitizers, and gives the environment in which Node runs on it. */
export function buildSanitized(): NodeJS.ProcessEnv {
  run('cmake', ['--preset', 'sanitize']);
  run('cmake', ['--build', '--preset', 'sanitize']);
  // Node is not built with the sanitizer, so its runtime has to be loaded first. Node also leaves
  // memory to the system at exit, so leaks are the fuzz target's to find.
  return {
    ...process.env,
    LD_PRELOAD: ['libasan.so', 'libstdc++.so']
      .map((name) => run('g++', [`-print-file-name=${name}`]).trim())
      .join(' '),
    ASAN_OPTIONS:
      'detect_leaks=0:allocator_may_return_null=1:quarantine_size_mb=32:malloc_context_size=2',
    TAPEJSON_ADDON: resolve('build-sanitize/tapejson.node'),
  };
}
