// Generated from the Rust types by `UPDATE_TYPES=1 cargo test -p assayer-desktop --bin assayer-desktop`.

/**
 * The bundle of a span that fared worst in one respect.
 */
export type Aspect = { verdict: Verdict, subject: Subject, note: string, };

/**
 * A bundle with the findings that name it.
 */
export type BundleDetail = { findings: Page<Finding>, subject: Subject, bundle: BundleSummary,
/**
 * Its block and confirmations, in a few words.
 */
witness: string, };

/**
 * The bundles that start in one column.
 */
export type BundleSpan = { start: number, end: number, count: number, verdict: Aspect, archive: Aspect, anchor: Aspect, };

/**
 * A group of records that was archived and anchored as one.
 */
export type BundleSummary = {
/**
 * Its id.
 */
id: string,
/**
 * The start of its interval.
 */
from: string,
/**
 * The end of its interval.
 */
to: string,
/**
 * How many records it lists.
 */
records: number,
/**
 * The verdict on the bundle itself, apart from its records.
 */
verdict: Verdict,
/**
 * Its DOI.
 */
doi: string | null,
/**
 * How it compared with the DOI's snapshot.
 */
archive: Verdict,
/**
 * How its anchor fared.
 */
anchor: Verdict,
/**
 * The block that witnesses it.
 */
block_height: number | null,
/**
 * That block and those known to follow it.
 */
confirmations: number | null,
/**
 * How many the policy asks for.
 */
confirmations_required: number,
/**
 * The time by which its witness proves that it existed.
 */
proven_time: string | null, };

/**
 * A bundle in a list.
 */
export type BundleView = { subject: Subject, bundle: BundleSummary,
/**
 * Its block and confirmations, in a few words.
 */
witness: string, };

/**
 * The findings that share a code.
 */
export type Cause = { code: Code, severity: Severity, title: string, count: number, };

export type Cell = { column: number, totals: Totals,
/**
 * Its first failed record.
 */
fault: Subject | null, };

/**
 * A field whose value is not the one that was signed.
 */
export type Change = {
/**
 * Its path, such as `data_fields.amount`.
 */
field: string,
/**
 * Its signed value; none if it was added.
 */
signed: string | null,
/**
 * Its value now; none if it was removed.
 */
now: string | null, };

/**
 * A step in verifying a record.
 */
export type Check = "form" | "digest" | "signature" | "chain" | "merkle" | "bundle" | "anchor" | "archive" | "tlpa" | "token" | "time" | "score" | "routing" | "accountability" | "change_control" | "attestor" | "original" | "cpo" | "revocation" | "witness" | "rules";

/**
 * The cause of a finding. A published code never changes its meaning.
 */
export type Code = "schema.invalid" | "json.duplicate_member" | "record.conflict" | "digest.mismatch" | "signature.invalid" | "signer.expired" | "signer.revoked" | "chain.broken" | "chain.head_missing" | "merkle.mismatch" | "anchor.mismatch" | "anchor.late" | "archive.mismatch" | "tlpa.mismatch" | "notice.mismatch" | "timestamp.invalid" | "timestamp.late" | "time.inconsistent" | "receipt.invalid" | "cpo.invalid" | "record.revoked" | "routing.mismatch" | "routing.score_mismatch" | "routing.unaccounted" | "config.unapproved_change" | "signer.untrusted" | "timestamp.untrusted" | "receipt.untrusted" | "signature.missing" | "item.missing" | "tlpa.missing" | "cpo.missing" | "archive.missing" | "anchor.missing" | "anchor.pending" | "anchor.header_missing" | "anchor.unsupported" | "reading.unknown" | "chain.head_unseen" | "file.unreadable" | "check.not_run" | "chain.starts_midway" | "chain.unwitnessed" | "anchor.test_network" | "headers.invalid" | "payload.absent" | "lineage.absent" | "file.ignored" | "attestor.unchecked" | "notice.critical" | "reading.weak" | "rule.arithmetic" | "rule.lifecycle" | "rule.schema" | "rule.time" | "rule.sla" | "rule.privacy" | "rule.key";

/**
 * A record's JSON, a member a line.
 */
export type Content = { lines: Array<string>,
/**
 * Whether it was too long to give whole.
 */
cut: boolean, };

/**
 * A file that held evidence.
 */
export type EvidenceFile = {
/**
 * Its path from the folder that was given; `a.zip/b.json` inside an archive.
 */
name: string,
/**
 * Its size, after any unpacking.
 */
bytes: number,
/**
 * The SHA-256 of those bytes, in hex.
 */
sha256: string, };

export type ExportDefaults = { path: string,
/**
 * Whether the practice token is on offer.
 */
practice_token: boolean, };

export type ExportOrder = { path: string,
/**
 * Whether the user agreed to replace a file of that name.
 */
replace: boolean, signing: Signing, };

/**
 * A Proof-Point that was written.
 */
export type Exported = {
/**
 * Where it is.
 */
path: string,
/**
 * The SHA-256 of the file, in hex.
 */
sha256: string,
/**
 * The subject of the signer's certificate; none if it is unsigned.
 */
signed_by: string | null, };

export type Failure = { code: FailureCode, message: string, };

export type FailureCode = "cancelled" | "examination" | "demo" | "unavailable" | "token" | "file_exists" | "export" | "internal";

/**
 * One thing that an examiner should know. It reads as three sentences: `message`, `meaning`, `action`.
 */
export type Finding = {
/**
 * Its cause.
 */
code: Code,
/**
 * How it bears on the verdict.
 */
severity: Severity,
/**
 * A few words for a heading.
 */
title: string,
/**
 * The source's place in [`Report::sources`]; none for a file, or for the trust folder.
 */
source: number | null,
/**
 * The id of the record or bundle at fault; none when it holds for a whole source or file.
 */
record: string | null,
/**
 * The file, and the line where there is one.
 */
location: string | null,
/**
 * The step of verification that found it.
 */
check: Check | null,
/**
 * What happened.
 */
message: string,
/**
 * What it means.
 */
meaning: string,
/**
 * What to do.
 */
action: string,
/**
 * The value that should have been there.
 */
expected: string | null,
/**
 * The value that was.
 */
found: string | null,
/**
 * The fields that differ from a signed copy of the record.
 */
changes: Array<Change>, };

export type FindingCounts = { failure: number, gap: number, warning: number, };

/**
 * A finding, and what it names if that is among the evidence.
 */
export type FindingView = { finding: Finding, subject: Subject | null, };

/**
 * A chain's newest value.
 */
export type Head = {
/**
 * Which of the source's chains it is.
 */
chain: string,
/**
 * The value, and any alternatives that later evidence may link from.
 */
hash: Array<string>, };

/**
 * Something that matches a search.
 */
export type Hit = { subject: Subject, id: string, description: string, verdict: Verdict, };

export type Job = { "kind": "demo" } | { "kind": "evidence" } & Selection;

export type Lane = { name: string, records: number, cells: Array<Cell>, };

/**
 * The first thing that an examiner sees.
 */
export type Overview = { verdict: Verdict, summary: string, practice: boolean, audit_time: string,
/**
 * The earliest and the latest time that a record claims.
 */
from: string | null, to: string | null, totals: Totals, findings: FindingCounts, bundles: number, sources: Array<SourceView>, next: Array<string>, };

/**
 * Some rows of a longer list.
 */
export type Page<Row> = { total: number, offset: number, limit: number, rows: Array<Row>, };

export type ProgressView = { stage: string, bytes_done: number, bytes_total: number, records: number, };

export type Purpose = "evidence_files" | "evidence_folder" | "trust_folder" | "pkcs11_module" | "proof_point";

/**
 * A record with its checks.
 */
export type RecordDetail = { record: RecordView, bundle: BundleView | null, steps: Array<StepView>, };

/**
 * Which records to list. Each part that is given must hold.
 */
export type RecordFilter = { source?: number, lane?: string, verdict?: Verdict,
/**
 * A place among the source's bundles.
 */
bundle?: number,
/**
 * Claimed times from this one, and before the next.
 */
from?: string, before?: string,
/**
 * A part of the id or the kind.
 */
text?: string, };

/**
 * A record in a list.
 */
export type RecordView = { subject: Subject, id: string, kind: string, lane: string, time: string | null, verdict: Verdict, };

/**
 * The start screen's form. An empty field was left out.
 */
export type Selection = { paths: Array<string>, trust: string, at: string, };

/**
 * How a finding bears on the verdict. The gravest sorts first.
 */
export type Severity = "failure" | "gap" | "warning";

export type Signing = { "kind": "unsigned" } | { "kind": "practice" } | { "kind": "token", module: string, key: string, pin: string, };

/**
 * Someone who can sign, as a list shows them. Every string comes from the token, and must be shown as text.
 */
export type SigningIdentity = {
/**
 * The label to give to [`SigningKey::open`].
 */
label: string,
/**
 * The certificate's subject.
 */
subject: string,
/**
 * The token's own label.
 */
token: string, };

export type SourceView = { id: string,
/**
 * The protocol's name, as people see it.
 */
protocol: string, verdict: Verdict, totals: Totals, from: string | null, to: string | null, lanes: Array<string>, proved: Array<string>, not_proved: Array<string>, readings: { [key in string]: string }, heads: Array<Head>, };

/**
 * How a check ended.
 */
export type StepStatus = "passed" | "failed" | "gap" | "warning" | "not_run";

export type StepView = { check: Check, title: string, standing: StepStatus, detail: string | null, findings: Page<Finding>, };

/**
 * Something that can be inspected. It holds within one examination only.
 */
export type Subject = { kind: SubjectKind, source: number, index: number, };

export type SubjectKind = "record" | "bundle";

/**
 * A label at the start of a column.
 */
export type Tick = { column: number, label: string, };

/**
 * A picture whose size does not depend on the number of records.
 */
export type Timeline = {
/**
 * The start of each column, then the end of the last.
 */
edges: Array<string>,
/**
 * A column's length in words.
 */
step: string, ticks: Array<Tick>, lanes: Array<Lane>, bundles: Array<BundleSpan>,
/**
 * Records with no time or no lane to be drawn at.
 */
undrawn: number, };

/**
 * Counts of distinct records. A record is failed only when it is itself at fault: the intact records of a failed
 * bundle are incomplete.
 */
export type Totals = {
/**
 * All of them.
 */
records: number,
/**
 * Those that passed every required check.
 */
verified: number,
/**
 * Those with a failure.
 */
failed: number,
/**
 * The rest.
 */
incomplete: number, };

/**
 * The answer to "is it intact?". The gravest sorts first.
 */
export type Verdict = "failed" | "incomplete" | "verified";
