import { useEffect, useRef, useState } from "preact/hooks";
import { asFailure } from ".";
import type { Failure } from "./types";

/** The state of a question. While a newer one is `waiting`, the older `value` stays, so that lists do not flicker. */
export type Answer<Value> = { value?: Value; failure?: Failure; waiting: boolean };

/**
 * Calls `ask` with `args` whenever they change. Only one call runs at a time, since each may scan millions of
 * records: arguments that are replaced while it runs are never asked.
 */
export function useAnswer<Args extends unknown[], Value>(
  ask: (...args: Args) => Promise<Value>,
  ...args: Args
): Answer<Value> {
  return useAnswerAt(0, ask, ...args);
}

/** The same, for an answer that may differ with each `revision` of what it is about. */
export function useAnswerAt<Args extends unknown[], Value>(
  revision: number,
  ask: (...args: Args) => Promise<Value>,
  ...args: Args
): Answer<Value> {
  const question = JSON.stringify([revision, ...args]);
  const [last, setLast] = useState<{ question?: string; value?: Value; failure?: Failure }>({});
  const queueRef = useRef(Promise.resolve());
  useEffect(() => {
    let wanted = true;
    const run = async (): Promise<void> => {
      if (!wanted) return;
      const outcome = await ask(...((JSON.parse(question) as unknown[]).slice(1) as Args)).then(
        (value) => ({ value }),
        (error: unknown) => ({ failure: asFailure(error) }),
      );
      if (wanted) setLast({ question, ...outcome });
    };
    queueRef.current = queueRef.current.then(run);
    return () => {
      wanted = false;
    };
  }, [ask, question]);
  return { value: last.value, failure: last.failure, waiting: last.question !== question };
}
