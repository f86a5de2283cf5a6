import { implementations } from 'tapejson';

export const kernels = implementations()
  .filter((kernel) => kernel.supported)
  .map((kernel) => kernel.name);

export function define(object, key, value) {
  return Object.defineProperty(object, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** Builds a JS value through navigation and the typed getters alone. */
export function walk(element) {
  switch (element.orThrow().type) {
    case 'object':
      return [...element.entries()].reduce(
        (object, [key, child]) => define(object, key, walk(child)),
        {},
      );
    case 'array':
      return Array.from(element, walk);
    case 'string':
      return element.asString();
    case 'number':
      return element.asNumber();
    case 'boolean':
      return element.asBoolean();
    default:
      return null;
  }
}

/** What `work` throws. */
export function thrown(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

/** A failure's code and place. */
export const placeOf = ({ code, offset, line, column }) => ({ code, offset, line, column });
