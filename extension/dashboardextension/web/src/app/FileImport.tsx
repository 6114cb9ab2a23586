import { FileUp } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { Schemas } from "../api/types";
import { Banner, ErrorBanner } from "../components/Feedback";
import { Dialog } from "../components/Overlay";
import { bytes, plural } from "../format/number";
import { MINUTE } from "../format/time";
import { importFiles, type Upload, uploads } from "../state/imports";
import { withParams } from "../state/location";
import { rangeParams } from "../state/scope";

const FORMS = "OTLP, Jaeger, Zipkin, console exporters, CloudWatch, Langfuse, Phoenix and MLflow";

function close(): void {
  uploads.value = undefined;
}

/** Takes files that are dropped anywhere on the page, and tells whether one is being held over it. */
function useDrop(): boolean {
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const listening = new AbortController();
    function on(type: "dragenter" | "dragleave" | "dragover" | "drop", handle?: (files: File[]) => void): void {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        handle?.([...event.dataTransfer.files]);
      };
      window.addEventListener(type, listener, listening);
    }
    // Each element that the pointer crosses is entered before the last one is left.
    on("dragenter", () => setDepth((last) => last + 1));
    on("dragleave", () => setDepth((last) => Math.max(0, last - 1)));
    on("dragover");
    on("drop", (files) => {
      setDepth(0);
      importFiles(files);
    });
    return () => listening.abort();
  }, []);
  return depth > 0;
}

function Outcome({ reply }: { reply: Schemas["Import"] }) {
  const { spans, log_records, data_points, forms, skipped, from, to, trace_id, note, problems, problem_count } = reply;
  const taken = [
    spans > 0 && plural(spans, "span"),
    log_records > 0 && plural(log_records, "log record"),
    data_points > 0 && plural(data_points, "data point"),
  ].filter(Boolean);
  // The link leaves out the page's filters, which might hide what came.
  const range = from && to && rangeParams(Date.parse(from) - MINUTE, Date.parse(to) + MINUTE);
  return (
    <>
      {taken.length > 0 && (
        <p>
          Took {taken.join(", ")} from {forms.join(", ")}.{" "}
          {skipped > 0 && `Skipped ${plural(skipped, "line")} of other output. `}
          {trace_id && range && (
            <a class="link" href={withParams("/traces", range)} onClick={close}>
              Show the turns
            </a>
          )}
        </p>
      )}
      {note && <Banner tone="warn">The file {note}.</Banner>}
      {problem_count > 0 && (
        <Banner tone="warn">
          <strong>Not all of it was taken: {plural(problem_count, "problem")}.</strong>
          {problems.map((problem) => (
            <p key={problem}>{problem}</p>
          ))}
        </Banner>
      )}
    </>
  );
}

function UploadItem({ file, reply, error }: Upload) {
  const busy = !reply && !error;
  return (
    <li class="upload stack" aria-busy={busy}>
      <div class="row">
        <strong class="truncate">{file.name}</strong>
        <span class="muted push">{busy ? "Sending…" : bytes(file.size)}</span>
      </div>
      {reply && <Outcome reply={reply} />}
      <ErrorBanner error={error} />
    </li>
  );
}

export function FileImport() {
  const holding = useDrop();
  if (!uploads.value) {
    return holding ? (
      <div class="drop-cover drop-zone">
        <FileUp size={28} />
        <strong>Drop to import</strong>
        {FORMS}
      </div>
    ) : null;
  }
  return (
    <Dialog title="Import files" onClose={close}>
      <label class={holding ? "drop-zone holding" : "drop-zone"}>
        <FileUp size={22} />
        <strong>Drop files on any page, or choose some</strong>
        {FORMS}. They are masked like all else.
        <input
          type="file"
          class="visually-hidden"
          multiple
          onChange={({ currentTarget }) => {
            importFiles([...(currentTarget.files ?? [])]);
            currentTarget.value = "";
          }}
        />
      </label>
      <ul class="stack" aria-live="polite">
        {uploads.value.map((one, index) => (
          <UploadItem key={index} {...one} />
        ))}
      </ul>
    </Dialog>
  );
}
