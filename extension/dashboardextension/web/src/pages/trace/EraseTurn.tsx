import { Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { post } from "../../api/client";
import type { Schemas, TurnDetail } from "../../api/types";
import { useAction } from "../../api/useAction";
import { IconButton } from "../../components/Controls";
import { Banner, ErrorBanner } from "../../components/Feedback";
import { Dialog } from "../../components/Overlay";
import { plural } from "../../format/number";
import { here, navigate } from "../../state/location";
import { pageHref } from "../../state/scope";
import { NO_TURN, openTurn } from "../../turns/address";

/** A button that shows what erasing a turn would take, and then erases it. */
export function EraseTurn({ turn }: { turn: TurnDetail }) {
  const [open, setOpen] = useState(false);
  const [preview, setPreview] = useState<Schemas["Erasure"] | undefined>(undefined);
  const { busy, error, run } = useAction();
  const filter = `trace_id:${turn.trace_id}`;

  function show(): Promise<void> {
    setOpen(true);
    return run(async () => setPreview(await post("/erasures", { filter })));
  }

  const erase = () =>
    run(async () => {
      await post("/erasures", { filter, confirm: true });
      navigate(openTurn.value ? here(NO_TURN) : pageHref("/traces"), { replace: true });
    });

  return (
    <>
      <IconButton icon={Trash2} label="Erase this turn" variant="quiet" onClick={show} />
      {open && (
        <Dialog title="Erase this turn?" onClose={() => setOpen(false)}>
          <p>
            Its {plural(preview?.spans ?? turn.span_count, "span")} and its logs are removed for good, and it leaves
            every total and finding. Backups and vendors keep their copies.
          </p>
          {Boolean(preview?.shared_turns) && (
            <Banner tone="warn">This trace holds calls of several users or tenants. All of them go.</Banner>
          )}
          {Boolean(preview?.running_turns) && (
            <Banner tone="warn">It is still running. Spans that begin later are stored anew.</Banner>
          )}
          <ErrorBanner error={error} />
          <div class="row">
            <button type="button" class="button push" onClick={() => setOpen(false)}>
              Cancel
            </button>
            <button type="button" class="button primary" disabled={busy || !preview} onClick={erase}>
              Erase
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}
