import { bytes, compact, count, duration, percent } from "../../format/number";
import { HOST_FEED } from "../feeds";
import type { MetricViewSpec } from "../MetricView";
import { INCREASE, metricKpi, metricLines, metricParts, SUM } from "../metric";
import * as names from "../metricNames";

const LAST = "The last value in the window.";
const GAINED = "The increase in the window, across restarts.";

export const host: MetricViewSpec = {
  feed: HOST_FEED,
  sections: [
    {
      kpis: [
        metricKpi({ title: "Heap used", note: LAST, names: names.HEAP, format: bytes }),
        metricKpi({ title: "Resident memory", note: LAST, names: names.RESIDENT, format: bytes }),
        metricKpi({
          title: "Process CPU",
          note: "As the process last reported it, or else its CPU time over the window, where 100% is one core.",
          names: names.PROCESS_CPU,
          format: percent,
        }),
        metricKpi({ title: "System CPU", note: LAST, names: names.SYSTEM_CPU, format: percent }),
        metricKpi({ title: "Load", note: "The load average over one minute.", names: names.LOAD, format: compact }),
        metricKpi({ title: "Threads", note: LAST, names: names.THREADS, format: count }),
        metricKpi({ title: "Goroutines", note: LAST, names: names.GOROUTINES, format: count }),
        metricKpi({ title: "Event loop busy", note: LAST, names: names.EVENT_LOOP_USE, format: percent }),
        metricKpi({ title: "Uptime", note: LAST, names: names.UPTIME, format: duration }),
        metricKpi({ title: "CPU time", note: GAINED, names: names.CPU_TIME, read: INCREASE, format: duration }),
        metricKpi({
          title: "Collections",
          note: `Garbage collections. ${GAINED}`,
          names: names.GC_COUNT,
          read: INCREASE,
          format: count,
        }),
        metricKpi({ title: "GC time", note: GAINED, names: names.GC_TIME, read: SUM, format: duration }),
        metricKpi({
          title: "GC overhead",
          note: "The share of CPU time that collections took lately.",
          names: names.GC_OVERHEAD,
          format: percent,
        }),
        metricKpi({ title: "Classes loaded", note: LAST, names: names.CLASSES, format: count }),
        metricKpi({ title: "Open files", note: LAST, names: names.OPEN_FILES, format: count }),
        metricKpi({ title: "Disk free", note: LAST, names: names.DISK_FREE, format: bytes }),
        metricKpi({
          title: "Buffer pools",
          note: "Memory in direct and mapped buffers.",
          names: names.BUFFERS,
          format: bytes,
        }),
      ],
      panels: [
        metricLines({
          title: "Heap",
          note: "What the runtime uses, what it has taken from the system, and what the last collection left.",
          format: bytes,
          lines: [
            { name: "Used", names: names.HEAP },
            { name: "Committed", names: names.HEAP_COMMITTED },
            { name: "After GC", names: names.HEAP_AFTER_GC },
          ],
        }),
        metricLines({
          title: "CPU",
          note: "The CPU use of the process, and of its machine.",
          format: percent,
          lines: [
            { name: "Process", names: names.PROCESS_CPU },
            { name: "System", names: names.SYSTEM_CPU },
          ],
        }),
        metricLines({
          title: "Resident memory",
          note: "The physical memory of the process.",
          format: bytes,
          mark: "area",
          lines: [{ name: "Resident", names: names.RESIDENT }],
        }),
        metricParts({
          title: "Heap pools",
          note: "The heap in use, by pool or space.",
          names: names.HEAP_POOLS,
          format: bytes,
          mark: "area",
        }),
        metricLines({
          title: "Threads",
          note: "Live threads.",
          format: count,
          lines: [{ name: "Live", names: names.THREADS }],
        }),
        metricParts({
          title: "Threads by state",
          note: "Live threads by what they are doing.",
          names: names.THREAD_STATES,
          format: count,
          mark: "area",
        }),
        metricLines({
          title: "Goroutines",
          note: "Live goroutines.",
          format: count,
          lines: [{ name: "Live", names: names.GOROUTINES }],
        }),
        metricLines({
          title: "Event loop delay",
          note: "How late the event loop ran.",
          format: duration,
          lines: [
            { name: "p99", names: names.EVENT_LOOP_P99 },
            { name: "p50", names: names.EVENT_LOOP_P50 },
          ],
        }),
        metricLines({
          title: "Collections",
          note: "Garbage collections.",
          format: count,
          mark: "bars",
          lines: [{ name: "Collections", names: names.GC_COUNT, read: INCREASE }],
        }),
        metricLines({
          title: "GC time",
          note: "Time spent in garbage collection.",
          format: duration,
          mark: "bars",
          lines: [
            { name: "Collections", names: names.GC_TIME, read: SUM },
            { name: "Concurrent phases", names: names.GC_CONCURRENT, read: SUM },
          ],
        }),
        metricLines({
          title: "Buffer pools",
          note: "Memory in direct and mapped buffers.",
          format: bytes,
          lines: [
            { name: "Used", names: names.BUFFERS },
            { name: "Capacity", names: names.BUFFER_CAPACITY },
          ],
        }),
      ],
    },
  ],
};
