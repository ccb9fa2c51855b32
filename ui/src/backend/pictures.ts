// The calls behind Routing, Lineage, Trading and the inspector's pictures.

import { call } from ".";
import type * as T from "./types";

export const pictures = {
  routing: (source: number) => call<T.Routing>("routing", { source }),
  scores: (source: number, intent: string | null) => call<T.Scores>("scores", { source, class: intent }),
  whatIf: (source: number, intent: string | null, threshold: number) =>
    call<T.WhatIf>("what_if", { source, class: intent, threshold }),
  decisions: (source: number, filter: T.DecisionFilter, offset: number) =>
    call<T.Page<T.DecisionRow>>("decisions", { source, filter, offset }),
  trace: (subject: T.Subject) => call<T.Trace>("trace", { subject }),
  lineage: (focus: T.Subject | null) => call<T.Lineage>("lineage", { focus }),
  hashChains: (source: number, offset: number) => call<T.Page<T.ChainRow>>("hash_chains", { source, offset }),
  agentActions: (subject: T.Subject, offset: number) => call<T.ActionTree | null>("agent_actions", { subject, offset }),
  orders: (source: number, filter: T.OrderFilter, offset: number) =>
    call<T.Orders>("orders", { source, filter, offset }),
  order: (subject: T.Subject, offset: number) => call<T.OrderLife | null>("order", { subject, offset }),
  workings: (subject: T.Subject) => call<T.Workings>("workings", { subject }),
  proof: (subject: T.Subject) => call<T.Proof | null>("proof", { subject }),
};
