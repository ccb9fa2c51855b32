// Generated from the Rust types by `UPDATE_TYPES=1 cargo test -p assayer-desktop --bin assayer-desktop`.

export type ActionRow = { seq: string | null, parent: string | null,
/**
 * Whether it names a parent that is not before it in the log.
 */
is_orphan: boolean,
/**
 * For each level above it, whether that level's line runs on beneath this row. Deep trees stop indenting.
 */
lines: Array<boolean>, kind: string | null, tool: string | null, time: string | null, };

/**
 * One session of an agent.
 */
export type ActionTree = { subject: Subject, doi: string,
/**
 * The verdict on the package, which is all that its actions have.
 */
verdict: Verdict,
/**
 * What its failures and gaps say.
 */
faults: Array<string>, agent: string | null, session: string | null,
/**
 * Each action is followed by all that came of it.
 */
actions: Page<ActionRow>, };

/**
 * Records at the times that they claim, and each finding at its record's or its bundle's.
 */
export type Activity = {
/**
 * The start of each column, then the end of the last.
 */
edges: Array<string>,
/**
 * A column's length in words.
 */
step: string, ticks: Array<Tick>, columns: Array<ActivityColumn>,
/**
 * Those with no time to be drawn at.
 */
undated_records: number, undated_findings: number, };

export type ActivityColumn = { totals: Totals, findings: FindingCounts, };

/**
 * How a node's word compares with our own result. The most notable sorts first.
 */
export type Agreement = "differs" | "unchecked" | "agrees";

/**
 * The bundle of a span that fared worst in one respect.
 */
export type Aspect = {
/**
 * How it fared.
 */
verdict: Verdict,
/**
 * The way to inspect it.
 */
subject: Subject,
/**
 * Its id, DOI or block.
 */
note: string, };

/**
 * One question of the decision tree.
 */
export type Branch = {
/**
 * The question.
 */
question: string,
/**
 * What the trace has that answers it.
 */
value: string,
/**
 * Where a yes leads.
 */
path: RoutingPath,
/**
 * None if the replay ended above it.
 */
answer: boolean | null, };

/**
 * A bundle with the findings that name it.
 */
export type BundleDetail = {
/**
 * The first of them.
 */
findings: Page<FindingView>, subject: Subject,
/**
 * What the report says of it.
 */
bundle: BundleSummary,
/**
 * Its block and confirmations, in a few words.
 */
witness: string, };

/**
 * The bundles that start in one column.
 */
export type BundleSpan = {
/**
 * That column.
 */
start: number,
/**
 * The column after their last.
 */
end: number,
/**
 * How many they are.
 */
count: number,
/**
 * The worst of their own seals.
 */
verdict: Aspect,
/**
 * The worst of their archive copies.
 */
archive: Aspect,
/**
 * The worst of their anchors.
 */
anchor: Aspect, };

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
 * That block's hash, if it is Bitcoin's.
 */
block_hash: string | null,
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
export type BundleView = { subject: Subject,
/**
 * What the report says of it.
 */
bundle: BundleSummary,
/**
 * Its block and confirmations, in a few words.
 */
witness: string, };

export type CanonicalText = { title: string, text: string, bytes: number,
/**
 * Whether `text` is only the start.
 */
cut: boolean, };

export type CardOrder = { module: string, key: string, pin: string, signature_pin: string, };

/**
 * The findings that share a code.
 */
export type Cause = { code: Code, severity: Severity, title: string, count: number, };

/**
 * A lane's records in one column.
 */
export type Cell = {
/**
 * Its place on the axis.
 */
column: number,
/**
 * How they fared.
 */
totals: Totals,
/**
 * Its first failed record.
 */
fault: Subject | null,
/**
 * How many of its records do not follow the one before, and the first.
 */
breaks: number,
/**
 * The first that does not.
 */
broken: Subject | null,
/**
 * How many follow something that is not in the evidence, and the first.
 */
gaps: number,
/**
 * The first that does.
 */
gap: Subject | null,
/**
 * Its record, if it has just one.
 */
only: RecordView | null, };

/**
 * A certificate on a token.
 */
export type CertificateView = {
/**
 * Its label, which [`SigningKey::find`] takes.
 */
label: string,
/**
 * Its SHA-256, which that takes too.
 */
fingerprint: string,
/**
 * Whom it certifies.
 */
subject: string,
/**
 * Who issued it.
 */
issuer: string,
/**
 * The start of its validity.
 */
valid_from: string,
/**
 * The end.
 */
valid_to: string,
/**
 * Its key usages; none if it does not limit them.
 */
key_usage: string | null,
/**
 * How it can sign on this token, by their names in JWS.
 */
algorithms: Array<string>,
/**
 * Why it cannot.
 */
obstacle: string | null, };

export type ChainCell = { algorithm: string, hash: string,
/**
 * Whether it is the hash of its package; none if that could not be computed.
 */
holds: boolean | null, link: ChainLink, };

export type ChainLink = "genesis" | "linked" | "broken" | "unseen";

export type ChainPackage = { subject: Subject, doi: string, kind: string, verdict: Verdict, };

/**
 * One proof object.
 */
export type ChainRow = { index: string,
/**
 * How many blocks before it are not here, if any.
 */
missing_before: string | null,
/**
 * Its package; none if that was not supplied.
 */
package: ChainPackage | null, chains: Array<ChainCell>, cross: string,
/**
 * Whether `cross` binds the three; none if that could not be computed.
 */
binds: boolean | null, };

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

export type ChangeMark = { x: number, label: string, failed: boolean, };

export type ChangeView = {
/**
 * What changed, in a few words.
 */
title: string, from: string, to: string,
/**
 * When it took effect, or was first seen.
 */
time: string | null,
/**
 * Who announced it, when and why; none if nothing covers it.
 */
notice: string | null,
/**
 * The gravest finding on it, and what that says.
 */
severity: Severity | null, remark: string | null,
/**
 * The first trace that shows a change that nothing covers.
 */
subject: Subject | null, };

/**
 * A step in verifying a record.
 */
export type Check = "form" | "digest" | "signature" | "chain" | "merkle" | "bundle" | "anchor" | "archive" | "tlpa" | "token" | "time" | "score" | "routing" | "accountability" | "change_control" | "attestor" | "original" | "cpo" | "revocation" | "witness" | "rules";

export type CheckedProofPoint = { verdict: Verdict, summary: string, practice: boolean, document: ProofPointView | null,
/**
 * The gravest few.
 */
findings: Array<Finding>, more_findings: number,
/**
 * How many chain heads can be taken from it.
 */
heads: number, };

export type Cloud = {
/**
 * None for failed traces, whatever their path.
 */
path: RoutingPath | null, dots: Array<[number, number]>, };

/**
 * The cause of a finding. A published code never changes its meaning.
 */
export type Code = "schema.invalid" | "json.duplicate_member" | "record.conflict" | "digest.mismatch" | "signature.invalid" | "signer.expired" | "signer.revoked" | "chain.broken" | "chain.head_missing" | "merkle.mismatch" | "anchor.mismatch" | "anchor.late" | "archive.mismatch" | "archive.withdrawn" | "tlpa.mismatch" | "notice.mismatch" | "timestamp.invalid" | "timestamp.late" | "time.inconsistent" | "receipt.invalid" | "cpo.invalid" | "record.revoked" | "routing.mismatch" | "routing.score_mismatch" | "routing.unaccounted" | "config.unapproved_change" | "report.contradicted" | "signer.untrusted" | "timestamp.untrusted" | "receipt.untrusted" | "signature.missing" | "item.missing" | "tlpa.missing" | "cpo.missing" | "archive.missing" | "anchor.missing" | "anchor.pending" | "anchor.header_missing" | "anchor.unsupported" | "reading.unknown" | "chain.head_unseen" | "file.unreadable" | "report.unconfirmed" | "check.not_run" | "chain.starts_midway" | "chain.unwitnessed" | "anchor.test_network" | "headers.invalid" | "payload.absent" | "lineage.absent" | "file.ignored" | "attestor.unchecked" | "node.disagrees" | "disclosure.unproved" | "notice.critical" | "reading.weak" | "rule.arithmetic" | "rule.lifecycle" | "rule.schema" | "rule.time" | "rule.sla" | "rule.privacy" | "rule.key";

/**
 * A value in a check.
 */
export type Compared = {
/**
 * The check.
 */
check: Check,
/**
 * What the value is.
 */
what: string,
/**
 * What it should be; none where that is not in the record itself.
 */
expected: string | null,
/**
 * What it is.
 */
found: string, };

/**
 * An empty field is one that was not given.
 */
export type ConnectionOrder = { url: string, read_url: string, ca: string, certificate: string, key: string, password: string, card: CardOrder | null, token_file: string, sign_token: boolean, };

/**
 * A record's JSON, a member a line.
 */
export type Content = { lines: Array<string>,
/**
 * Whether it was too long to give whole.
 */
cut: boolean, };

export type Dashboard = { path: RoutingPath, totals: Totals, misrouted: number, mean_score: number | null, sla_breaches: number, median_review_seconds: number | null, longest_review_seconds: number | null, without_officer: number, classes: Page<Share>, outcomes: Page<Share>, officers: Page<Share>, };

/**
 * Which decisions to list. Each part that is given must hold.
 */
export type DecisionFilter = { path?: RoutingPath, class?: string,
/**
 * The id of the Watchtower that governed them.
 */
watchtower?: string, verdict?: Verdict,
/**
 * Those that this threshold would have sent to a person.
 */
moved_by?: number, };

/**
 * A decision in a list.
 */
export type DecisionRow = { subject: Subject, id: string, time: string | null, class: string, verdict: Verdict, score: number | null, threshold: number | null, recorded: RoutingPath,
/**
 * Under the filter's threshold, if it has one.
 */
replayed: RoutingPath | null, is_misrouted: boolean, };

/**
 * The evidence that was added in one step.
 */
export type DeliveryView = {
/**
 * Its entry in the log.
 */
number: number, added: string, origin: string, files: number, bytes: number,
/**
 * How many of its files are kept by digest and path only.
 */
linked: number, };

export type ErrandKind = "bundles" | "proof" | "chain" | "anchor" | "disclosure" | "access_log" | "item" | "items" | "public_summary" | "public_anchor" | "entries" | "anchor_status" | "keys" | "registration";

/**
 * Each kind reads the fields that it has a use for. Several ids or names stand apart by commas or spaces.
 */
export type ErrandOrder = { kind: ErrandKind, module: string, from: string, to: string, month: string, bundle: string, ids: string, fields: string, purpose: string, statement: string, again: boolean, claims: boolean, };

export type ExportDefaults = { path: string,
/**
 * Whether the practice token is on offer.
 */
practice_token: boolean,
/**
 * The time-stamping authority that is configured, or nothing.
 */
tsa: string, };

export type ExportOrder = { path: string,
/**
 * Whether the user agreed to replace a file of that name.
 */
replace: boolean, scope: ExportScope, signing: Signing, };

/**
 * A Proof-Point that has not been written. Every string may hold text from the evidence, and must be shown as text.
 */
export type ExportPreview = {
/**
 * The verdict on what is in scope.
 */
verdict: Verdict,
/**
 * What whoever gets the file will be able to read, a sentence each.
 */
disclosed: Array<string>,
/**
 * How many pages it has.
 */
pages: number,
/**
 * Their width and height, in points.
 */
size: [number, number],
/**
 * Page one, before it is signed.
 */
first_page: Array<PageShape>, };

/**
 * What a Proof-Point is to cover and carry, as it was typed.
 */
export type ExportScope = { from: string, to: string,
/**
 * By id; none means all.
 */
sources: Array<string>, evidence: boolean, letter: boolean,
/**
 * For an incident report: the ids of its records and the codes of its findings. None means every failure.
 */
incident: Array<string> | null, };

/**
 * A file that was written.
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
signed_by: string | null,
/**
 * The PAdES level that the signature reached, such as `B-T`.
 */
level: string | null,
/**
 * Something that went wrong after it was written.
 */
warning: string | null, };

/**
 * A file that was written.
 */
export type ExportedTable = {
/**
 * Where it is.
 */
path: string,
/**
 * How many rows it has, not counting the headings.
 */
rows: number,
/**
 * Its SHA-256, in hex.
 */
sha256: string, };

export type Failure = { code: FailureCode, message: string, };

export type FailureCode = "cancelled" | "examination" | "case" | "table" | "transfer" | "demo" | "unavailable" | "token" | "file_exists" | "export" | "internal";

export type Fault = { subject: Subject, id: string, recorded: RoutingPath, x: number, y: number, };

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
 * Which findings to list. Each part that is given must hold.
 */
export type FindingFilter = { code?: Code, severity?: Severity, source?: number, status?: NoteStatus,
/**
 * Whether the examiner has written anything on it.
 */
noted?: boolean,
/**
 * A part of its code, record, location, message, values or note.
 */
text?: string, };

/**
 * A finding, what it names if that is among the evidence, and what the examiner made of it.
 */
export type FindingView = {
/**
 * The finding.
 */
finding: Finding,
/**
 * Its record or bundle.
 */
subject: Subject | null,
/**
 * Names it from run to run.
 */
key: string, status: NoteStatus, note: string, noted_at: string | null, };

export type Flow = {
/**
 * Column by column, from the top.
 */
nodes: Array<FlowNode>, links: Array<FlowLink>, };

/**
 * Failed traces have links of their own.
 */
export type FlowLink = { from: number, to: number, decisions: number, failed: boolean,
/**
 * The path, on the way into one.
 */
path: RoutingPath | null, };

export type FlowNode = { column: number, name: string,
/**
 * A Watchtower's severity.
 */
detail: string | null, decisions: number, failed: number,
/**
 * What lists its decisions; none where it stands for several, or for none.
 */
filter: DecisionFilter | null, };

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
 * A file of evidence, as it was given.
 */
export type HeldFile = { name: string, bytes: number,
/**
 * None if it could not be read.
 */
sha256: string | null, origin: string, delivery: number, linked: boolean, };

/**
 * Something that matches a search.
 */
export type Hit = { subject: Subject, id: string, description: string, verdict: Verdict, };

export type Job = { "kind": "demo" } | { "kind": "evidence" } & Selection | { "kind": "open", path: string, } | { "kind": "add" } & Selection | { "kind": "verify", at: string | null, } | { "kind": "save", path: string, };

/**
 * What a kit says that it holds.
 */
export type KitView = {
/**
 * When it was made.
 */
made: string,
/**
 * A line for each kind of file, with the hosts that it came from.
 */
contents: Array<string>,
/**
 * What was asked for and could not be had, and why.
 */
problems: Array<string>, };

/**
 * The records of one module or path.
 */
export type Lane = {
/**
 * Its name.
 */
name: string, records: number,
/**
 * The columns that have any.
 */
cells: Array<Cell>, };

/**
 * Some operations in a row, and what they give.
 */
export type Leg = { operations: Array<Operation>, title: string,
/**
 * As block explorers show it.
 */
value: string, };

export type Level = { sibling: string, is_left: boolean, parent: string, };

export type LifeEvent = { subject: Subject, verdict: Verdict, kind: string, title: string, actor: string,
/**
 * With all nine digits.
 */
time: string | null,
/**
 * Since the event before.
 */
after: string | null,
/**
 * Its place in the page's span, from 0 to 1.
 */
at: number | null, terms: string,
/**
 * Its algorithm and its reason.
 */
why: string | null,
/**
 * Whether it is a signal that no id ties to this order.
 */
presumed: boolean,
/**
 * What its failures say.
 */
faults: Array<string>, };

/**
 * Some or all of the graph.
 */
export type Lineage = { nodes: Array<LineageNode>, edges: Array<LineageEdge>,
/**
 * Packages and absent parents that are not drawn.
 */
undrawn_nodes: number,
/**
 * Links between drawn ones that are not.
 */
undrawn_edges: number,
/**
 * Of all packages, drawn or not.
 */
revoked: number, descend_from_revoked: number,
/**
 * The packages that hold an agent's log.
 */
logs: Page<[Subject, string]>, };

export type LineageEdge = { parent: number, child: number,
/**
 * Whether the parent failed or was revoked, or descends from one that did.
 */
tainted: boolean, };

export type LineageNode = {
/**
 * None, like its verdict, for a parent that was not supplied.
 */
subject: Subject | null, verdict: Verdict | null, doi: string, kind: string, name: string | null,
/**
 * What its revocation says.
 */
revocation: string | null,
/**
 * Whether it descends from a revoked package, or from another that failed. Neither changes its own verdict.
 */
from_revoked: boolean, from_failed: boolean, };

/**
 * One certificate of a qualified time-stamping service.
 */
export type ListedAuthority = {
/**
 * The certificate's subject.
 */
subject: string,
/**
 * Whether the service has its qualified status now. No other is imported.
 */
granted: boolean,
/**
 * Since when it has had its present status.
 */
since: string, };

/**
 * One thing that was done to a case.
 */
export type LogEntry = {
/**
 * Its place, from 1.
 */
number: number,
/**
 * When, by the clock of the computer that did it.
 */
time: string,
/**
 * What kind of thing, in a word.
 */
action: string,
/**
 * What was done.
 */
summary: string,
/**
 * The digest of this entry and of all before it.
 */
hash: string, };

/**
 * One thing that a node said, beside what Assayer found.
 */
export type NodeClaim = {
/**
 * What it is about.
 */
subject: string,
/**
 * The node's word.
 */
said: string,
/**
 * Our own result.
 */
found: string,
/**
 * How the two compare.
 */
agreement: Agreement,
/**
 * When the node was asked.
 */
asked: string | null,
/**
 * The file that holds its reply.
 */
location: string, };

/**
 * Where the examiner has got to with a finding.
 */
export type NoteStatus = "open" | "explained" | "escalated";

/**
 * A key or certificate found in the evidence.
 */
export type OfferedKey = {
/**
 * A certificate's SHA-256, or a bare key's fingerprint, in hex.
 */
fingerprint: string,
/**
 * What kind of thing it is.
 */
kind: string,
/**
 * Whose it claims to be.
 */
title: string,
/**
 * The start of its validity.
 */
valid_from: string | null,
/**
 * The end.
 */
valid_to: string | null,
/**
 * What it would be trusted as.
 */
role: TrustRole,
/**
 * The file that it is in.
 */
found_in: string,
/**
 * The source of the record that carries it.
 */
source: string | null,
/**
 * Whether the case trusts it already.
 */
trusted: boolean, };

export type OnlineView = {
/**
 * What services could supply; none if the case has no current result.
 */
needs: Array<string> | null,
/**
 * Each configured service's name and address.
 */
services: Array<[string, string]>,
/**
 * Where the list comes from, or why it cannot be read.
 */
services_source: string,
/**
 * The most notable of what the institution's systems say of themselves.
 */
claims: Array<NodeClaim>, claim_count: number, };

export type OpenCase = { name: string, path: string, temporary: boolean,
/**
 * Whether it is temporary and holds notes, which closing would lose.
 */
unsaved: boolean,
/**
 * Whether its evidence or its trust changed after its last verification.
 */
stale: boolean,
/**
 * The verdict on the last addition alone, while the whole has not been verified again.
 */
latest: string | null,
/**
 * The audit time that was asked for; none for the present.
 */
at: string | null,
/**
 * None until it has been verified.
 */
overview: Overview | null, };

export type Operation = { name: string,
/**
 * The bytes that it adds, or else its result.
 */
value: string, };

/**
 * Which orders to list.
 */
export type OrderFilter = {
/**
 * A part of the order's id or its symbol.
 */
text?: string, };

/**
 * One order's events.
 */
export type OrderLife = { order: OrderRow, events: Page<LifeEvent>,
/**
 * From the first event of the page to its last.
 */
span: string | null,
/**
 * What the source's hashes leave unprotected.
 */
caveats: Array<string>, };

export type OrderRow = {
/**
 * Its first event.
 */
subject: Subject, id: string | null, symbol: string | null, terms: string, time: string | null,
/**
 * The gravest of its events'.
 */
verdict: Verdict,
/**
 * The last thing that happened to it.
 */
outcome: string, };

/**
 * A source's orders.
 */
export type Orders = {
/**
 * Those with a failed event come first.
 */
orders: Page<OrderRow>,
/**
 * Events of no order, such as heartbeats and anchors, and how many of those failed.
 */
other_events: number, other_failed: number, };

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
export type Page<Row> = {
/**
 * How many rows the whole list has.
 */
total: number, offset: number, limit: number,
/**
 * Those of this page.
 */
rows: Array<Row>, };

/**
 * Something on a page, in the terms of SVG.
 */
export type PageShape = { "kind": "text", x: number, y: number, width: number, size: number, bold: boolean, mono: boolean, colour: string, text: string, } | { "kind": "path", points: Array<[number, number]>, width: number | null, colour: string, };

export type PathView = {
/**
 * Its place among the entries, from 1, and their number.
 */
position: [number, number] | null, entry: string, levels: Array<Level>, computed_root: string, stated_root: string | null,
/**
 * Whether the two are one.
 */
holds: boolean | null, };

export type ProgressView = { stage: string, bytes_done: number, bytes_total: number, records: number, };

/**
 * A bundle's proofs. The values are read from the evidence; every standing is the run's.
 */
export type Proof = { bundle: BundleSummary,
/**
 * The item that is followed.
 */
item: ProofItem | null,
/**
 * None if the bundle's tree cannot be rebuilt.
 */
path: PathView | null, seal: StepStatus,
/**
 * How the anchored digest comes from the root.
 */
binding: string,
/**
 * None if the bundle carries no OpenTimestamps proof.
 */
route: RouteView | null, tlpa: StepStatus,
/**
 * What the TLPA states in each layer; none if there is none.
 */
layers: [Array<[string, string]>, Array<[string, string]>, Array<[string, string]>] | null, since_archived: Array<Change>, };

export type ProofItem = { subject: Subject, id: string, verdict: Verdict,
/**
 * Whether its content hashes to its digest, and whether that is under the root.
 */
digest: StepStatus, listing: StepStatus, };

/**
 * A Proof-Point to check. Whatever is empty was not given.
 */
export type ProofPointChoice = { pdf: string,
/**
 * Without one, the open case's trust is used.
 */
trust: string,
/**
 * For one that does not carry its evidence.
 */
evidence: string, };

/**
 * A Proof-Point that was verified. Every string may hold text from the file, and must be shown as text.
 */
export type ProofPointView = {
/**
 * The file's name.
 */
file: string,
/**
 * The verdict on the document alone: on its signatures, and on whether its evidence bears it out. A sound
 * document may report that the evidence failed.
 */
document: Verdict,
/**
 * The document-level SHA-256, computed afresh.
 */
sha256: string | null,
/**
 * The verdict that it states.
 */
stated_verdict: Verdict | null,
/**
 * The audit's time that it states.
 */
stated_audit_time: string | null,
/**
 * Whether it carries its evidence.
 */
has_evidence: boolean,
/**
 * Its signatures that hold, oldest first.
 */
signatures: Array<SignatureView>, };

/**
 * A kind of evidence.
 */
export type Protocol = "rbip" | "omp" | "rsp" | "vcp" | "scitt" | "timestamp";

export type Purpose = "evidence_files" | "evidence_folder" | "trust_folder" | "trust_file" | "case" | "new_case" | "table" | "any_file" | "new_request" | "new_kit" | "pkcs11_module" | "proof_point";

/**
 * A case as it was when it was last open.
 */
export type RecentCase = {
/**
 * Where it was.
 */
path: string,
/**
 * Its file's name, without the ending.
 */
name: string,
/**
 * When.
 */
opened: string,
/**
 * Its last verdict, unless it has changed since.
 */
verdict: Verdict | null,
/**
 * That verdict's sentence.
 */
summary: string | null,
/**
 * Whether it is no longer there.
 */
missing: boolean, };

/**
 * A record with its checks.
 */
export type RecordDetail = {
/**
 * The record.
 */
record: RecordView,
/**
 * The time by which a witness shows that it existed.
 */
proven_time: string | null,
/**
 * Its file, and its line where it has one.
 */
location: string, bundle: BundleView | null,
/**
 * Its checks, in order.
 */
steps: Array<StepView>, };

/**
 * Which records to list. Each part that is given must hold.
 */
export type RecordFilter = {
/**
 * A place among the report's sources.
 */
source?: number,
/**
 * A module, a path or the like.
 */
lane?: string, kind?: string,
/**
 * Its verdict.
 */
verdict?: Verdict,
/**
 * A place among the source's bundles.
 */
bundle?: number,
/**
 * Claimed times from this one, and before the next.
 */
from?: string,
/**
 * The end of those times.
 */
before?: string,
/**
 * A part of the id, or words or a hash among the record's values.
 */
text?: string, };

/**
 * A record in a list.
 */
export type RecordView = {
/**
 * The way to inspect it.
 */
subject: Subject,
/**
 * Its id.
 */
id: string,
/**
 * Its type of event.
 */
kind: string, lane: string,
/**
 * The time that it claims.
 */
time: string | null,
/**
 * Its verdict.
 */
verdict: Verdict, };

/**
 * A chain's newest value, as it was seen at some time.
 */
export type RememberedHead = {
/**
 * The log entry that holds it.
 */
entry: number,
/**
 * The source's id.
 */
source: string,
/**
 * Which of its chains it is.
 */
chain: string,
/**
 * The value, and any alternatives.
 */
hash: Array<string>,
/**
 * The readings that fitted the source then.
 */
readings: { [key in string]: string },
/**
 * Where it came from.
 */
origin: string,
/**
 * When the case took it.
 */
time: string,
/**
 * Whether it was taken from outside, and so may be forgotten.
 */
from_outside: boolean, };

export type RouteView = { start: string, legs: Array<Leg>,
/**
 * What the proof says of where it ends.
 */
end: string,
/**
 * Whether that is the block that the run counted.
 */
ends_in_counted_block: boolean, };

/**
 * One deployment's decisions in aggregate.
 */
export type Routing = {
/**
 * In the draft's order of diagnosis.
 */
dashboards: Array<Dashboard>,
/**
 * Traces with no readable path, which are in no picture.
 */
unread: number, watchtowers: Page<WatchtowerCount>,
/**
 * The intent classes, the busiest first, each with its number of failed traces.
 */
classes: Page<[string, number]>, flow: Flow, changes: Page<ChangeView>, };

/**
 * The three ways that a decision can go, in the draft's order.
 */
export type RoutingPath = "autonomous" | "assisted" | "escalated";

/**
 * A plot. Places run from 0 to 1: `x` over the source's period, and `y` over the scores.
 */
export type Scores = { decisions: number,
/**
 * Those with no readable time or score.
 */
undrawn: number,
/**
 * Decisions that fall on one spot of the grid are one dot.
 */
clouds: Array<Cloud>,
/**
 * The failed ones that can be opened; all of them are in the clouds.
 */
faults: Page<Fault>, thresholds: Array<ThresholdRun>,
/**
 * The lowest that the traces state.
 */
lowest_threshold: number | null, changes: Array<ChangeMark>, ticks: Array<[number, string]>, };

/**
 * The form for evidence. An empty field was left out.
 */
export type Selection = { paths: Array<string>, trust: string, at: string,
/**
 * The new case's file. Without one the case is temporary.
 */
case: string, };

/**
 * How a finding bears on the verdict. The gravest sorts first.
 */
export type Severity = "failure" | "gap" | "warning";

/**
 * The decisions that have something in common.
 */
export type Share = {
/**
 * What that is.
 */
name: string,
/**
 * How many they are.
 */
decisions: number,
/**
 * How many of their traces failed verification.
 */
failed: number, };

/**
 * One part of the confidence score.
 */
export type Signal = {
/**
 * What it measures.
 */
name: string,
/**
 * Its value.
 */
value: number,
/**
 * Its weight.
 */
weight: number, };

/**
 * A signature that holds.
 */
export type SignatureView = {
/**
 * The subject of its certificate.
 */
subject: string,
/**
 * That certificate's SHA-256.
 */
fingerprint: string,
/**
 * Whether `proof-points/` vouches for the certificate, and it was valid.
 */
trusted: boolean,
/**
 * Its PAdES level, such as `B-T`.
 */
level: string,
/**
 * When the signer says that they signed.
 */
claimed_time: string | null,
/**
 * When an authority in `tsa/` stamped it.
 */
proven_time: string | null,
/**
 * Whether current revocation data covers the certificate.
 */
revocation_checked: boolean, };

export type Signing = { "kind": "unsigned" } | { "kind": "practice" } | { "kind": "token" } & TokenChoice;

export type SourceView = { id: string, kind: Protocol,
/**
 * The protocol's name, as people see it.
 */
protocol: string, verdict: Verdict, totals: Totals, from: string | null, to: string | null, lanes: Array<string>, proved: Array<string>, not_proved: Array<string>, readings: { [key in string]: string }, heads: Array<Head>, };

/**
 * A stretch of time, in RFC 3339.
 */
export type Span = { from: string, before: string, };

/**
 * How a check ended.
 */
export type StepStatus = "passed" | "failed" | "gap" | "warning" | "not_run";

/**
 * One check of a record.
 */
export type StepView = { check: Check,
/**
 * Its name.
 */
title: string,
/**
 * How it ended.
 */
standing: StepStatus,
/**
 * What it established, or why it did not run.
 */
detail: string | null,
/**
 * The first of its findings.
 */
findings: Page<FindingView>, };

/**
 * Something that can be inspected. It holds within one run only.
 */
export type Subject = { kind: SubjectKind, source: number, index: number, };

export type SubjectKind = "record" | "bundle";

export type SwitchView = { offline: boolean, locked: boolean, };

/**
 * A kind of file to export to.
 */
export type TableFormat = "csv" | "json";

export type TableOrder = { rows: TableRows, format: TableFormat, path: string,
/**
 * Whether the user agreed to replace a file of that name.
 */
replace: boolean, };

export type TableRows = { "of": "findings", "filter": FindingFilter } | { "of": "records", "filter": RecordFilter };

/**
 * A stretch over which traces state one threshold.
 */
export type ThresholdRun = { from: number, to: number, value: number, };

/**
 * A label at the start of a column.
 */
export type Tick = {
/**
 * That column.
 */
column: number,
/**
 * Its time, in UTC.
 */
label: string, };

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
step: string,
/**
 * The axis's labels.
 */
ticks: Array<Tick>,
/**
 * The records.
 */
lanes: Array<Lane>,
/**
 * The bundles.
 */
bundles: Array<BundleSpan>,
/**
 * All that can be drawn.
 */
whole: Span,
/**
 * Records with no time or no lane to be drawn at, however far it is zoomed out.
 */
undrawn: number, };

/**
 * A key and its PINs. Whatever is empty was not given.
 */
export type TokenChoice = { module: string, token: string, key: string, pin: string, signature_pin: string, pss: boolean, tsa: string, };

/**
 * A token, as a list shows it. Every string comes from the token, and must be shown as text.
 */
export type TokenView = {
/**
 * The library that it is reached through.
 */
module: string,
/**
 * Its label. A card with two PINs appears as two tokens.
 */
label: string,
/**
 * Its maker and model.
 */
model: string,
/**
 * The reader that it is in.
 */
reader: string,
/**
 * Whether the PIN is typed on the reader's own keypad.
 */
pin_pad: boolean,
/**
 * Whether its PIN is locked.
 */
locked: boolean,
/**
 * What to know before giving the PIN: that tries are low, that this is the final one, or that it is locked.
 */
warning: string | null,
/**
 * Its certificates.
 */
certificates: Array<CertificateView>, };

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
 * How one decision was made.
 */
export type Trace = { subject: Subject, id: string, verdict: Verdict,
/**
 * What its failures and gaps say.
 */
faults: Array<string>, stages: Array<TraceStage>,
/**
 * Those that fired come first.
 */
watchtowers: Page<Watchtower>, signals: Array<Signal>,
/**
 * Empty if the trace lacks what the tree asks about.
 */
tree: Array<Branch>,
/**
 * The path that it took.
 */
recorded: RoutingPath | null,
/**
 * The path that its inputs require.
 */
replayed: RoutingPath | null,
/**
 * The verifier's word on whether the two agree.
 */
agreement: StepStatus,
/**
 * Why they may differ, where they rightly do.
 */
excuse: string | null,
/**
 * Who answered for it.
 */
officer: string | null,
/**
 * What came of the review or escalation.
 */
outcome: string | null, };

export type TraceStage = { title: string, facts: Array<[string, string]>,
/**
 * The checks that bear on it. A stage with none is only as the trace records it.
 */
checks: Array<[string, StepStatus]>, };

/**
 * What came of a pull, a fetch or an import.
 */
export type Transfer = {
/**
 * The result in a sentence.
 */
summary: string,
/**
 * How many files are new.
 */
added: number,
/**
 * What the user should know.
 */
notes: Array<string>,
/**
 * What could not be had, why, and what to do.
 */
problems: Array<string>,
/**
 * That of a kit that was made.
 */
fingerprint: string | null, };

/**
 * It may hold a password or a PIN, so it cannot be printed.
 */
export type TransferOrder = { "kind": "get", connection: ConnectionOrder, errand: ErrandOrder, folder: string, } | { "kind": "fetch", again: boolean, } | { "kind": "write_request", path: string, again: boolean, } | { "kind": "make_kit", request: string, carried: string, path: string, } | { "kind": "import_kit", path: string, fingerprint: string, } | { "kind": "import_trusted_list", path: string, };

/**
 * Where a transfer stands.
 */
export type TransferStep = {
/**
 * What it is getting.
 */
text: string,
/**
 * How far that has come, or why it waits.
 */
detail: string,
/**
 * The things dealt with.
 */
done: number,
/**
 * Those known of so far.
 */
total: number, };

/**
 * A key, root, list, header run or snapshot that a case trusts. One file may give several.
 */
export type TrustEntry = {
/**
 * Its file's or its snapshot's path within the trust folder.
 */
name: string,
/**
 * What it is trusted as; none for a file that is in no such folder.
 */
role: TrustRole | null,
/**
 * What kind of thing it is.
 */
kind: string,
/**
 * Its subject, owner or extent.
 */
title: string,
/**
 * In hex: a certificate's SHA-256, a bare key's fingerprint, a run's newest block, or else the file's SHA-256.
 */
fingerprint: string,
/**
 * The start of its validity, or of the time that it covers.
 */
valid_from: string | null,
/**
 * The end.
 */
valid_to: string | null,
/**
 * Anything more.
 */
detail: string | null,
/**
 * The one source that it vouches for, if it is so limited.
 */
source: string | null,
/**
 * Where it came from.
 */
origin: string,
/**
 * When it was added.
 */
added: string,
/**
 * Why it is not used.
 */
problem: string | null, };

/**
 * What a file is trusted as. Each but the policy is a folder of the trust folder.
 */
export type TrustRole = "signers" | "services" | "tsa" | "crls" | "ocsp" | "pgp" | "headers" | "ethereum" | "archive" | "proof-points" | "policy";

/**
 * What a case trusts, what its evidence asks to have trusted, and the heads that it holds later evidence to.
 */
export type TrustView = { entries: Array<TrustEntry>, offered: Array<OfferedKey>, heads: Array<RememberedHead>, };

/**
 * One country's list. Its XML signature is not checked: the user vouches for the file, by its SHA-256.
 */
export type TrustedList = {
/**
 * The country's code.
 */
territory: string,
/**
 * When it was issued.
 */
issued: string,
/**
 * The file's SHA-256, which its publisher gives beside it.
 */
sha256: string,
/**
 * Whether it should have been replaced by now.
 */
outdated: boolean,
/**
 * The certificates of its qualified time-stamping services.
 */
authorities: Array<ListedAuthority>, };

/**
 * The answer to "is it intact?". The gravest sorts first.
 */
export type Verdict = "failed" | "incomplete" | "verified";

/**
 * One Watchtower's result.
 */
export type Watchtower = {
/**
 * Its id.
 */
id: string,
/**
 * `HARD_BLOCK`, `FORCE_ASSISTED` or `AUDIT_ONLY`.
 */
severity: string,
/**
 * Whether it was triggered.
 */
fired: boolean, };

/**
 * One Watchtower, at one severity.
 */
export type WatchtowerCount = {
/**
 * Its id.
 */
id: string,
/**
 * Its severity.
 */
severity: string,
/**
 * The traces that list it.
 */
evaluated: number,
/**
 * Those in which it was triggered.
 */
fired: number, };

/**
 * What a higher threshold would have changed.
 */
export type WhatIf = { threshold: number,
/**
 * The decisions recorded as autonomous.
 */
autonomous: number,
/**
 * Those of them that would have gone to a person.
 */
moved: number,
/**
 * Those of them that should have gone to one under their own threshold; they are not in `moved`.
 */
misrouted: number, };

/**
 * The inspector's detail of one record.
 */
export type Workings = { protocol: Protocol, values: Array<Compared>, canonical: Array<CanonicalText>,
/**
 * The time that it claims, where it counts that in a whole number finer than the run keeps.
 */
exact_time: string | null,
/**
 * The time by which its present content is proved to have existed.
 */
proven_time: string | null,
/**
 * How that stands to the claimed time, or why there is none.
 */
time_remark: string,
/**
 * The fields in which it differs from the copy under its DOI.
 */
since_archived: Array<Change>, };
