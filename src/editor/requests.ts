// Requests to this package's admin routes. They go through jQuery with no leading slash, as only then does the
// editor add its login and its httpAdminRoot.
import { isRecord } from '../common/problem';
import { sharedText } from './red';

/** A Pi that has lost its power never answers, and its last values must not stay on show. */
const LIVE_TIMEOUT_MS = 10_000;

/** The route's node type is disabled, or has failed to load. */
class NoSuchRoute extends Error {
  constructor() {
    super(sharedText('type-not-running'));
  }
}

class NotPermitted extends Error {}

function errorIn({ responseJSON, status }: JQuery.jqXHR): Error {
  const body: unknown = responseJSON;
  if (isRecord(body) && typeof body.message === 'string')
    return Object.assign(new Error(body.message), { settings: body.settings });
  if (status === 404) return new NoSuchRoute();
  if (status === 401) return new NotPermitted(RED._('user.notAuthorized'));
  return new Error(RED._('notification.errors.lostConnection'));
}

function request<Answer>(path: string, settings: JQuery.AjaxSettings): Promise<Answer> {
  return new Promise((resolve, reject) => {
    void $.ajax({ url: `thermopanel/${path}`, dataType: 'json', ...settings }).then(resolve, (response: JQuery.jqXHR) =>
      reject(errorIn(response)),
    );
  });
}

export function get<Answer>(path: string, query: Record<string, string> = {}): Promise<Answer> {
  return request(path, { data: query });
}

/** Fetches `live/<name>`. Undefined where the node type behind that route is not running. */
export async function live<Answer>(name: string): Promise<Answer | undefined> {
  try {
    return await request(`live/${name}`, { timeout: LIVE_TIMEOUT_MS });
  } catch (error) {
    if (error instanceof NoSuchRoute) return undefined;
    throw error;
  }
}

export const liveList = async <Item>(name: string): Promise<Item[]> => (await live<Item[]>(name)) ?? [];

/** For `catch`: turns a refusal into undefined, as a login may be allowed to see only some node types. */
export function unlessPermitted(error: unknown): undefined {
  if (!(error instanceof NotPermitted)) throw error;
}

export function post<Answer>(path: string, body: object = {}): Promise<Answer> {
  return request(path, { method: 'POST', contentType: 'application/json', data: JSON.stringify(body) });
}

export function forgetProbe(id: string, isSimulated: boolean): Promise<unknown> {
  return post(`sensors/${encodeURIComponent(id)}/forget`, { source: isSimulated ? 'simulated' : 'hardware' });
}

/** Repeats `step`, one at a time, while `shown` can be seen, and ends once `signal` aborts. */
export function poll(shown: HTMLElement, everyMs: number, signal: AbortSignal, step: () => Promise<void> | void): void {
  const turn = async (): Promise<void> => {
    if (signal.aborted) return;
    const isVisible = !document.hidden && shown.offsetParent !== null;
    try {
      if (isVisible) await step();
    } finally {
      setTimeout(() => void turn(), isVisible ? everyMs : Math.min(everyMs, 200));
    }
  };
  setTimeout(() => void turn());
}
