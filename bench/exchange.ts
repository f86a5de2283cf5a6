// The file through which contenders get their documents: each has its length before it.
import { readFileSync, writeFileSync } from 'node:fs';

export function writeDocuments(file: string, documents: readonly Buffer[]): void {
  const lengthOf = (document: Buffer): Uint8Array =>
    new Uint8Array(Uint32Array.of(document.length).buffer);
  writeFileSync(
    file,
    Buffer.concat(documents.flatMap((document) => [lengthOf(document), document])),
  );
}

export function readDocuments(file: string): Buffer[] {
  const all = readFileSync(file);
  const documents: Buffer[] = [];
  for (let at = 0; at < all.length;) {
    const end = at + 4 + all.readUInt32LE(at);
    documents.push(Buffer.from(all.subarray(at + 4, end)));
    at = end;
  }
  return documents;
}
