package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	otelcolgenai "github.com/otelcolgenai/otelcol-genai"
)

const configName = "config.yaml"

func (a *app) initCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write the collector's default config",
		Long:  "Write the collector's default config to config.yaml, to FILE, or for - to standard output.",
		Args:  cobra.MaximumNArgs(1),
	}
	force := command.Flags().Bool("force", false, "replace a file that is there")
	command.RunE = func(_ *cobra.Command, args []string) error {
		path := append(args, configName)[0]
		if path == "-" {
			_, err := io.WriteString(a.stdout, otelcolgenai.ShippedConfig)
			return err
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			path = filepath.Join(path, configName)
		}
		if err := writeConfig(path, *force); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(map[string]string{"config": path})
		}
		_, err := fmt.Fprintf(a.stdout, "Wrote %[1]s. Start the collector with:\n  otelcol-genai --config %[1]s\n", oneLine(path))
		return err
	}
	return command
}

func writeConfig(path string, replace bool) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	mode := os.O_EXCL
	if replace {
		mode = os.O_TRUNC
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is there already: give another name, or --force to replace it", path)
	}
	if err != nil {
		return err
	}
	_, err = file.WriteString(otelcolgenai.ShippedConfig)
	return errors.Join(err, file.Close())
}
