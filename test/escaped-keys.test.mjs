// From Node 24 on, JSON.parse may misread a key that has an escape. No way of ours may inherit that.
import { expect, it } from 'vitest';
import { isolated } from './support/processes.mjs';

it.each(['0', '1'])('reads a key with an escape rightly, under TAPEJSON_WARM=%s', (warmth) => {
  const lastKeys = isolated(
    async ({ parse, streamMany }) => {
      const wide = Array.from({ length: 20 }, (_, i) => `"w${i}":"\\"\\\\"`).join();
      const found = new Set();
      for (const before of ['"a":"\\":"', wide, `"b":"${'x'.repeat(2000)}"`]) {
        globalThis.kept = JSON.parse(`{${before},"\\\\":1}`);
        for (const text of [`{${before},"\\n":1}`, `{${before},"\\u000a"\t :1}`]) {
          const values = Array.from({ length: 30 }, () => [parse(text), parse(Buffer.from(text))]);
          for await (const rows of streamMany(`${text}\n${text}\n`).batches()) values.push(rows);
          for (const value of values.flat())
            found.add(
              Object.keys(value)
                .slice(before === wide ? 20 : 1)
                .join(),
            );
        }
      }
      return [...found];
    },
    { env: { TAPEJSON_WARM: warmth } },
  );
  expect(lastKeys).toEqual(['\n']);
});
