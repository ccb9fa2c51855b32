import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Overview, RecordFilter, Severity, Subject } from "../backend/types";

/** A screen, with whatever narrows it. */
export type Place =
  | { screen: "overview" | "bundles" | "sources" }
  | { screen: "findings"; severity?: Severity }
  | { screen: "records"; filter?: RecordFilter };

/** What every screen of an examination shares. */
export type Workspace = {
  overview: Overview;
  place: Place;
  go: (place: Place) => void;
  inspected: Subject | null;
  inspect: (subject: Subject) => void;
};

export const WorkspaceContext = createContext<Workspace | null>(null);

export function useWorkspace(): Workspace {
  const workspace = useContext(WorkspaceContext);
  if (!workspace) throw new Error("a screen was drawn outside the workspace");
  return workspace;
}

export function sameSubject(a: Subject | null, b: Subject | null): boolean {
  return a !== null && b !== null && a.kind === b.kind && a.source === b.source && a.index === b.index;
}
