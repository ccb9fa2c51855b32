import type { VNode } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { asFailure, backend, watchClosing } from "./backend";
import type { Failure, Job, OpenCase, Selection } from "./backend/types";
import { useDrop } from "./backend/useDrop";
import { isProofPoint, NOTHING_CHOSEN } from "./parts/EvidenceFields";
import { Start } from "./screens/Start";
import { CheckProofPoint } from "./shell/CheckProofPoint";
import { Running } from "./shell/Running";
import { Unsaved } from "./shell/Unsaved";
import { Workspace } from "./shell/Workspace";

/** What the window shows, and the jobs that lead from one case to the next. */
export function App(): VNode {
  const [showing, setShowing] = useState<"nothing" | "start" | "case">("nothing");
  const [selection, setSelection] = useState<Selection>(NOTHING_CHOSEN);
  // `cases` counts the cases opened and `runs` their verifications: what was drawn of an earlier one must go.
  const [held, setHeld] = useState({ openCase: null as OpenCase | null, cases: 0, runs: 0 });
  const [job, setJob] = useState<Job | null>(null);
  const [failure, setFailure] = useState<Failure | null>(null);
  const [leaving, setLeaving] = useState<{ proceed: () => void } | null>(null);
  const [checking, setChecking] = useState<{ pdf: string; trust: string } | null>(null);
  useDrop((paths) => isProofPoint(paths) && setChecking({ pdf: paths[0] ?? "", trust: selection.trust }));

  const refresh = useCallback(async (): Promise<void> => {
    await backend.openCase().then(
      (openCase) =>
        setHeld((old) => {
          const same = JSON.stringify(old.openCase?.overview) === JSON.stringify(openCase?.overview);
          return { ...old, openCase, runs: old.runs + Number(!same) };
        }),
      (error: unknown) => setFailure(asFailure(error)),
    );
  }, []);

  const attempt = useCallback(
    async (next: Job): Promise<Failure | null> => {
      setFailure(null);
      setJob(next);
      try {
        await backend.perform(next);
        const openCase = await backend.openCase();
        const [opened, verified] = [Number(opensCase(next)), Number(next.kind !== "save")];
        setHeld(({ cases, runs }) => ({ openCase, cases: cases + opened, runs: runs + verified }));
        setShowing("case");
        return null;
      } catch (error) {
        // A job can fail after it has added to the case.
        await refresh();
        setShowing((old) => (old === "nothing" ? "start" : old));
        return asFailure(error);
      } finally {
        setJob(null);
      }
    },
    [refresh],
  );

  const carryOut = useCallback(
    async (next: Job): Promise<void> => {
      if (next.kind === "evidence" && isProofPoint(next.paths)) {
        setShowing((old) => (old === "nothing" ? "start" : old));
        return setChecking({ pdf: next.paths[0] ?? "", trust: next.trust });
      }
      if (next.kind === "evidence") setSelection(next);
      const refusal = await attempt(next);
      if (!refusal && opensCase(next)) setSelection(NOTHING_CHOSEN);
      setFailure(refusal);
    },
    [attempt],
  );

  const { openCase, cases, runs } = held;
  const perform = (next: Job): void => {
    const proceed = (): void => void carryOut(next);
    if (opensCase(next) && openCase?.unsaved) setLeaving({ proceed });
    else proceed();
  };
  const show = (next: "start" | "case"): void => {
    setFailure(null);
    setShowing(next);
  };

  useEffect(() => {
    backend.launch().then(
      (first) => (first ? carryOut(first) : setShowing("start")),
      (error: unknown) => {
        setFailure(asFailure(error));
        setShowing("start");
      },
    );
    return watchClosing(() => setLeaving({ proceed: () => void backend.quit() }));
  }, [carryOut]);

  return (
    <>
      {showing === "start" && (
        <Start
          {...{ selection, failure }}
          onChange={setSelection}
          onRun={perform}
          onBack={openCase ? () => show("case") : undefined}
        />
      )}
      {showing === "case" && openCase && (
        <Workspace
          key={cases}
          {...{ openCase, runs, failure, refresh, perform, attempt }}
          onDismiss={() => setFailure(null)}
          onLeave={() => show("start")}
        />
      )}
      {leaving && <Unsaved attempt={attempt} onProceed={leaving.proceed} onClose={() => setLeaving(null)} />}
      {checking && (
        <CheckProofPoint
          key={checking.pdf}
          {...checking}
          openCase={openCase?.name ?? null}
          onTaken={refresh}
          onClose={() => setChecking(null)}
        />
      )}
      {job && <Running job={job} />}
    </>
  );
}

function opensCase({ kind }: Job): boolean {
  return kind === "demo" || kind === "evidence" || kind === "open";
}
