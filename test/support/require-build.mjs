// Keeps the watch mode from testing the files that a failed build has left: see rebuild.mjs.
import { inject } from 'vitest';

const failure = inject('buildFailure');
if (failure) throw new Error(failure);
