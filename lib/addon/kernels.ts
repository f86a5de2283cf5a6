import type { Implementation } from '../../types/values.js';
import { checkString } from '../base/arguments.js';
import { JsonError } from '../base/errors.js';
import { quote } from '../base/wording.js';
import { addon, isNative } from './load.js';

let active: number | undefined;

/** @internal Returns a kernel's id. Throws unless this CPU can run it. */
export function findKernel(name: string, namedBy = ''): number {
  const kernel = addon.kernels.findIndex((candidate) => candidate.name === name);
  if (kernel >= 0 && addon.kernels[kernel].supported) return kernel;
  const reason = kernel < 0 ? 'is not in this build' : 'needs instructions that this CPU lacks';
  const usable = addon.kernels.filter((each) => each.supported).map((each) => each.name);
  throw new JsonError({
    code: 'UNSUPPORTED_IMPLEMENTATION',
    message: `The kernel ${quote(name)}${namedBy} ${reason}. Choose from: ${usable.join(', ')}.`,
  });
}

function defaultKernel(): number {
  const name = process.env.TAPEJSON_IMPLEMENTATION;
  // The variable names a native kernel, so it is ignored when the fallback is in use.
  if (name && isNative) return findKernel(name, ', named by TAPEJSON_IMPLEMENTATION,');
  return addon.kernels.findIndex((kernel) => kernel.supported);
}

/** @internal */
export function activeKernel(): number {
  return (active ??= defaultKernel());
}

/** @internal */
export function kernelName(kernel: number): string {
  return addon.kernels[kernel].name;
}

/** The kernels in this build, fastest first, and whether this CPU can run each. */
export function implementations(): Implementation[] {
  // Copied, because the addon's array belongs to the realm that first loaded the addon.
  return Array.from(addon.kernels, (kernel) => ({ ...kernel }));
}

/** This thread's kernel: the fastest supported one, unless another was chosen. */
export function activeImplementation(): string {
  return kernelName(activeKernel());
}

/**
 * Chooses this thread's kernel. Existing parsers keep theirs. The environment variable
 * `TAPEJSON_IMPLEMENTATION` sets the initial kernel of every thread.
 * @throws UNSUPPORTED_IMPLEMENTATION if the kernel is unknown or this CPU cannot run it.
 */
export function setActiveImplementation(name: string): void {
  active = findKernel(checkString(name, 'name'));
}
