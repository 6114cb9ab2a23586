// Command notices prints the licences and notices of all that some programs include.
//
// Usage, from the root of the repository: go run ./tools/notices [-platform OS/ARCH] [-add NAME=FILE]... PACKAGE...
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// The parts that are not Go: the UI's bundle writes its own list, and the price catalogue is data.
var included = map[string]string{
	"The dashboard's pages":           "extension/dashboardextension/web/dist/assets/licenses.txt",
	"The dashboard's font and charts": "extension/dashboardextension/web/dist/assets/notices.txt",
	"genai-prices":                    "internal/pricing/catalogue.license",
}

var noticeName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|copyright|notice|patents)([-_.][\w.-]*)?$`)

func main() {
	platform := flag.String("platform", runtime.GOOS+"/"+runtime.GOARCH, "what the programs are built for")
	flag.Func("add", "one more part, as `NAME=FILE`", func(part string) error {
		name, file, _ := strings.Cut(part, "=")
		included[name] = file
		return nil
	})
	flag.Parse()
	files, err := goNotices(*platform, flag.Args())
	if err == nil {
		maps.Copy(files, included)
		err = write(os.Stdout, files)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// goNotices returns the files of each linked module by their titles. A module without any is an error.
func goNotices(platform string, programs []string) (map[string]string, error) {
	const format = `{{if .Standard}}Go{{"\t"}}{{.Root}}{{"\t"}}{{.Root}}` +
		`{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Version}}{{"\t"}}{{.Module.Dir}}{{"\t"}}{{.Dir}}{{end}}`
	system, architecture, _ := strings.Cut(platform, "/")
	list := exec.Command("go", append([]string{"list", "-deps", "-f", format}, programs...)...)
	list.Env, list.Stderr = append(os.Environ(), "GOOS="+system, "GOARCH="+architecture, "CGO_ENABLED=0"), os.Stderr
	packages, err := list.Output()
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for line := range strings.Lines(string(packages)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		module, root, folder := fields[0], fields[1], fields[2]
		found := noticesAbove(folder, root)
		if len(found) == 0 {
			return nil, fmt.Errorf("%s has no licence file", module)
		}
		for _, file := range found {
			files[module+" "+filepath.ToSlash(file[len(root)+1:])] = file
		}
	}
	return files, nil
}

// noticesAbove also looks between a package and its module's root, where code that was copied in keeps its own licence.
func noticesAbove(folder, root string) (files []string) {
	for ; len(folder) >= len(root); folder = filepath.Dir(folder) {
		entries, _ := os.ReadDir(folder) // go list has just read it
		for _, entry := range entries {
			if !entry.IsDir() && noticeName.MatchString(entry.Name()) && filepath.Ext(entry.Name()) != ".go" {
				files = append(files, filepath.Join(folder, entry.Name()))
			}
		}
	}
	return files
}

// write gives each text once, beneath the titles of all who use it.
func write(out io.Writer, files map[string]string) error {
	var texts []string
	titles := map[string][]string{}
	for _, title := range slices.Sorted(maps.Keys(files)) {
		data, err := os.ReadFile(files[title])
		if err != nil {
			return err
		}
		text := strings.TrimSpace(string(data))
		if titles[text] == nil {
			texts = append(texts, text)
		}
		titles[text] = append(titles[text], title)
	}
	_, err := fmt.Fprintln(out, "These programs include the work of others, under the terms below.")
	for _, text := range texts {
		_, textErr := fmt.Fprintf(out, "\n%[1]s\n%[2]s\n%[1]s\n\n%[3]s\n", strings.Repeat("=", 80), strings.Join(titles[text], "\n"), text)
		err = errors.Join(err, textErr)
	}
	return err
}
