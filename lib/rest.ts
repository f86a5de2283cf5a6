// What `tapejson/core` loads when a text needs more than the fast path. It is the whole library, so
// that the bundler has no reason to split that further.
import './index.js';

export { SLOW_PATHS } from './slow-paths.js';
