package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

const maxErrorBytes = 16 << 10

// dashboardFlags say where the API is, and how to be let in.
type dashboardFlags struct {
	address, token, basicAuth string
	headers                   []string
}

func (f *dashboardFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.address, "dashboard", "", "the dashboard's `address` (default $OBS_DASHBOARD, or localhost:4319)")
	flags.StringVar(&f.token, "token", "", "a bearer `token` (default $GENAICTL_TOKEN)")
	flags.StringVar(&f.basicAuth, "basic-auth", "", "`user:password` (default $GENAICTL_BASIC_AUTH)")
	flags.StringArrayVarP(&f.headers, "header", "H", nil, "a `\"Name: value\"` to send with each request")
}

// dashboard is a client of the dashboard's API.
type dashboard struct {
	client *http.Client
	root   *url.URL
	header http.Header
	// notes takes what a reply says beside its body.
	notes io.Writer
}

// withDashboard gives a command the flags of the dashboard, and runs it with a client.
func (a *app) withDashboard(command *cobra.Command, run func(context.Context, *dashboard, []string) error) *cobra.Command {
	var f dashboardFlags
	f.addTo(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		d, err := a.dashboard(f)
		if err != nil {
			return err
		}
		defer d.client.CloseIdleConnections()
		return run(command.Context(), d, args)
	}
	return command
}

func (a *app) dashboard(f dashboardFlags) (*dashboard, error) {
	root, err := parseAddress("--dashboard or OBS_DASHBOARD", cmp.Or(f.address, os.Getenv("OBS_DASHBOARD"), "localhost:4319"), "/api/v1")
	if err != nil {
		return nil, err
	}
	header, err := parseHeaders(f.headers)
	if err != nil {
		return nil, err
	}
	if f.token == "" && f.basicAuth == "" {
		f.token, f.basicAuth = os.Getenv("GENAICTL_TOKEN"), os.Getenv("GENAICTL_BASIC_AUTH")
	}
	switch user, password, paired := strings.Cut(f.basicAuth, ":"); {
	case f.token != "" && f.basicAuth != "":
		return nil, usageError("give a token or basic auth, not both")
	case f.token != "":
		header.Set("Authorization", "Bearer "+strings.TrimSpace(f.token))
	case paired:
		(&http.Request{Header: header}).SetBasicAuth(user, password)
	case f.basicAuth != "":
		return nil, usageError("--basic-auth must be user:password")
	}
	client, err := a.httpClient()
	return &dashboard{client, root, header, a.stderr}, err
}

// refusal is a reply that is not a success.
type refusal struct {
	code    int
	message string
}

func (r *refusal) Error() string { return r.message }

// open returns the body of a successful GET.
func (d *dashboard) open(ctx context.Context, path string, query url.Values) (io.ReadCloser, error) {
	return d.do(ctx, http.MethodGet, path, query, nil)
}

func (d *dashboard) do(ctx context.Context, method, path string, query url.Values, body []byte) (io.ReadCloser, error) {
	target := d.root.JoinPath("api/v1", path)
	target.RawQuery = query.Encode()
	request, err := http.NewRequestWithContext(ctx, method, target.String(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = d.header.Clone()
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := d.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("no answer from %s: %w (is the collector running, and --dashboard or OBS_DASHBOARD right?)", d.root.Redacted(), failed.Err)
	}
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK && !strings.Contains(response.Header.Get("Content-Type"), "html") {
		if turns, err := strconv.ParseInt(response.Header.Get("Cut-Turns"), 10, 64); err == nil {
			fmt.Fprintln(d.notes, cutTurns{turns}.describeCut())
		}
		return response.Body, nil
	}
	defer response.Body.Close()
	var reply struct {
		Error string `json:"error"`
		Field string `json:"field"`
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, maxErrorBytes)).Decode(&reply) // A proxy's reply has no message.
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		reply.Error = d.root.Redacted() + " wants valid credentials: give --token or --basic-auth"
	case response.StatusCode == http.StatusBadRequest && flagOf(reply.Field) != "":
		return nil, usageError(flagOf(reply.Field) + " " + strings.TrimPrefix(reply.Error, reply.Field+" "))
	case reply.Error == "":
		reply.Error = fmt.Sprintf("%s answered %s, and not as the dashboard's API does", d.root.Redacted(), response.Status)
	}
	return nil, &refusal{response.StatusCode, reply.Error}
}

// get decodes a reply into each of the targets.
func (d *dashboard) get(ctx context.Context, path string, query url.Values, targets ...any) error {
	body, err := d.open(ctx, path, query)
	if err != nil {
		return err
	}
	return d.decode(body, targets)
}

// post sends a value as JSON, and decodes the reply into each of the targets.
func (d *dashboard) post(ctx context.Context, path string, value any, targets ...any) error {
	request, err := json.Marshal(value)
	if err != nil {
		return err
	}
	body, err := d.do(ctx, http.MethodPost, path, nil, request)
	if err != nil {
		return err
	}
	return d.decode(body, targets)
}

func (d *dashboard) decode(body io.ReadCloser, targets []any) error {
	defer body.Close()
	reply, err := io.ReadAll(body)
	for _, target := range targets {
		if err == nil {
			err = json.Unmarshal(reply, target)
		}
	}
	if err != nil {
		return fmt.Errorf("read the reply of %s: %w", d.root.Redacted(), err)
	}
	return nil
}

// eachTurn visits the selected turns, page by page, up to a limit or, for 0, to the end.
func (d *dashboard) eachTurn(ctx context.Context, query url.Values, limit int, visit func(*turn, json.RawMessage) error) (cut cutTurns, _ error) {
	const largestPage = 1000
	query = maps.Clone(query)
	for left := cmp.Or(limit, math.MaxInt); left > 0; {
		query.Set("limit", strconv.Itoa(min(left, largestPage)))
		var page struct {
			Turns      []json.RawMessage `json:"turns"`
			NextCursor string            `json:"next_cursor"`
			cutTurns
		}
		if err := d.get(ctx, "turns", query, &page); err != nil {
			return cut, err
		}
		cut.CutTurns += page.CutTurns
		for _, raw := range page.Turns {
			var t turn
			if err := json.Unmarshal(raw, &t); err != nil {
				return cut, err
			}
			if err := visit(&t, raw); err != nil {
				return cut, err
			}
		}
		if left -= len(page.Turns); page.NextCursor == "" {
			break
		}
		query.Set("cursor", page.NextCursor)
	}
	return cut, nil
}
