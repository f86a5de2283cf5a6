// Where TAPEJSON_ADDON names a binary, each `process.dlopen` would make a new instance of it. This gives the
// tests and every copy of the package in this process the same one, so that a test can watch the calls to it.
import { resolve } from 'node:path';
import { addonPath } from './processes.mjs';

if (addonPath) {
  const { dlopen } = process;
  let instance;
  process.dlopen = (module, path, ...flags) => {
    if (resolve(path) !== resolve(addonPath)) return dlopen(module, path, ...flags);
    if (!instance) dlopen((instance = module), path, ...flags);
    module.exports = instance.exports;
  };
}
