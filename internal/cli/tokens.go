package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

type token struct {
	ID       string    `json:"id"`
	Name     string    `json:"name"`
	Use      string    `json:"use"`
	Role     string    `json:"role"`
	Tenants  []string  `json:"tenants"`
	Services []string  `json:"services"`
	Tenant   string    `json:"tenant"`
	Expires  time.Time `json:"expires"`
	Expired  bool      `json:"expired"`
	By       string    `json:"created_by"`
	Secret   string    `json:"secret"`
}

func (t *token) allows() string {
	if t.Use == "send" {
		return "sends as " + cmp.Or(t.Tenant, "any tenant")
	}
	text := t.Role
	if len(t.Tenants) > 0 {
		text += " of tenants " + strings.Join(t.Tenants, ", ")
	}
	if len(t.Services) > 0 {
		text += " in services " + strings.Join(t.Services, ", ")
	}
	return text
}

func (t *token) expiry() string {
	switch {
	case t.Expired:
		return "expired"
	case t.Expires.IsZero():
		return "never"
	}
	return t.Expires.UTC().Format("2006-01-02 15:04 UTC")
}

func (a *app) tokensCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "tokens",
		Short: "List, make and revoke the tokens of scripts and senders",
		Args:  cobra.NoArgs,
	}
	list := &cobra.Command{Use: "list", Short: "List the tokens, newest first", Args: cobra.NoArgs}
	command.AddCommand(a.withDashboard(list, a.listTokens), a.createTokenCommand(), a.revokeTokenCommand())
	return a.withDashboard(command, a.listTokens)
}

func (a *app) listTokens(ctx context.Context, d *dashboard, _ []string) error {
	var reply struct {
		Tokens []token `json:"tokens"`
	}
	var raw json.RawMessage
	if err := d.get(ctx, "tokens", nil, &reply, &raw); err != nil {
		return err
	}
	if a.json {
		return a.printJSON(raw)
	}
	var rows [][]string
	for _, t := range reply.Tokens {
		rows = append(rows, []string{t.ID, t.Name, t.allows(), t.expiry(), t.By})
	}
	return printTable(a.stdout, []column{{title: "ID"}, {title: "NAME"}, {title: "ALLOWS"}, {title: "EXPIRES"}, {title: "MADE BY"}}, rows)
}

func (a *app) createTokenCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "create NAME (--role ROLE | --send)",
		Short: "Make a token, and print it this once",
		Example: `  genaictl tokens create reports --role analyst --expires 90d
  genaictl tokens create acme-support --role viewer --tenant acme
  genaictl tokens create acme-app --send --tenant acme`,
		Args: cobra.ExactArgs(1),
	}
	flags := command.Flags()
	role := flags.String("role", "", "make a reading token with this `role`: analyst, viewer, editor or admin")
	send := flags.Bool("send", false, "make a sending token")
	tenants := flags.StringArray("tenant", nil, "a `tenant` that the token may read, or the one that it sends as")
	services := flags.StringArray("service", nil, "a `service` that the token may read")
	expires := flags.String("expires", "", "when the token ends: a date, RFC 3339, or a `time` from now such as 12h or 90d")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		request := map[string]any{"name": args[0], "expires": *expires}
		switch {
		case *send == (*role != ""):
			return usageError("give --role for a token that reads, or --send for one that sends")
		case flags.Changed("expires") && *expires == "":
			return usageError("--expires must not be empty")
		case !*send:
			request["use"], request["role"], request["tenants"], request["services"] = "read", *role, *tenants, *services
		case len(*tenants) > 1 || len(*services) > 0:
			return usageError("a sending token takes one --tenant, and no --service")
		default:
			request["use"] = "send"
			if len(*tenants) > 0 {
				request["tenant"] = (*tenants)[0]
			}
		}
		var made token
		var raw json.RawMessage
		if err := d.post(ctx, "tokens", request, &made, &raw); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(raw)
		}
		a.warn("made the token %s: %s, expires %s. It is shown only now.", made.ID, made.allows(), made.expiry())
		_, err := fmt.Fprintln(a.stdout, printable(made.Secret))
		return err
	})
}

func (a *app) revokeTokenCommand() *cobra.Command {
	command := &cobra.Command{Use: "revoke ID", Short: "End a token, and its open streams", Args: cobra.ExactArgs(1)}
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		body, err := d.do(ctx, http.MethodDelete, "tokens", url.Values{"id": {args[0]}}, nil)
		if err != nil {
			return err
		}
		var raw json.RawMessage
		if err := d.decode(body, []any{&raw}); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(raw)
		}
		_, err = fmt.Fprintln(a.stdout, "Revoked.")
		return err
	})
}
