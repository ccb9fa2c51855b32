import type { VNode } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { asFailure, backend } from "./backend";
import type { Failure, Job, Overview, Selection } from "./backend/types";
import { Running } from "./screens/Running";
import { Start } from "./screens/Start";
import { Workspace } from "./shell/Workspace";

type Phase =
  { name: "launching" | "examined" } | { name: "choosing"; failure?: Failure } | { name: "running"; job: Job };

export function App(): VNode | null {
  const [phase, setPhase] = useState<Phase>({ name: "launching" });
  const [selection, setSelection] = useState<Selection>({ paths: [], trust: "", at: "" });
  const [overview, setOverview] = useState<Overview | null>(null);

  const run = useCallback(async (job: Job): Promise<void> => {
    if (job.kind === "evidence") setSelection(job);
    setOverview(null);
    setPhase({ name: "running", job });
    try {
      setOverview(await backend.examine(job));
      setPhase({ name: "examined" });
    } catch (error) {
      setPhase({ name: "choosing", failure: asFailure(error) });
    }
  }, []);

  useEffect(() => {
    backend.launch().then(
      (job) => (job ? run(job) : setPhase({ name: "choosing" })),
      (error: unknown) => setPhase({ name: "choosing", failure: asFailure(error) }),
    );
  }, [run]);

  switch (phase.name) {
    case "launching":
      return null;
    case "running":
      return <Running job={phase.job} />;
    case "examined":
      return overview && <Workspace overview={overview} onLeave={() => setPhase({ name: "choosing" })} />;
    case "choosing":
      return (
        <Start
          selection={selection}
          failure={phase.failure}
          onChange={setSelection}
          onRun={run}
          onBack={overview ? () => setPhase({ name: "examined" }) : undefined}
        />
      );
  }
}
