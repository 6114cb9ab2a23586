package cli

import (
	"cmp"
	"errors"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

type filterFlag struct{ flag, parameter, usage string }

var filterFlags = append([]filterFlag{
	{"from", "from", "from this `time`: a date, RFC 3339, or a time ago such as 15m or 7d"},
	{"to", "to", "before this `time`"},
	{"filter", "filter", "only turns for which these `terms` hold, such as 'environment:prod -status:ok cost_usd>0.5'"},
	{"search", "q", "only turns with this `text` in their ids, names or content"},
}, fieldFlags()...)

func fieldFlags() (flags []filterFlag) {
	for _, field := range store.FieldsWhere(func(f *store.Field) bool { return f.Flag != "" }) {
		usage := "only turns whose " + string(field.Name) + " is this `value`"
		if field.Choices != nil {
			usage += ": " + strings.Join(field.Choices, ", ")
		}
		flags = append(flags, filterFlag{field.Flag, string(field.Name), usage})
	}
	return flags
}

// flagOf returns the flag that sets a parameter of the API, or "".
func flagOf(parameter string) string {
	for _, f := range filterFlags {
		if f.parameter == parameter {
			return "--" + f.flag
		}
	}
	return map[string]string{
		"sort": "--sort", "group_by": "--group-by", "signal": "--signals", "tz": "--tz", "date_order": "--date-order", "decimal": "--decimal",
		"a": "--a", "b": "--b", "a_from": "--a-from", "a_to": "--a-to", "b_from": "--b-from", "b_to": "--b-to",
	}[parameter]
}

// selection is the flags that choose turns, and the time zone that they are read and shown in.
type selection struct {
	command *cobra.Command
	zone    zoneFlag
}

func addSelection(command *cobra.Command) *selection {
	s := &selection{command: command}
	for _, f := range filterFlags {
		if f.flag == "filter" { // a second one must narrow the first, not replace it
			command.Flags().StringArray(f.flag, nil, f.usage)
		} else {
			command.Flags().String(f.flag, "", f.usage)
		}
	}
	s.zone.addTo(command)
	return s
}

func (s *selection) query() url.Values {
	query := url.Values{"tz": {s.zone.String()}}
	for _, f := range filterFlags {
		flag := s.command.Flags().Lookup(f.flag)
		if many, ok := flag.Value.(interface{ GetSlice() []string }); ok && flag.Changed {
			query[f.parameter] = many.GetSlice()
		} else if flag.Changed {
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

// cutTurns is the number of turns about whose attributes an answer may be wrong.
type cutTurns struct {
	CutTurns int64 `json:"cut_turns"`
}

func (c cutTurns) describeCut() string {
	return "This may be wrong about " + counted(c.CutTurns, "turn") + " with more attributes than are kept. The filter attributes_cut:true lists them."
}
