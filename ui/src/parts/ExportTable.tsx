import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { ExportedTable, TableFormat, TableRows } from "../backend/types";
import { useSuggestedPath } from "../backend/useSuggestedPath";
import { useCase } from "../shell/context";
import { count } from "../text/format";
import { Copyable } from "./Copyable";
import { Dialog } from "./Dialog";
import { Fact } from "./Facts";
import { FormDialog } from "./FormDialog";
import { Icon } from "./Icon";
import { PathField } from "./PathField";

type Props = { rows: TableRows; total: number };

const NOUNS = { findings: "finding", records: "record" };
const FORMATS: [TableFormat, string, string][] = [
  ["csv", "CSV", "For a spreadsheet. No cell can run as a formula."],
  ["json", "JSON", "For other programs."],
];

/** The button that writes every row of a filter to a file. */
export function ExportTable({ rows, total }: Props): VNode {
  const [step, setStep] = useState<"closed" | "asking" | ExportedTable>("closed");
  const close = (): void => setStep("closed");
  return (
    <>
      <button type="button" id="export-table" disabled={total === 0} onClick={() => setStep("asking")}>
        <Icon name="export" /> Save list…
      </button>
      {step === "asking" && <Form rows={rows} total={total} onDone={setStep} onClose={close} />}
      {typeof step === "object" && (
        <Dialog class="form saved" label="The list was saved" onClose={close}>
          <h2>Saved {count(step.rows, NOUNS[rows.of])}</h2>
          <dl class="facts">
            <Fact name="File">
              <Copyable value={step.path} />
            </Fact>
            <Fact name="SHA-256">
              <Copyable value={step.sha256} />
            </Fact>
          </dl>
          <footer class="row">
            <span class="grow" />
            <button type="button" id="done" class="primary" autofocus onClick={close}>
              Done
            </button>
          </footer>
        </Dialog>
      )}
    </>
  );
}

type FormProps = Props & { onDone: (written: ExportedTable) => void; onClose: () => void };

function Form({ rows, total, onDone, onClose }: FormProps): VNode {
  const { refresh } = useCase();
  const [path, setPath] = useSuggestedPath(`${rows.of}.csv`);
  const [taken, setTaken] = useState<string | null>(null);
  // The name's ending is the format, so the two cannot disagree.
  const format = /\.json"?\s*$/i.test(path) ? "json" : "csv";
  const choose = (next: TableFormat): void => setPath(`${path.trim().replace(/\.(csv|json)$/i, "")}.${next}`);
  const write = async (): Promise<void> => {
    try {
      onDone(await backend.exportTable({ rows, format, path, replace: taken === path }));
      await refresh();
    } catch (error) {
      if (asFailure(error).code === "file_exists") setTaken(path);
      throw error;
    }
  };
  const title = `Save ${count(total, NOUNS[rows.of])}`;
  return (
    <FormDialog action={taken === path ? "Replace it" : "Save"} onSubmit={write} {...{ title, onClose }}>
      <p class="muted">Every row that passes the filter, whether or not it is in view.</p>
      <div class="fields">
        <label for="table-path">Save as</label>
        <PathField id="table-path" purpose="table" value={path} onChange={setPath} />
      </div>
      <div class="ways" role="radiogroup" aria-label="Format">
        {FORMATS.map(([kind, name, note]) => (
          <label key={kind} class="way">
            <input
              type="radio"
              name="format"
              id={`as-${kind}`}
              checked={format === kind}
              onChange={() => choose(kind)}
            />
            <span>
              {name} <span class="muted">{note}</span>
            </span>
          </label>
        ))}
      </div>
    </FormDialog>
  );
}
