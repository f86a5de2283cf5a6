import { parse, tryParse } from 'tapejson';
import { contender, peer, plainParse, type Contenders } from '../contender.js';

export const dialects: Contenders = {
  'jsonc-parser': () => {
    const library = peer<{ parse(text: string, errors: unknown[], options: object): unknown }>(
      'jsonc-parser',
    );
    return contender({
      run: (bytes: Buffer) => library.parse(bytes.toString(), [], { allowTrailingComma: true }),
    });
  },
  'parse jsonc': () => contender({ run: (bytes: Buffer) => parse(bytes, { syntax: 'jsonc' }) }),
  json5: () => {
    const library = peer<JSON>('json5');
    return contender({ run: (bytes: Buffer): unknown => library.parse(bytes.toString()) });
  },
  'parse json5': () => contender({ run: (bytes: Buffer) => parse(bytes, { syntax: 'json5' }) }),
  'JSON.parse failing': () =>
    contender({
      run(bytes: Buffer) {
        try {
          return plainParse(bytes);
        } catch {
          return false;
        }
      },
    }),
  'parse failing': () => contender({ run: (bytes: Buffer) => tryParse(bytes).ok }),
};
