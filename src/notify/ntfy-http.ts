// One HTTP request to an ntfy server. It doesn't use fetch, whose time to connect can be set only for the whole process.
import http from 'node:http';
import https from 'node:https';
import { isRecord } from '../common/problem';

const MAX_ANSWER_BYTES = 64 * 1024;
/**
 * How long each of a name's addresses has to connect before the next is tried. Node's own 250 ms is too short for a
 * slow link, where a working IPv4 address would be given up for an IPv6 address that doesn't work.
 */
const CONNECT_TIMEOUT_MS = 4000;

export interface HttpRequest {
  readonly method: 'POST' | 'DELETE';
  readonly headers: Record<string, string>;
  readonly body: string;
}

export interface HttpAnswer {
  readonly status: number;
  /** Empty for anything but a JSON object. */
  readonly json: Record<string, unknown>;
}

/** The size is capped, as a wrong address may answer without end. */
async function jsonIn(response: AsyncIterable<Buffer>): Promise<HttpAnswer['json']> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of response) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_ANSWER_BYTES) return {};
  }
  try {
    const json: unknown = JSON.parse(bytes.toString());
    return isRecord(json) ? json : {};
  } catch {
    return {};
  }
}

/** It follows no redirect, which would turn the POST into a GET that succeeds and publishes nothing. */
export async function ask(
  url: string,
  { method, headers, body }: HttpRequest,
  signal: AbortSignal,
): Promise<HttpAnswer> {
  const options = { method, headers, signal, autoSelectFamilyAttemptTimeout: CONNECT_TIMEOUT_MS };
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    (url.startsWith('https:') ? https : http).request(url, options, resolve).on('error', reject).end(body);
  });
  return { status: response.statusCode ?? 0, json: await jsonIn(response) };
}
