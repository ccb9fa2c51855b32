// All that the page can ask of the program. No other file talks to Tauri.

import { invoke } from "@tauri-apps/api/core";
import { listen } from "@tauri-apps/api/event";
import type * as T from "./types";

export const backend = {
  launch: () => call<T.Job | null>("launch"),
  browse: (purpose: T.Purpose) => call<string[]>("browse", { purpose }),
  examine: (job: T.Job) => call<T.Overview>("examine", { job }),
  progress: () => call<T.ProgressView | null>("progress"),
  cancel: () => call<null>("cancel"),
  timeline: (source: number) => call<T.Timeline | null>("timeline", { source }),
  causes: () => call<T.Cause[]>("causes"),
  findings: (code: T.Code, offset: number) => call<T.Page<T.FindingView>>("findings", { code, offset }),
  records: (filter: T.RecordFilter, offset: number) => call<T.Page<T.RecordView>>("records", { filter, offset }),
  bundles: (offset: number) => call<T.Page<T.BundleView>>("bundles", { offset }),
  files: (offset: number) => call<T.Page<T.EvidenceFile>>("files", { offset }),
  search: (text: string) => call<T.Hit[]>("search", { text }),
  record: (subject: T.Subject) => call<T.RecordDetail>("record", { subject }),
  content: (subject: T.Subject) => call<T.Content>("content", { subject }),
  bundle: (subject: T.Subject) => call<T.BundleDetail>("bundle", { subject }),
  exportDefaults: () => call<T.ExportDefaults>("export_defaults"),
  signingKeys: (module: string) => call<T.SigningIdentity[]>("signing_keys", { module }),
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

/** Whatever a call was rejected with, as a failure with a code. */
export function asFailure(error: unknown): T.Failure {
  const coded = typeof error === "object" && error !== null && "code" in error && "message" in error;
  return coded ? (error as T.Failure) : { code: "internal", message: String(error) };
}

function call<Reply>(command: string, args: Record<string, unknown> = {}): Promise<Reply> {
  return invoke<Reply>(command, args);
}
