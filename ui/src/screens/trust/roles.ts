import type { TrustRole } from "../../backend/types";

/** What each kind of trusted thing is called, and what it decides. In the order of the screen. */
export const ROLES: Record<TrustRole, { title: string; purpose: string }> = {
  signers: { title: "Signers", purpose: "Keys and roots that may sign evidence" },
  services: { title: "Transparency services", purpose: "Keys that may sign SCITT receipts" },
  tsa: { title: "Time-stamping authorities", purpose: "Certificates that may vouch for a time" },
  pgp: { title: "Attestors", purpose: "OpenPGP keys of those who attest reserves" },
  crls: { title: "Revocation lists", purpose: "Which certificates were withdrawn" },
  ocsp: { title: "OCSP responses", purpose: "Whether one certificate was withdrawn" },
  headers: { title: "Bitcoin headers", purpose: "The blocks that anchors are checked against" },
  ethereum: { title: "Ethereum blocks", purpose: "The blocks that anchors are checked against" },
  archive: { title: "DOI snapshots", purpose: "The archive’s own copies of bundles" },
  "proof-points": { title: "Proof-Point signers", purpose: "Who may sign a Proof-Point that you check" },
  policy: { title: "Policy", purpose: "Your settings, from policy.toml" },
};

export const ROLE_NAMES = Object.keys(ROLES) as TrustRole[];

export function validity({ valid_from: from, valid_to: to }: Record<"valid_from" | "valid_to", string | null>): string {
  const [start, end] = [from?.slice(0, 10), to?.slice(0, 10)];
  if (start && end) return `${start} to ${end}`;
  return start ? `From ${start}` : end ? `Until ${end}` : "";
}
