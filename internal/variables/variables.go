// Package variables reads the OBS_* environment variables as people type them.
package variables

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Prefix begins the name of each variable of ours.
const Prefix = "OBS_"

// Listeners are the variables that give an address to listen on.
var Listeners = []string{"OBS_OTLP_GRPC", "OBS_OTLP_HTTP", "OBS_DASHBOARD", "OBS_METRICS", "OBS_TELEMETRY"}

// readers holds the other variables that are more than any text. A reader's error continues "NAME is VALUE: ".
var readers = map[string]func(text string) (any, error){
	"OBS_DATA_DIR":            readFolder,
	"OBS_RETAIN_DAYS":         readDays,
	"OBS_RETAIN_CONTENT_DAYS": readDays,
	"OBS_PERSIST":             readSwitch,
	"OBS_FINDINGS":            readSwitch,
	"OBS_RING_CAPACITY":       readCapacity,
	"OBS_MAX_SPANS":           readCount,
	"OBS_MAX_CONTENT_BYTES":   readBytes,
	"OBS_LOG_FORMAT":          readLogFormat,
}

// Read returns the string, int or bool that a variable's text stands for, or nil if it may be any text.
func Read(name, text string) (any, error) {
	read := readers[name]
	if slices.Contains(Listeners, name) {
		read = readAddress
	}
	if read == nil {
		return nil, nil
	}
	// Docker's env files keep quotes, and those from Windows a carriage return.
	value, err := read(unquote(strings.TrimSpace(text)))
	if err != nil {
		return nil, fmt.Errorf("%s is %q: %w", name, text, err)
	}
	return value, nil
}

// DataDir returns the data folder of the shipped config.
func DataDir() (string, error) {
	folder, err := Read("OBS_DATA_DIR", cmp.Or(strings.TrimSpace(os.Getenv("OBS_DATA_DIR")), "data"))
	if err != nil {
		return "", err
	}
	return folder.(string), nil
}

func unquote(text string) string {
	if last := len(text) - 1; last > 0 && text[0] == text[last] && (text[0] == '"' || text[0] == '\'') {
		return text[1:last]
	}
	return text
}

func readAddress(text string) (any, error) {
	if strings.HasPrefix(text, "unix:") || strings.IndexAny(text, "/.@") == 0 {
		return text, nil // a socket's path, for a config that sets the transport
	}
	address := strings.TrimSuffix(strings.TrimPrefix(text, "http://"), "/")
	if _, err := strconv.ParseUint(address, 10, 16); err == nil {
		return "localhost:" + address, nil
	}
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	if err != nil || port == "" {
		return nil, errors.New("give a host and a port, such as localhost:4318")
	}
	return address, nil
}

func readFolder(text string) (any, error) {
	if text == "" {
		return nil, errors.New("give a folder, such as ./data")
	}
	rest, inHome := strings.CutPrefix(text, "~")
	if !inHome || rest != "" && !os.IsPathSeparator(rest[0]) {
		return text, nil
	}
	if _, err := os.Stat(text); err == nil {
		return text, nil // history in a folder that is really named ~ stays in sight
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return nil, fmt.Errorf("give the whole path, since %w", err)
	}
	return filepath.Join(home, rest), nil
}

func readDays(text string) (any, error) {
	number := strings.ToLower(text)
	for _, unit := range []string{"days", "day", "d"} {
		if before, ok := strings.CutSuffix(number, unit); ok {
			number = strings.TrimSpace(before)
			break
		}
	}
	days, err := readCount(number)
	if err != nil {
		return nil, errors.New("give a whole number of days, such as 30, or 0 to keep all")
	}
	return days, nil
}

// readCount takes 030 for thirty, where YAML would read an octal number.
func readCount(text string) (any, error) {
	count, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || count < 0 || count > 1<<53 || count != math.Trunc(count) {
		return nil, errors.New("give a whole number, such as 4096")
	}
	return int(count), nil
}

func readCapacity(text string) (any, error) {
	count, err := readCount(text)
	if count == 0 {
		return nil, errors.New("give 1 or more, such as 2000")
	}
	return count, err
}

var byteUnits = map[string]int{"": 1, "b": 1, "k": 1 << 10, "kb": 1 << 10, "kib": 1 << 10, "m": 1 << 20, "mb": 1 << 20, "mib": 1 << 20}

func readBytes(text string) (any, error) {
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	unit, isUnit := byteUnits[strings.ToLower(text[len(number):])]
	count, err := readCount(strings.TrimSpace(number))
	if err != nil || !isUnit || count.(int) > math.MaxInt/unit {
		return nil, errors.New("give a whole number of bytes, or a size such as 64KiB")
	}
	return count.(int) * unit, nil
}

func readSwitch(text string) (any, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "y", "on", "1":
		return true, nil
	case "false", "no", "n", "off", "0":
		return false, nil
	}
	return nil, errors.New("give true or false")
}

func readLogFormat(text string) (any, error) {
	switch format := strings.ToLower(text); format {
	case "console", "json":
		return format, nil
	}
	return nil, errors.New("give console or json")
}
