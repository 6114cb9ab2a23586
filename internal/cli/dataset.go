package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
)

func (a *app) datasetCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "dataset",
		Short: "Keep questions with their expected answers, for promptfoo or Pydantic Evals to run",
		Example: "  genaictl dataset add refunds --filter 'score.thumb:0' --expected '30 days'\n" +
			"  genaictl dataset export refunds --format promptfoo -o tests.json",
		Args: cobra.NoArgs,
	}
	command.AddCommand(a.datasetAddCommand(), a.datasetImportCommand(), a.datasetExportCommand(), a.datasetRemoveCommand())
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		var (
			raw   json.RawMessage
			reply struct {
				Datasets []struct {
					Name  string `json:"name"`
					Cases int    `json:"cases"`
				} `json:"datasets"`
			}
		)
		if err := d.get(ctx, "datasets", nil, &reply, &raw); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(raw)
		}
		var rows [][]string
		for _, listed := range reply.Datasets {
			rows = append(rows, []string{listed.Name, grouped(listed.Cases)})
		}
		return printTable(a.stdout, []column{{title: "DATASET"}, {title: "CASES", figure: true}}, rows)
	})
}

// changeDataset sends a change, and says what came of it.
func (a *app) changeDataset(ctx context.Context, d *dashboard, method, route string, query url.Values, body []byte) error {
	var (
		raw   json.RawMessage
		reply struct {
			Added    int `json:"added"`
			Replaced int `json:"replaced"`
			Skipped  int `json:"skipped"`
			Cut      int `json:"cut"`
			Removed  int `json:"removed"`
		}
	)
	answer, err := d.do(ctx, method, route, query, body)
	if err == nil {
		err = d.decode(answer, []any{&reply, &raw})
	}
	switch {
	case err != nil:
		return err
	case a.json:
		return a.printJSON(raw)
	case reply.Removed > 0:
		_, err = fmt.Fprintf(a.stdout, "Removed %s.\n", counted(reply.Removed, "case"))
		return err
	}
	if reply.Skipped > 0 {
		a.warn("passed over %s with no question", counted(reply.Skipped, "turn"))
	}
	if reply.Cut > 0 {
		a.warn("masking may have cut the question of %s", counted(reply.Cut, "turn"))
	}
	_, err = fmt.Fprintf(a.stdout, "Added %s, and updated %s.\n", counted(reply.Added, "case"), grouped(reply.Replaced))
	return err
}

func (a *app) datasetAddCommand() *cobra.Command {
	command := &cobra.Command{Use: "add NAME", Short: "Add the question of each selected turn", Args: cobra.ExactArgs(1)}
	selected := addSelection(command)
	expected := command.Flags().String("expected", "", "the `text` that a right answer has")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		query := selected.query()
		query.Set("dataset", args[0])
		body, _ := json.Marshal(map[string]string{"expected": *expected}) // strings cannot fail
		return a.changeDataset(ctx, d, http.MethodPost, "datasets/turns", query, body)
	})
}

func (a *app) datasetImportCommand() *cobra.Command {
	command := &cobra.Command{Use: "import NAME FILE", Short: "Add the cases of a file of JSON Lines or CSV", Args: cobra.ExactArgs(2)}
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		file, err := os.ReadFile(args[1])
		if err != nil {
			return err
		}
		return a.changeDataset(ctx, d, http.MethodPost, "datasets/import", url.Values{"dataset": {args[0]}}, file)
	})
}

func (a *app) datasetExportCommand() *cobra.Command {
	command := &cobra.Command{Use: "export NAME", Short: "Write a dataset for another tool", Args: cobra.ExactArgs(1)}
	format := command.Flags().String("format", "", "promptfoo, pydantic, jsonl or csv (default: csv for such an output, or jsonl)")
	output := command.Flags().StringP("output", "o", "", "write to this `file`, which appears only when it is whole")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		if *format == "" && strings.EqualFold(filepath.Ext(*output), ".csv") {
			*format = "csv"
		}
		return a.writeOutput(*output, func(out io.Writer, bar *progress) error {
			return download(ctx, d, "datasets/export", url.Values{"dataset": {args[0]}, "format": {*format}}, out, bar)
		})
	})
}

func (a *app) datasetRemoveCommand() *cobra.Command {
	command := &cobra.Command{Use: "remove NAME [CASE]", Short: "Remove one case, or a whole dataset", Args: cobra.RangeArgs(1, 2)}
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		return a.changeDataset(ctx, d, http.MethodDelete, "datasets/cases", url.Values{"dataset": {args[0]}, "id": args[1:]}, nil)
	})
}
