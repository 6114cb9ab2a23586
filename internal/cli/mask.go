package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/confmap/provider/envprovider"
	"go.opentelemetry.io/collector/confmap/provider/yamlprovider"
	"go.yaml.in/yaml/v3"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
)

// maxMaskedBytes is as much as the collector takes in one request.
const maxMaskedBytes = 64 << 20

func (a *app) maskCommand() *cobra.Command {
	var configFile, processor, key string
	command := &cobra.Command{
		Use:   "mask [TEXT]",
		Short: "Show what masking makes of a text, and why",
		Long: `Show what masking makes of a text, and why. The text is the argument, or standard input.

The masked text goes to standard output, and the reasons to standard error. No collector is needed, and nothing is sent
or stored. Size limits and content policies are not applied.`,
		Example: `  genaictl mask 'my password is Tern-4417'
  genaictl mask --config config.yaml < prompt.txt
  genaictl mask --key user.phone 212-555-0147`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			masker, mode, err := maskerOf(command.Context(), configFile, processor)
			if err != nil {
				return err
			}
			text, err := a.textToMask(args)
			if err != nil {
				return err
			}
			masked, findings := masker.Explain(key, text, mode)
			return a.printMasked(masked, placed(text, findings))
		},
	}
	command.Flags().StringVar(&configFile, "config", "", "use the detectors, patterns and exceptions of this collector config `file`")
	command.Flags().StringVar(&processor, "processor", "masking", "the processor's `id` in that file")
	command.Flags().StringVar(&key, "key", "", "take the text for the value of an attribute of this `name`")
	return command
}

func (a *app) textToMask(args []string) (string, error) {
	if len(args) > 0 {
		return args[0], nil
	}
	if isTerminal(a.stdin) {
		a.warn("type or paste the text, then press Ctrl-D")
	}
	text, err := io.ReadAll(io.LimitReader(a.stdin, maxMaskedBytes+1))
	if len(text) > maxMaskedBytes {
		return "", fmt.Errorf("the text is over %d MiB; mask it in parts", maxMaskedBytes>>20)
	}
	return string(text), err
}

// maskingSettings are the settings of the masking processor that decide what is found.
type maskingSettings struct {
	KeepMedia bool            `mapstructure:"keep_media"`
	Detectors map[string]bool `mapstructure:"detectors"`
	Patterns  []mask.Pattern  `mapstructure:"patterns"`
	Literals  []string        `mapstructure:"literals_from_env"`
	Allow     struct {
		Values   []string `mapstructure:"values"`
		Patterns []string `mapstructure:"patterns"`
	} `mapstructure:"allow"`
}

func maskerOf(ctx context.Context, configFile, processor string) (*mask.Masker, mask.Mode, error) {
	var settings maskingSettings
	if configFile != "" {
		if err := settings.read(ctx, configFile, processor); err != nil {
			return nil, 0, fmt.Errorf("%s: %w", configFile, err)
		}
	}
	literals, err := mask.LiteralsFromEnv(settings.Literals)
	if err != nil {
		return nil, 0, err
	}
	mode := mask.ModeSensitive
	if !settings.KeepMedia {
		mode |= mask.ModeMedia
	}
	masker, err := mask.New(mask.Config{
		Detectors: settings.Detectors, Patterns: settings.Patterns, Literals: literals,
		AllowedValues: settings.Allow.Values, AllowedPatterns: settings.Allow.Patterns,
	})
	return masker, mode, err
}

// read expands variables in the processor's own settings only, so that the rest of the file needs none to be set.
func (s *maskingSettings) read(ctx context.Context, path, processor string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var file struct{ Processors map[string]map[string]any }
	if err := yaml.Unmarshal(text, &file); err != nil {
		return err
	}
	section, ok := file.Processors[processor]
	if !ok {
		return fmt.Errorf("it has no processor %q; name yours with --processor", processor)
	}
	if text, err = yaml.Marshal(section); err != nil {
		return err
	}
	resolver, err := confmap.NewResolver(confmap.ResolverSettings{
		URIs: []string{"yaml:" + string(text)}, DefaultScheme: "env",
		ProviderFactories: []confmap.ProviderFactory{yamlprovider.NewFactory(), envprovider.NewFactory()},
	})
	if err != nil {
		return err
	}
	settings, err := resolver.Resolve(ctx)
	if err != nil {
		return err
	}
	return settings.Unmarshal(s, confmap.WithIgnoreUnused())
}

// maskFinding has a finding's place in characters, counted from 1. It never holds the value.
type maskFinding struct {
	Line   int    `json:"line"`
	Column int    `json:"column"`
	Length int    `json:"length"`
	Kind   string `json:"kind"`
	Reason string `json:"reason"`
}

func placed(text string, findings []mask.Finding) []maskFinding {
	all := make([]maskFinding, len(findings))
	line, column, read := 1, 1, 0
	for i, f := range findings {
		for _, char := range text[read:f.Start] {
			if column++; char == '\n' {
				line, column = line+1, 1
			}
		}
		read = f.Start
		all[i] = maskFinding{line, column, utf8.RuneCountInString(text[f.Start:f.End]), f.Kind, f.Reason}
	}
	return all
}

func (a *app) printMasked(masked string, findings []maskFinding) error {
	if a.json {
		return a.printJSON(map[string]any{"masked": masked, "findings": findings})
	}
	if isTerminal(a.stdout) {
		masked = printable(masked)
	}
	if _, err := fmt.Fprintln(a.stdout, strings.TrimSuffix(masked, "\n")); err != nil {
		return err
	}
	if len(findings) == 0 {
		a.warn("nothing to mask")
		return nil
	}
	rows := make([][]string, len(findings))
	for i, f := range findings {
		rows[i] = []string{fmt.Sprintf("%d:%d", f.Line, f.Column), strconv.Itoa(f.Length), f.Kind, f.Reason}
	}
	return printTable(a.stderr, []column{{title: "AT"}, {title: "LENGTH", figure: true}, {title: "KIND"}, {title: "WHY"}}, rows)
}
