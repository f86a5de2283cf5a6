import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type { Picked } from 'tapejson';

/** One way of doing a job. The benchmark times `run` over all the documents of a workload. */
export interface Contender<Input = Buffer, Output = unknown> {
  /** Untimed work on each document. */
  prepare?(document: Buffer): Input;
  /** Untimed work that renews the inputs. With it, a slice is one pass, so none is seen twice. */
  beforeSlice?(inputs: Input[]): void;
  run(input: Input): Output | Promise<Output>;
  /** The result as plain JSON, which must be the same for all who are compared. */
  answer?(output: Output): unknown;
}

/** Contenders by name. Each is made in a process of its own. */
export type Contenders = Record<string, () => Contender<unknown>>;

/** Keeps the types of a contender's three functions tied together. */
export function contender<Input = Buffer, Output = unknown>(
  parts: Contender<Input, Output>,
): Contender<unknown> {
  return parts;
}

/** Loads a package from bench/peers. */
export function peer<T>(name: string): T {
  return createRequire(resolve('bench/peers/package.json'))(name) as T;
}

export function plainParse<T = unknown>(bytes: Buffer): T {
  return JSON.parse(bytes.toString()) as T;
}

export interface Webhook {
  sender: { login: string };
  repository: { id: number; full_name: string };
}

export const THREE_FIELDS = {
  sender: { login: 'string' },
  repository: { id: 'number', full_name: 'string' },
} as const;

/** Some webhooks have no repository. */
export function threeOf({ sender, repository }: Picked<typeof THREE_FIELDS>): unknown[] {
  return [sender?.login, repository?.id, repository?.full_name];
}
