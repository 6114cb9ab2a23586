package cli

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/reconcile"
)

func (a *app) reconcileCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "reconcile FILE...",
		Short: "Hold a provider's bill against the ledger, and say why they differ",
		Long: `Hold a provider's bill against the ledger, by day and model, and say why they differ.

It reads the exports of costs and of usage of OpenAI, Anthropic and OpenRouter, and any CSV file with the columns
day, model and amount. Give costs and usage together where they are two files: tokens tell traffic from a rate.`,
		Example: "  genaictl reconcile costs.csv usage.csv\n  genaictl reconcile november.csv --provider azure --date-order dmy --apply",
		Args:    cobra.RangeArgs(1, reconcile.MaxFiles),
	}
	flags := command.Flags()
	options := map[string]*string{
		"provider":   flags.String("provider", "", "who sent the bill, where the file does not say"),
		"date_order": flags.String("date-order", "", "the `order` of a date such as 03/04/2026: dmy or mdy"),
		"decimal":    flags.String("decimal", "", "the decimal `sign` of a number such as 1,234: point or comma"),
		"tz":         flags.String("tz", "", "the time `zone` of the file's days (default UTC)"),
	}
	filters := flags.StringArray("filter", nil, "count only our calls for which these `terms` hold, such as environment:prod")
	apply := flags.Bool("apply", false, "save the overrides that are offered")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, paths []string) error {
		query := url.Values{"filter": *filters}
		for name, value := range options {
			if *value != "" {
				query.Set(name, *value)
			}
		}
		request, err := a.packFiles(paths)
		if err != nil {
			return err
		}
		body, err := d.do(ctx, http.MethodPost, "reconcile", query, request)
		if err != nil {
			return err
		}
		var report reconcile.Report
		var raw json.RawMessage
		if err := d.decode(body, []any{&report, &raw}); err != nil {
			return err
		}
		if a.json {
			err = a.printJSON(raw)
		} else {
			err = a.printReport(&report, *apply)
		}
		if err != nil || !*apply {
			return err
		}
		for _, offer := range report.Offers {
			if err := d.post(ctx, "pricing/overrides", offer.Override); err != nil {
				return fmt.Errorf("save the override of %s: %w", offer.Override.Model, err)
			}
		}
		a.warn("saved %s", counted(len(report.Offers), "override"))
		return nil
	})
}

func (a *app) packFiles(paths []string) ([]byte, error) {
	var files []reconcile.File
	for _, path := range paths {
		data, err := a.readWhole(path, reconcile.MaxFileBytes)
		if err != nil {
			return nil, err
		}
		if !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
			var packed bytes.Buffer
			writer := gzip.NewWriter(&packed)
			_, err := writer.Write(data)
			if err := errors.Join(err, writer.Close()); err != nil {
				return nil, err
			}
			data = packed.Bytes()
		}
		files = append(files, reconcile.File{Name: filepath.Base(path), Content: data})
	}
	return json.Marshal(map[string]any{"files": files})
}

func formatMoney(usd *reconcile.Money) string {
	switch {
	case usd == nil:
		return unknown
	case usd.IsNegative():
		return "-$" + usd.Abs().StringFixed(6)
	}
	return "$" + usd.StringFixed(6)
}

func reportRow(first string, row reconcile.Row, labels map[reconcile.Cause]string) []string {
	var causes []string
	for _, part := range row.Parts {
		if part.Cause != reconcile.CauseRounding {
			causes = append(causes, strings.ToLower(labels[part.Cause])+likely(part))
		}
	}
	ours := priced{CostUSD: row.Ours.StringFixed(6), UnpricedCalls: row.UnpricedCalls}
	return []string{first, row.Model, formatMoney(row.Billed), ours.cost(), formatMoney(row.Difference), strings.Join(causes, ", ")}
}

func likely(part reconcile.Part) string {
	if part.Inferred {
		return " (likely)"
	}
	return ""
}

func (a *app) printReport(report *reconcile.Report, applying bool) error {
	labels := map[reconcile.Cause]string{}
	for _, cause := range report.Causes {
		labels[cause.Cause] = cause.Label
	}
	var rows [][]string
	for _, row := range report.Days {
		rows = append(rows, reportRow(row.Day, row, labels))
	}
	for _, row := range report.Models {
		rows = append(rows, reportRow("all days", row, labels))
	}
	rows = append(rows, reportRow("TOTAL", report.Total, labels))
	columns := []column{
		{title: "DAY"}, {title: "MODEL"}, {title: "BILLED", figure: true}, {title: "OURS", figure: true},
		{title: "DIFFERENCE", figure: true}, {title: "CAUSE"},
	}
	if err := printTable(a.stdout, columns, rows); err != nil {
		return err
	}
	lines := []string{"", fmt.Sprintf("Read as %s, from %s to %s (%s).", strings.Join(report.Formats, " and "), report.FirstDay, report.LastDay, report.Zone)}
	for _, cause := range report.Causes {
		lines = append(lines, fmt.Sprintf("%s%s: %s, in %s.", cause.Label, likely(cause.Part), formatMoney(&cause.USD), strings.Join(cause.Models, ", ")), "  "+cause.Advice)
	}
	for _, offer := range report.Offers {
		override, err := json.Marshal(offer.Override)
		if err != nil {
			return err
		}
		lines = append(lines, offer.Reason+" The override:", "  "+string(override))
	}
	if len(report.Offers) > 0 && !applying {
		lines = append(lines, "Add --apply to save what is offered.")
	}
	for _, line := range append(lines, report.Notes...) {
		if _, err := fmt.Fprintln(a.stdout, printable(line)); err != nil {
			return err
		}
	}
	return nil
}
