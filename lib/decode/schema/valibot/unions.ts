// How union-views.ts makes a schema of valibot anew.
import type { Validate } from '../../standard-schema.js';
import type { Restorer } from '../restore-numbers.js';
import type { Inside, Library } from '../union-views.js';
import {
  firstTargets,
  runsAsMade,
  type Config,
  type Dataset,
  type Run,
  type Valibot,
} from './definitions.js';

const HOLDERS = ['item', 'items', 'rest', 'value', 'wrapped'] as const;

const isUnion = ({ type, pipe }: Valibot): boolean =>
  !pipe && (type === 'union' || type === 'variant');

/** Valibot's pipe keeps its steps in a closure, so a pipe with other steps needs a loop of its own. */
function runOfPipe(steps: readonly Valibot[], isAsync: boolean): Run {
  function runFrom(start: number, dataset: Dataset, config: Config): ReturnType<Run> {
    for (let i = start; i < steps.length; i++) {
      const { kind } = steps[i];
      if (kind === 'metadata') continue;
      if (dataset.issues && kind !== 'validation') return Object.assign(dataset, { typed: false });
      if (dataset.issues && (config.abortEarly || config.abortPipeEarly)) continue;
      const result = steps[i]['~run'](dataset, config);
      if (isAsync) return Promise.resolve(result).then((next) => runFrom(i + 1, next, config));
      dataset = result as Dataset;
    }
    return dataset;
  }
  return (dataset, config) => runFrom(0, dataset, config);
}

function withInput(option: Valibot, restore: Restorer): Valibot {
  return {
    ...option,
    // A variant runs the options of a nested variant itself.
    ...(option.type === 'variant' && {
      options: option.options.map((inner) => withInput(inner, restore)),
    }),
    '~run': (dataset, config) => option['~run']({ value: restore(dataset.value) }, config),
  };
}

function inside(schema: Valibot): Inside<Valibot> | undefined {
  if (!runsAsMade(schema)) return undefined;
  if (schema.pipe) return { holders: [['pipe', schema.pipe]] };
  const hasOptions = isUnion(schema) || schema.type === 'intersect';
  const names = hasOptions ? (['options'] as const) : HOLDERS.filter((name) => schema[name]);
  return {
    holders: names.map((name) => [name, schema[name]!]),
    shape: schema.entries,
    getter: schema.getter,
    target: firstTargets.get(schema),
  };
}

export const VALIBOT_UNIONS: Library<Valibot> = {
  inside,
  optionsOf: (schema) => (isUnion(schema) ? schema.options : undefined),
  remake(schema, { shape, ...members }) {
    if (shape) members.entries = shape;
    if (members.pipe) members['~run'] = runOfPipe(members.pipe as Valibot[], schema.async);
    return { ...schema, ...members };
  },
  withInput,
};

/** Only a `~standard` that valibot made applies its global configuration, so an empty union lends one. */
export function validatorOfCopy(copy: Valibot, all: Iterable<Valibot>): Validate {
  const empty = [...all].find(isUnion)!.reference([], []);
  const props = Object.assign(empty, { '~run': copy['~run'].bind(copy) })['~standard'];
  return (value) => props.validate(value);
}
