package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

const (
	liveCatalogue     = "https://raw.githubusercontent.com/pydantic/genai-prices/main/prices/new_data/v2/data.json"
	maxCatalogueBytes = 16 << 20
	downloadTimeout   = 2 * time.Minute
	// shownChanges is how many models of each kind of change are printed.
	shownChanges = 20
)

type catalogueChange struct {
	Applied bool `json:"applied"`
	After   struct {
		Origin     string `json:"origin"`
		Version    string `json:"version"`
		ModelCount int    `json:"model_count"`
	} `json:"after"`
	Added   int           `json:"added"`
	Changed int           `json:"changed"`
	Removed int           `json:"removed"`
	Models  []modelChange `json:"models"`
	Effect  *struct {
		Days           int    `json:"days"`
		CostBefore     string `json:"cost_usd_before"`
		CostAfter      string `json:"cost_usd_after"`
		UnpricedBefore int64  `json:"unpriced_calls_before"`
		UnpricedAfter  int64  `json:"unpriced_calls_after"`
	} `json:"effect"`
}

type modelChange struct {
	Change   string         `json:"change"`
	Provider string         `json:"provider"`
	Model    string         `json:"model"`
	Before   map[string]any `json:"before"`
	After    map[string]any `json:"after"`
}

func (a *app) pricesCommand() *cobra.Command {
	prices := &cobra.Command{
		Use: "prices", Short: "Replace the catalogue of prices, with no restart", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usageError("say what to do: update or reset") },
	}
	dryRun := prices.PersistentFlags().Bool("dry-run", false, "only show what would change")
	update := &cobra.Command{
		Use:     "update PATH|URL",
		Short:   "Take a newer list of genai-prices, and show what changes",
		Example: "  genaictl prices update " + liveCatalogue,
		Args:    cobra.ExactArgs(1),
	}
	reset := &cobra.Command{Use: "reset", Short: "Go back to the built-in catalogue", Args: cobra.NoArgs}
	prices.AddCommand(
		a.withDashboard(update, func(ctx context.Context, d *dashboard, args []string) error {
			file, source, err := a.readCatalogue(ctx, args[0])
			if err != nil {
				return err
			}
			return a.changeCatalogue(ctx, d, http.MethodPost, url.Values{"source": {source}, "dry_run": {strconv.FormatBool(*dryRun)}}, file)
		}),
		a.withDashboard(reset, func(ctx context.Context, d *dashboard, _ []string) error {
			return a.changeCatalogue(ctx, d, http.MethodDelete, url.Values{"dry_run": {strconv.FormatBool(*dryRun)}}, nil)
		}),
	)
	return prices
}

// readCatalogue returns a file, and a name for it that holds no credentials.
func (a *app) readCatalogue(ctx context.Context, place string) (file []byte, source string, err error) {
	address, err := url.Parse(place)
	if err != nil || address.Scheme != "http" && address.Scheme != "https" {
		file, err = a.readWhole(place, maxCatalogueBytes)
		return file, filepath.Base(place), err
	}
	source = (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
	if file, err = a.download(ctx, place); err != nil {
		return nil, "", fmt.Errorf("read %s: %w", source, err)
	}
	return file, source, nil
}

// download uses a client of its own, so that the dashboard's credentials go nowhere else.
func (a *app) download(ctx context.Context, address string) ([]byte, error) {
	client, err := a.httpClient()
	if err != nil {
		return nil, err
	}
	defer client.CloseIdleConnections()
	client.CheckRedirect, client.Timeout = nil, downloadTimeout
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, failed.Err
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, errors.New("the server answered " + response.Status)
	}
	if strings.Contains(response.Header.Get("Content-Type"), "html") {
		return nil, errors.New("it is a web page: give the address of the raw file")
	}
	return readAtMost(response.Body, maxCatalogueBytes)
}

// readWhole reads a file, or standard input for "-".
func (a *app) readWhole(path string, limit int) ([]byte, error) {
	in := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	data, err := readAtMost(in, limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

func readAtMost(in io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(in, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("it is larger than %d MiB", limit>>20)
	}
	return data, err
}

func (a *app) changeCatalogue(ctx context.Context, d *dashboard, method string, query url.Values, file []byte) error {
	body, err := d.do(ctx, method, "pricing/catalogue", query, file)
	if err != nil {
		return err
	}
	var change catalogueChange
	var raw json.RawMessage
	if err := d.decode(body, []any{&change, &raw}); err != nil {
		return err
	}
	if a.json {
		return a.printJSON(raw)
	}
	if rows := change.rows(); len(rows) > 0 {
		columns := []column{{title: "CHANGE"}, {title: "PROVIDER"}, {title: "MODEL"}, {title: "USD FOR A MILLION TOKENS"}}
		if err := printTable(a.stdout, columns, rows); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(a.stdout, strings.Join(change.summary(), "\n"))
	return err
}

func (c *catalogueChange) rows() (rows [][]string) {
	for _, kind := range []string{"changed", "added", "removed"} {
		shown := 0
		for _, m := range c.Models {
			if m.Change == kind && shown < shownChanges {
				rows = append(rows, []string{kind, m.Provider, m.Model, m.rates()})
				shown++
			}
		}
	}
	return rows
}

// rates words the rates that differ.
func (m *modelChange) rates() string {
	const input = "input_per_million"
	var parts []string
	for _, name := range []string{input, "output_per_million", "cache_read_per_million", "cache_write_per_million", "per_request"} {
		before, _ := m.Before[name].(string)
		after, _ := m.After[name].(string)
		// A cache with no rate of its own has the input's.
		if strings.HasPrefix(name, "cache") && m.Before[name] == m.Before[input] && m.After[name] == m.After[input] {
			continue
		}
		label := strings.ReplaceAll(strings.TrimSuffix(name, "_per_million"), "_", " ")
		switch {
		case before == after:
		case m.Change == "changed":
			parts = append(parts, label+" "+orUnknown(before)+" → "+orUnknown(after))
		default:
			parts = append(parts, label+" "+before+after)
		}
	}
	if len(parts) == 0 && m.Change == "changed" {
		return "other dates, tiers or units"
	}
	return strings.Join(parts, ", ")
}

func (c *catalogueChange) summary() []string {
	lines := []string{fmt.Sprintf("Models: %s changed, %s added, %s removed.", grouped(c.Changed), grouped(c.Added), grouped(c.Removed))}
	if max(c.Changed, c.Added, c.Removed) > shownChanges {
		lines[0] += " --json lists more."
	}
	if e := c.Effect; e != nil {
		lines = append(lines, fmt.Sprintf("The last %d days: $%s → $%s, and %s → %s unpriced calls.",
			e.Days, e.CostBefore, e.CostAfter, grouped(e.UnpricedBefore), grouped(e.UnpricedAfter)))
	}
	isUpdate := c.After.Origin == "update"
	if isUpdate && c.Removed > c.Added {
		lines = append(lines, "This file drops more models than it adds, so it may be the older one. The live list is "+liveCatalogue)
	}
	switch {
	case !c.Applied:
		return append(lines, "Nothing was applied.")
	case isUpdate:
		return append(lines, "Applied: "+counted(c.After.ModelCount, "model")+". genaictl prices reset goes back to the built-in catalogue.")
	}
	return append(lines, "The built-in catalogue is in use: "+oneLine(c.After.Version)+".")
}
