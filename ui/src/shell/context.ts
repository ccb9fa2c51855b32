import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Failure, FindingFilter, Job, OpenCase, Overview, RecordFilter, Span, Subject } from "../backend/types";
import { type Answer, useAnswerAt } from "../backend/useAnswer";

/** A screen, with whatever narrows it. */
export type Place =
  | { screen: "overview" | "sources" | "trust" | "log" }
  | { screen: "findings"; filter?: FindingFilter }
  | { screen: "chains"; source?: number; span?: Span | null }
  | { screen: "routing" | "lineage" | "trading"; subject?: Subject }
  | { screen: "records"; filter?: RecordFilter };

/** Does a job behind the progress dialog, and gives back why it failed, if it did. */
export type Attempt = (job: Job) => Promise<Failure | null>;

/** What every screen of a case shares. */
export type Casework = {
  openCase: OpenCase;
  /** Goes up with each `refresh`. */
  revision: number;
  /** Reads the case again, after a command has changed it. */
  refresh: () => Promise<void>;
  attempt: Attempt;
  /** Does a job, and shows any failure above the screen. */
  perform: (job: Job) => void;
  addEvidence: () => void;
  place: Place;
  go: (place: Place) => void;
  inspected: Subject | null;
  inspect: (subject: Subject) => void;
};

/** The same, for the screens that show a verification. */
export type Workspace = Casework & { overview: Overview };

export const WorkspaceContext = createContext<Casework | null>(null);

export function useCase(): Casework {
  const casework = useContext(WorkspaceContext);
  if (!casework) throw new Error("a screen was drawn outside the workspace");
  return casework;
}

export function useWorkspace(): Workspace {
  const casework = useCase();
  const { overview } = casework.openCase;
  if (!overview) throw new Error("a result was drawn before the case was verified");
  return { ...casework, overview };
}

/** An answer that is asked for again whenever the case changes. */
export function useCaseAnswer<Args extends unknown[], Value>(
  ask: (...args: Args) => Promise<Value>,
  ...args: Args
): Answer<Value> {
  return useAnswerAt(useCase().revision, ask, ...args);
}

export function sameSubject(a: Subject | null, b: Subject | null): boolean {
  return a !== null && b !== null && a.kind === b.kind && a.source === b.source && a.index === b.index;
}
