package collectortest

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// fieldAfter returns the nth number after a marker in one of the process's files under /proc.
func fieldAfter(t testing.TB, pid int, file, marker string, n int) float64 {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, file))
	require.NoError(t, err)
	_, rest, _ := strings.Cut(string(data), marker)
	number, err := strconv.ParseFloat(strings.Fields(rest)[n], 64)
	require.NoError(t, err)
	return number
}

// PeakMB returns the most memory that the process has had resident, in MiB.
func (c *Collector) PeakMB() float64 { return fieldAfter(c.t, c.PID(), "status", "VmHWM:", 0) / 1024 }

// ResidentMB returns the memory that the process has resident now, in MiB.
func (c *Collector) ResidentMB() float64 {
	return fieldAfter(c.t, c.PID(), "status", "VmRSS:", 0) / 1024
}

// CPU returns the user and system time that the process has used.
func (c *Collector) CPU() time.Duration { return CPUTime(c.t, c.PID()) }

// CPUTime returns the user and system time that any process has used.
func CPUTime(t testing.TB, pid int) time.Duration {
	const tick = 10 * time.Millisecond
	return time.Duration(fieldAfter(t, pid, "stat", ") ", 11)+fieldAfter(t, pid, "stat", ") ", 12)) * tick
}
