package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	widestCell = 72
	// unknown stands for a figure that nothing reported, which is not 0.
	unknown = "-"
)

type column struct {
	title  string
	figure bool
	// width is the least that the column takes.
	width int
}

func printTable(out io.Writer, columns []column, rows [][]string) error {
	columns = slices.Clone(columns)
	rows = append([][]string{titlesOf(columns)}, rows...)
	for i := range columns {
		columns[i].width = 0
		for _, row := range rows {
			columns[i].width = max(columns[i].width, displayWidth(cellText(row[i])))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(formatRow(columns, row))
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func titlesOf(columns []column) []string {
	titles := make([]string, len(columns))
	for i, c := range columns {
		titles[i] = c.title
	}
	return titles
}

func cellText(text string) string { return shortened(oneLine(text), widestCell) }

func formatRow(columns []column, row []string) string {
	cells := make([]string, len(row))
	for i, text := range row {
		text = cellText(text)
		padding := strings.Repeat(" ", max(0, columns[i].width-displayWidth(text)))
		if cells[i] = text + padding; columns[i].figure {
			cells[i] = padding + text
		}
	}
	return strings.TrimRight(strings.Join(cells, "  "), " ") + "\n"
}

func grouped[Number int | int64](number Number) string {
	digits := strconv.FormatInt(int64(number), 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func counted[Number int | int64](number Number, noun string) string {
	if number != 1 {
		noun += "s"
	}
	return grouped(number) + " " + noun
}

func formatTokens(count *int64) string {
	if count == nil {
		return unknown
	}
	return grouped(*count)
}

// priced is the cost of a call, a turn or a total.
type priced struct {
	CostUSD       string `json:"cost_usd"`
	UnpricedCalls int64  `json:"unpriced_calls"`
	Approximate   []struct {
		Sentence string `json:"sentence"`
	} `json:"approximate"`
}

// cost marks with a plus a cost that leaves some calls out, and with a tilde one that is approximate.
func (p *priced) cost() string {
	switch {
	case p.CostUSD == "" && p.UnpricedCalls > 0:
		return "unpriced"
	case p.CostUSD == "":
		return unknown
	}
	text := "$" + p.CostUSD
	if len(p.Approximate) > 0 {
		text = "~" + text
	}
	if p.UnpricedCalls > 0 {
		text += "+"
	}
	return text
}

func formatDuration(ms float64) string {
	switch {
	case ms < 999.5:
		return fmt.Sprintf("%.0f ms", ms)
	case ms < 60_000:
		return fmt.Sprintf("%.1f s", ms/1000)
	}
	return (time.Duration(math.Round(ms/1000)) * time.Second).String()
}

func orUnknown(text string) string { return cmp.Or(text, unknown) }
