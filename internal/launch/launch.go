// Package launch runs a collector that ocb generated. It adds what ocb has no setting for: the commit in the
// version, a default config, and advice when the start fails.
package launch

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/otelcol"

	"github.com/otelcolgenai/otelcol-genai/internal/gcpace"
	"github.com/otelcolgenai/otelcol-genai/internal/version"
)

const builtinConfig = "builtin:config"

// Run runs the command line, and prints its error.
func Run(settings otelcol.CollectorSettings) error {
	gcpace.Adapt()
	settings.BuildInfo.Version = version.String()
	// Windows' service handler reads os.Args too.
	os.Args = withDefaultConfig(os.Args)
	if isService, err := runService(settings); isService {
		return err
	}

	listeners := listeners{}
	providers := settings.ConfigProviderSettings.ResolverSettings.ProviderFactories
	for i, provider := range providers {
		providers[i] = listeners.watch(provider)
	}
	command := otelcol.NewCommand(settings)
	command.Long = settings.BuildInfo.Description + ".\n\nWith no --config it runs the config that is built in. To lay your own file over that:\n  " +
		settings.BuildInfo.Command + " --config " + builtinConfig + " --config mine.yaml"
	err := command.Execute()
	if err != nil {
		for _, line := range advice(err, listeners) {
			fmt.Fprintln(os.Stderr, line)
		}
	}
	return err
}

func withDefaultConfig(args []string) []string {
	namesConfig := func(arg string) bool { return arg == "--config" || strings.HasPrefix(arg, "--config=") }
	if len(args) == 0 || slices.ContainsFunc(args, namesConfig) {
		return args
	}
	if len(args) > 1 && !strings.HasPrefix(args[1], "-") && args[1] != "validate" && args[1] != "print-config" {
		return args // a command that takes no config
	}
	return append(args, "--config="+builtinConfig)
}

// advice goes by the text of errors, since the Collector does not export these.
func advice(err error, listeners listeners) []string {
	switch text := err.Error(); {
	case strings.Contains(text, "listen tcp"):
		return listeners.unusable()
	case strings.Contains(text, "no receiver configuration specified"), strings.Contains(text, "empty configuration file"):
		return []string{"If your file only changes the built-in config, put --config " + builtinConfig + " before it."}
	case strings.Contains(text, "middleware not found"), strings.Contains(text, "authenticator not found"):
		return []string{"Add it to service::extensions. A later file's list replaces an earlier one's, so it must name them all."}
	}
	return nil
}
