import type { ReadSettings } from '../base/options.js';
import type { ManySettings } from '../source/options.js';
import type { Window } from '../source/window.js';
import type { Framer } from './framer.js';
import { LineFramer } from './line-framer.js';
import { ValueFramer } from './value-framer.js';

export function framerFor(
  format: ManySettings['format'],
  window: Window,
  settings: ReadSettings,
): Framer {
  return format === 'concatenated'
    ? new ValueFramer(window, settings)
    : new LineFramer(window, settings, format === 'sequence');
}
