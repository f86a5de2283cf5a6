import { spawnSync } from 'node:child_process';

interface Where {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

/** Runs a program and gives its output. If it fails, the error has all that it printed. */
export function run(program: string, parameters: string[], { cwd, env }: Where = {}): string {
  const shell = process.platform === 'win32' && /^np[mx]$/.test(program);
  const result = spawnSync(program, parameters, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    shell,
  });
  if (result.status === 0) return result.stdout;
  const output = result.error?.message ?? result.stdout + result.stderr;
  throw new Error(
    `${program} ${parameters.join(' ')} failed (${result.status ?? result.signal}):\n${output}`,
  );
}

function passed(name: string, note: string | void, start: number): void {
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  console.log(`ok  ${name}${note ? `: ${note}` : ''} (${seconds} s)`);
}

export function step(name: string, work: () => string | void): void {
  const start = performance.now();
  passed(name, work(), start);
}

export async function asyncStep(name: string, work: () => Promise<string | void>): Promise<void> {
  const start = performance.now();
  passed(name, await work(), start);
}
