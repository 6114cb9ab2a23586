package cli

import (
	"cmp"
	"errors"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

var filterFlags = []struct{ flag, parameter, usage string }{
	{"from", "from", "from this `time`: a date, RFC 3339, or a time ago such as 15m or 7d"},
	{"to", "to", "before this `time`"},
	{"search", "q", "only turns with this `text` in their ids, names or content"},
	{"status", "status", "only turns with this `status`: ok, error, cancelled, running or incomplete"},
	{"service", "service", "only this service `name`"},
	{"provider", "provider", "only this provider `name`"},
	{"model", "model", "only this model `name`"},
	{"tool", "tool", "only this tool `name`"},
	{"mcp-server", "mcp_server", "only this MCP server `name`"},
	{"conversation", "conversation_id", "only this conversation `id`"},
	{"user", "user_id", "only this user `id`"},
	{"tenant", "tenant_id", "only this tenant `id`"},
	{"api-key", "api_key", "only this API `key`, as the ledger shows it"},
}

// flagOf returns the flag that sets a parameter of the API, or "".
func flagOf(parameter string) string {
	for _, f := range filterFlags {
		if f.parameter == parameter {
			return "--" + f.flag
		}
	}
	return map[string]string{"sort": "--sort", "group_by": "--group-by", "signal": "--signals", "tz": "--tz"}[parameter]
}

// selection is the flags that choose turns, and the time zone that they are read and shown in.
type selection struct {
	command *cobra.Command
	zone    zoneFlag
}

func addSelection(command *cobra.Command) *selection {
	s := &selection{command: command}
	for _, f := range filterFlags {
		command.Flags().String(f.flag, "", f.usage)
	}
	s.zone.addTo(command)
	return s
}

func (s *selection) query() url.Values {
	query := url.Values{"tz": {s.zone.String()}}
	for _, f := range filterFlags {
		if flag := s.command.Flags().Lookup(f.flag); flag.Changed {
			query.Set(f.parameter, flag.Value.String())
		}
	}
	return query
}

// zoneFlag is a time zone that has a name which the API knows.
type zoneFlag struct{ *time.Location }

func (z *zoneFlag) addTo(command *cobra.Command) {
	link, _ := os.Readlink("/etc/localtime")
	name := cmp.Or(strings.TrimPrefix(os.Getenv("TZ"), ":"), link)
	if _, inFolder, ok := strings.Cut(name, "zoneinfo/"); ok {
		name = inFolder
	}
	if z.Set(name) != nil {
		z.Location = time.UTC
	}
	command.Flags().Var(z, "tz", "the time zone of dates and times, such as Europe/Paris")
}

func (*zoneFlag) Type() string { return "zone" }

func (z *zoneFlag) Set(name string) error {
	location, err := time.LoadLocation(name)
	if err != nil || location == time.Local {
		return errors.New("not an IANA time zone, such as Europe/Paris or UTC")
	}
	z.Location = location
	return nil
}
