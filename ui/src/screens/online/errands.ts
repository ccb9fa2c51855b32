import type { ErrandKind, ErrandOrder } from "../../backend/types";

export type Field = Exclude<keyof ErrandOrder, "kind" | "again" | "claims">;

/** A field, its label, and what is meant when it is left empty. One with no such meaning is required. */
export type Asked = [field: Field, label: string, otherwise?: string];

export type Errand = { api: keyof typeof APIS; title: string; fields: Asked[] };

/** Each API, with an example of its base. */
export const APIS = {
  "RBIP Auditor API": "https://bank.example/audit/v1/",
  "RBIP internal API": "https://node.bank.example/v1/",
  "RBIP public API": "https://bank.example/rbip/public/v1/",
  "SCITT transparency service": "https://transparency.example/",
};

const MODULE: Asked = ["module", "Module"];
const BUNDLE: Asked = ["bundle", "Bundle id"];
const DAYS: Asked[] = [
  ["from", "First day", "any"],
  ["to", "Last day", "any"],
];

export const ERRANDS: Record<ErrandKind, Errand> = {
  bundles: {
    api: "RBIP Auditor API",
    title: "New bundles",
    fields: [["module", "Module", "Any"], ...DAYS, ["ids", "Bundle ids", "All that the node lists"]],
  },
  proof: { api: "RBIP Auditor API", title: "An item’s Merkle proof", fields: [BUNDLE, ["ids", "Item id"]] },
  chain: {
    api: "RBIP Auditor API",
    title: "The node’s word on a chain",
    fields: [MODULE, ["from", "First day"], ["to", "Last day"]],
  },
  anchor: { api: "RBIP Auditor API", title: "The node’s word on an anchor", fields: [BUNDLE] },
  disclosure: {
    api: "RBIP Auditor API",
    title: "A disclosure of hidden fields",
    fields: [BUNDLE, ["ids", "Item ids"], ["fields", "Fields"], ["purpose", "Legal basis"]],
  },
  access_log: { api: "RBIP Auditor API", title: "The access log", fields: DAYS },
  item: { api: "RBIP internal API", title: "One item", fields: [["ids", "Item id"]] },
  items: { api: "RBIP internal API", title: "A module’s items", fields: [MODULE, ["ids", "From item", "The first"]] },
  public_summary: { api: "RBIP public API", title: "A month’s newest anchor", fields: [MODULE, ["month", "Month"]] },
  public_anchor: { api: "RBIP public API", title: "Whether a bundle is anchored", fields: [BUNDLE] },
  entries: { api: "SCITT transparency service", title: "Statements and receipts", fields: [["ids", "Entry ids"]] },
  anchor_status: { api: "SCITT transparency service", title: "Anchors’ status", fields: [["ids", "Anchor ids"]] },
  keys: { api: "SCITT transparency service", title: "Its keys, not yet trusted", fields: [] },
  registration: {
    api: "SCITT transparency service",
    title: "A receipt, by registering a statement",
    fields: [["statement", "Statement"]],
  },
};

export const KINDS = Object.keys(ERRANDS) as ErrandKind[];
