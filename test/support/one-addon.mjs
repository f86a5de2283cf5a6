// Each `process.dlopen` makes a new instance of the addon. This gives the tests and every copy of the
// package in this process the same one, so that a test can watch the calls to it.
import { resolve } from 'node:path';
import { addonPath, installedBinary } from './processes.mjs';

const { dlopen } = process;
const binary = addonPath ? resolve(addonPath) : installedBinary;
let instance;

process.dlopen = (module, path, ...flags) => {
  if (resolve(path) !== binary) return dlopen(module, path, ...flags);
  if (!instance) dlopen((instance = module), path, ...flags);
  module.exports = instance.exports;
};
