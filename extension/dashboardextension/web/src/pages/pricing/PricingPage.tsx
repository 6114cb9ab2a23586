import { Coins } from "lucide-preact";
import { chosen, Tabs } from "../../components/Controls";
import { currencyCode } from "../../state/collector";
import { useRefreshHold } from "../../state/refresh";
import { pageHref } from "../../state/scope";
import { Currencies } from "./Currencies";
import { PriceAge } from "./PriceAge";
import { Prices } from "./Prices";

const TABS = [
  { id: "prices", label: "Prices", Body: Prices },
  { id: "currencies", label: "Currencies", Body: Currencies },
] as const;

export function PricingPage() {
  // The unpriced models are read from all history, and each change refreshes the page anyway.
  useRefreshHold(true);
  const { Body } = chosen("tab", TABS);
  return (
    <>
      <Tabs tabs={TABS} />
      {Body === Prices && <PriceAge />}
      <Body />
    </>
  );
}

export function PricingLink() {
  return (
    <a class="button" href={pageHref("/pricing")}>
      <Coins size={14} />
      Prices · {currencyCode.value}
    </a>
  );
}
