// All that the page can ask of the program. No other file talks to Tauri.

import { invoke } from "@tauri-apps/api/core";
import { listen } from "@tauri-apps/api/event";
import type * as T from "./types";

export const backend = {
  launch: () => call<T.Job | null>("launch"),
  browse: (purpose: T.Purpose) => call<string[]>("browse", { purpose }),
  perform: (job: T.Job) => call<null>("perform", { job }),
  progress: () => call<T.ProgressView | null>("progress"),
  cancel: () => call<null>("cancel"),
  quit: () => call<null>("quit"),
  openCase: () => call<T.OpenCase | null>("open_case"),
  recentCases: () => call<T.RecentCase[]>("recent_cases"),
  forgetCase: (path: string) => call<null>("forget_case", { path }),
  suggestPath: (name: string) => call<string>("suggest_path", { name }),
  setNote: (key: string, status: T.NoteStatus, text: string) => call<null>("set_note", { key, status, text }),
  deliveries: () => call<T.DeliveryView[]>("deliveries"),
  heldFiles: (offset: number) => call<T.Page<T.HeldFile>>("held_files", { offset }),
  log: (offset: number) => call<T.Page<T.LogEntry>>("log", { offset }),
  trust: () => call<T.TrustView>("trust"),
  addTrust: (role: T.TrustRole | null, path: string, source: string | null) =>
    call<string>("add_trust", { role, path, source }),
  trustOffered: (fingerprint: string, confirmed: string, source: string | null) =>
    call<null>("trust_offered", { fingerprint, confirmed, source }),
  distrust: (name: string) => call<null>("distrust", { name }),
  forgetHeads: (entry: number) => call<null>("forget_heads", { entry }),
  activity: () => call<T.Activity | null>("activity"),
  timeline: (source: number, span: T.Span | null) => call<T.Timeline | null>("timeline", { source, span }),
  causes: (filter: T.FindingFilter) => call<T.Cause[]>("causes", { filter }),
  findings: (filter: T.FindingFilter, offset: number, limit: number) =>
    call<T.Page<T.FindingView>>("findings", { filter, offset, limit }),
  records: (filter: T.RecordFilter, offset: number, limit: number) =>
    call<T.Page<T.RecordView>>("records", { filter, offset, limit }),
  bundles: (source: number, span: T.Span | null, offset: number) =>
    call<T.Page<T.BundleView>>("bundles", { source, span, offset }),
  exportTable: (order: T.TableOrder) => call<T.ExportedTable>("export_table", { order }),
  search: (text: string) => call<T.Hit[]>("search", { text }),
  record: (subject: T.Subject) => call<T.RecordDetail>("record", { subject }),
  content: (subject: T.Subject) => call<T.Content>("content", { subject }),
  bundle: (subject: T.Subject) => call<T.BundleDetail>("bundle", { subject }),
  exportDefaults: () => call<T.ExportDefaults>("export_defaults"),
  exportPreview: (scope: T.ExportScope) => call<T.ExportPreview>("export_preview", { scope }),
  tokens: (module: string) => call<T.TokenView[]>("tokens", { module }),
  checkProofPoint: (choice: T.ProofPointChoice) => call<T.CheckedProofPoint>("check_proof_point", { choice }),
  takeProofPointHeads: (choice: T.ProofPointChoice) => call<number>("take_proof_point_heads", { choice }),
  countersign: (choice: T.ProofPointChoice, path: string, token: T.TokenChoice) =>
    call<T.Exported>("countersign", { choice, path, token }),
  export: (order: T.ExportOrder) => call<T.Exported>("export", { order }),
};

/** Files from the desktop, held over the window or let go, at a point in CSS pixels. */
export type Drag = { x: number; y: number; dropped: string[] | null };

/** Reports drags over the window, and `null` when one leaves. Returns the way to stop. */
export function watchDrags(report: (drag: Drag | null) => void): () => void {
  type Payload = { position: { x: number; y: number }; paths?: string[] };
  const at = ({ position }: Payload, dropped: string[] | null): void =>
    report({ x: position.x / devicePixelRatio, y: position.y / devicePixelRatio, dropped });
  const listeners = [
    listen<Payload>("tauri://drag-over", ({ payload }) => at(payload, null)),
    listen<Payload>("tauri://drag-drop", ({ payload }) => at(payload, payload.paths ?? [])),
    listen("tauri://drag-leave", () => report(null)),
  ];
  return () => listeners.forEach((listener) => void listener.then((stop) => stop()));
}

/** Reports that the window was asked to close, and stayed open because its case is unsaved. */
export function watchClosing(report: () => void): () => void {
  const listener = listen("unsaved", report);
  return () => void listener.then((stop) => stop());
}

/** Whatever a call was rejected with, as a failure with a code. */
export function asFailure(error: unknown): T.Failure {
  const coded = typeof error === "object" && error !== null && "code" in error && "message" in error;
  return coded ? (error as T.Failure) : { code: "internal", message: String(error) };
}

export function call<Reply>(command: string, args: Record<string, unknown> = {}): Promise<Reply> {
  return invoke<Reply>(command, args);
}
