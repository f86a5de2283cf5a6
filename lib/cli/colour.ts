const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(:?)|\/\/.*|\/\*[^]*?\*\/|[\w.+-]+/g;
/** A regular expression may run out of stack on more. */
const LONGEST = 1 << 22;

export const wantsColour = (): boolean =>
  process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

const paint = (code: number, text: string): string => `\x1b[${code}m${text}\x1b[39m`;

/** Colours whole tokens of JSON: keys blue, strings green, `null` and comments grey, the rest yellow. */
export function coloured(json: Buffer): Buffer {
  if (json.length > LONGEST) return json;
  const text = json.toString('latin1').replace(TOKEN, (token, string?: string, colon?: string) => {
    if (string) return paint(colon ? 34 : 32, string) + colon;
    return paint(token === 'null' || token[0] === '/' ? 90 : 33, token);
  });
  return Buffer.from(text, 'latin1');
}
