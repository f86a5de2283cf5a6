// Takes the body of a web `Request` in, under the same rules as that of `node:http`.
import type { IncomingMessage } from 'node:http';
import type { WebMessage } from '../../types/values.js';
import type { Body } from './chunks.js';
import { Intake, notReadable } from './intake.js';
import { codingOf, inflated } from './receive.js';

export function isWebRequest(request: IncomingMessage | WebMessage): request is WebMessage {
  return typeof request.headers.get === 'function';
}

/** The headers that describe the body, as `node:http` has them. */
export function headOf({ headers }: WebMessage): Pick<IncomingMessage, 'headers'> {
  return {
    headers: {
      'content-type': headers.get('content-type') ?? undefined,
      'content-encoding': headers.get('content-encoding') ?? undefined,
    },
  };
}

function refuseIf(error: Error | undefined): void {
  if (error) throw error;
}

async function collectWeb(request: WebMessage, limit: number, most: number): Promise<Body> {
  const intake = new Intake(Number(request.headers.get('content-length') ?? NaN), limit, most);
  refuseIf(intake.begin());
  if (request.bodyUsed) throw notReadable();
  const stream = request.body as ReadableStream<Uint8Array> | null;
  if (stream?.locked) throw notReadable();
  const reader = stream?.getReader();
  try {
    while (reader) {
      const { done, value } = await reader.read().catch((cause) => {
        throw intake.aborted(cause);
      });
      if (done) break;
      // A stream's source may use its memory again for the next chunk.
      refuseIf(intake.add(Buffer.from(value)));
    }
  } finally {
    // To cancel would close the connection under some servers, before the refusal has been sent.
    reader?.releaseLock();
  }
  refuseIf(intake.end());
  return intake.body;
}

export function receiveWeb(request: WebMessage, limit: number): Promise<Body> {
  return inflated(codingOf(headOf(request)), limit, (most) => collectWeb(request, limit, most));
}
