// Adds the admin routes that the editor calls, with permissions and one form of error.
import type { Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import type { LiveLists } from '../../api/lists';
import { asProblem, isRecord, Problem } from '../../common/problem';

export interface RouteInput {
  readonly params: Record<string, string | undefined>;
  readonly query: Record<string, unknown>;
  readonly body: Record<string, unknown>;
}

type Handler<Answer = unknown> = (input: RouteInput) => Answer | Promise<Answer>;

interface Routes {
  get<Path extends string>(
    path: Path,
    handler: Handler<Path extends keyof LiveLists ? LiveLists[Path] : unknown>,
  ): void;
  post(path: string, handler: Handler): void;
}

/** By path. */
const getHandlers = new Map<string, Handler>();

const STATUS_CODES = new Map([
  ['BAD_SETTING', 400],
  ['NOT_DEPLOYED', 404],
  ['UNEXPECTED', 500],
]);
const HARDWARE_UNAVAILABLE = 503;

export function notDeployed(): Problem {
  return new Problem('NOT_DEPLOYED', 'not deployed', 'This node is not running. Correct its settings, and deploy.');
}

async function answer(handler: Handler, request: Request, response: Response): Promise<void> {
  response.set('Cache-Control', 'no-store');
  try {
    const body: unknown = request.body;
    response.json(
      (await handler({ params: request.params, query: request.query, body: isRecord(body) ? body : {} })) ?? {},
    );
  } catch (error) {
    const { code, message, settings } = asProblem(error);
    response
      .status(STATUS_CODES.get(code) ?? HARDWARE_UNAVAILABLE)
      .json({ code, message, ...(settings.length > 0 && { settings }) });
  }
}

interface Router {
  stack: { route?: { path: string; methods: Record<string, boolean> } }[];
}

/** When a package is removed in the palette its routes stay, and would answer in place of those of its next version. */
function dropPredecessors(app: object, method: string, path: string): void {
  // Express 4 and 5 differ in the name, and neither can remove a route.
  const router = (app as { _router?: Router })._router ?? (app as { router?: Router }).router;
  const layers = router?.stack.filter(({ route }) => route?.path === path && route.methods[method]) ?? [];
  for (const layer of layers.slice(0, -1)) router?.stack.splice(router.stack.indexOf(layer), 1);
}

/** What a route would answer, for the runtime's own use. It is empty where that node type is not running. */
export async function liveList<Path extends keyof LiveLists>(path: Path): Promise<LiveLists[Path]> {
  return ((await getHandlers.get(path)?.({ params: {}, query: {}, body: {} })) ?? []) as LiveLists[Path];
}

/** Admin routes under `thermopanel/`. GET needs the read permission of each of `types`, and POST the write permission. */
export function routesFor(RED: NodeAPI, ...types: string[]): Routes {
  function add(method: 'get' | 'post', permission: string, path: string, handler: Handler): void {
    RED.httpAdmin[method](
      `/thermopanel/${path}`,
      ...types.map((type) => RED.auth.needsPermission(`${type}.${permission}`)),
      (request, response) => {
        void answer(handler, request, response);
      },
    );
    dropPredecessors(RED.httpAdmin, method, `/thermopanel/${path}`);
  }
  return {
    get(path, handler) {
      getHandlers.set(path, handler);
      add('get', 'read', path, handler);
    },
    post: (path, handler) => add('post', 'write', path, handler),
  };
}
