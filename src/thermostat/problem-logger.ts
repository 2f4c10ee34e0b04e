// Logs a thermostat's problem as it begins, and each kind at most once an hour, or a loose wire would fill the log.
import type { Clock } from '../common/clock';
import type { Problem } from '../common/problem';

const LOG_PAUSE_MS = 3_600_000;

/** Call the result with the present problem, or with undefined while there is none. */
export function problemLogger(clock: Clock, log: (problem: Problem) => void): (problem: Problem | undefined) => void {
  const loggedAt = new Map<string, number>();
  let lastingCode: string | undefined;
  return (problem) => {
    const isNew = problem?.code !== lastingCode;
    lastingCode = problem?.code;
    const now = clock.now();
    if (!problem || !isNew || now - (loggedAt.get(problem.code) ?? -Infinity) < LOG_PAUSE_MS) return;
    loggedAt.set(problem.code, now);
    log(problem);
  };
}
