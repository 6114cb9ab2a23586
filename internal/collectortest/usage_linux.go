package collectortest

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/stretchr/testify/require"
)

// fieldAfter returns the nth number after a marker in one of the process's files under /proc.
func (c *Collector) fieldAfter(file, marker string, n int) float64 {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", c.PID(), file))
	require.NoError(c.t, err)
	_, rest, _ := strings.Cut(string(data), marker)
	number, err := strconv.ParseFloat(strings.Fields(rest)[n], 64)
	require.NoError(c.t, err)
	return number
}

// PeakMB returns the most memory that the process has had resident, in MiB.
func (c *Collector) PeakMB() float64 { return c.fieldAfter("status", "VmHWM:", 0) / 1024 }

// ResidentMB returns the memory that the process has resident now, in MiB.
func (c *Collector) ResidentMB() float64 { return c.fieldAfter("status", "VmRSS:", 0) / 1024 }

// CPU returns the user and system time that the process has used.
func (c *Collector) CPU() time.Duration {
	const tick = 10 * time.Millisecond
	return time.Duration(c.fieldAfter("stat", ") ", 11)+c.fieldAfter("stat", ") ", 12)) * tick
}
