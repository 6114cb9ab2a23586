// Package collectortest runs the built collector for tests, on free loopback ports and a scratch folder.
package collectortest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/variables"
)

// Patience is how long a test waits for something that should be quick. It is no measure of speed.
const Patience = 60 * time.Second

// Root returns the root of the repository.
func Root(t testing.TB) string {
	folder, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(folder, "builder-config.yaml")); err == nil {
			if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
				return folder
			}
		}
		require.NotEqual(t, folder, filepath.Dir(folder), "not inside the repository")
		folder = filepath.Dir(folder)
	}
}

// Binary returns the path of a built program, which `make build` must have made.
func Binary(t testing.TB, name string) string {
	path := filepath.Join(Root(t), "bin", name)
	// Go's test cache notices a change of any file that a test has looked at.
	_, err := os.Stat(path)
	require.NoError(t, err, "run `make build` first")
	return path
}

// Collector is a collector process. Change its exported members before Start.
type Collector struct {
	// Command is the program and its arguments.
	Command []string
	// Env holds the OBS_* variables, and any others to set.
	Env map[string]string
	// Dir is the working folder, if not the test's.
	Dir string

	t       testing.TB
	client  *http.Client
	logPath string
	process *os.Process
	exited  chan struct{}
	exitErr error
	// logged is the length of the log before this process, and ready is when it had started.
	logged int
	ready  time.Time
}

// New returns a collector with the shipped config that has not been started. It keeps all days.
func New(t testing.TB) *Collector {
	scratch := t.TempDir()
	c := &Collector{
		Command: []string{Binary(t, "otelcol-genai"), "--config", filepath.Join(Root(t), "config.yaml")},
		Env:     map[string]string{"OBS_DATA_DIR": filepath.Join(scratch, "data"), "OBS_RETAIN_DAYS": "0"},
		t:       t, logPath: filepath.Join(scratch, "log"),
		client: &http.Client{Timeout: Patience, Transport: &http.Transport{}},
	}
	for _, name := range variables.Listeners {
		c.Env[name] = FreeAddress(t)
	}
	t.Cleanup(func() {
		c.Kill()
		c.client.CloseIdleConnections()
		if log := c.Log(); t.Failed() {
			t.Logf("the end of the collector's log:\n%s", log[max(len(log)-4000, 0):])
		}
	})
	return c
}

// Start starts a collector with the shipped config. Each pair of arguments sets a variable.
func Start(t testing.TB, env ...string) *Collector {
	c := New(t)
	for i := 0; i+1 < len(env); i += 2 {
		c.Env[env[i]] = env[i+1]
	}
	c.Start()
	return c
}

// Launch starts the process without waiting for it.
func (c *Collector) Launch() {
	log, err := os.OpenFile(c.logPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	require.NoError(c.t, err)
	defer log.Close()
	c.logged = len(c.Log())
	cmd := exec.Command(c.Command[0], c.Command[1:]...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = c.Dir, os.Environ(), log, log
	for name, value := range c.Env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	EndWithParent(cmd)
	require.NoError(c.t, cmd.Start())
	exited := make(chan struct{})
	c.process, c.exited = cmd.Process, exited
	go func() {
		c.exitErr = cmd.Wait()
		close(exited)
	}()
}

// Start starts the process, and waits until all its components have started.
func (c *Collector) Start() {
	c.Launch()
	for deadline := time.Now().Add(Patience); time.Now().Before(deadline); {
		if c.hasSaidReady() {
			c.ready = time.Now()
			return
		}
		select {
		case <-c.exited:
			require.FailNow(c.t, "the collector exited at start", c.Log())
		case <-time.After(20 * time.Millisecond):
		}
	}
	require.FailNow(c.t, "the collector did not start", c.Log())
}

func (c *Collector) hasSaidReady() bool {
	return strings.Contains(c.Log()[c.logged:], "Everything is ready")
}

// signalGrace is how long after it is ready a collector is given to start handling signals.
const signalGrace = 500 * time.Millisecond

// Wait waits for the process to exit, and returns its error.
func (c *Collector) Wait() error {
	select {
	case <-c.exited:
	case <-time.After(Patience):
		require.FailNow(c.t, "the collector did not exit", c.Log())
	}
	return c.exitErr
}

// Signal sends the process a signal.
func (c *Collector) Signal(signal os.Signal) {
	// The Collector takes requests a moment before it handles signals, and says nothing once it does.
	time.Sleep(time.Until(c.ready.Add(signalGrace)))
	require.NoError(c.t, c.process.Signal(signal))
}

// Stop shuts the collector down in good order.
func (c *Collector) Stop() {
	c.Signal(syscall.SIGTERM)
	require.NoError(c.t, c.Wait(), c.Log())
}

// Kill ends the process with SIGKILL.
func (c *Collector) Kill() {
	if c.process != nil {
		_ = c.process.Kill() // it may have exited already
		<-c.exited
	}
}

// PID returns the id of the process.
func (c *Collector) PID() int { return c.process.Pid }

// Log returns all that the collector has printed.
func (c *Collector) Log() string {
	log, _ := os.ReadFile(c.logPath) // there is none before the first start
	return string(log)
}

// DataDir returns the data folder.
func (c *Collector) DataDir() string { return c.Env["OBS_DATA_DIR"] }

// URL returns the address of a path on the listener that a variable names, such as OBS_DASHBOARD.
func (c *Collector) URL(variable, path string) string { return "http://" + c.Env[variable] + path }

// Do sends a request, and returns the status and body of the reply.
func (c *Collector) Do(method, url, contentType string, body []byte) (int, []byte, error) {
	request, err := http.NewRequest(method, url, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Content-Type", contentType)
	reply, err := c.client.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer reply.Body.Close()
	data, err := io.ReadAll(reply.Body)
	return reply.StatusCode, data, err
}

// Post sends one OTLP protobuf request for a signal, once.
func (c *Collector) Post(signal string, body []byte) (int, []byte, error) {
	return c.Do(http.MethodPost, c.URL("OBS_OTLP_HTTP", "/v1/"+signal), "application/x-protobuf", body)
}

// Send sends ptrace.Traces, plog.Logs or pmetric.Metrics, and requires that they are acknowledged.
func (c *Collector) Send(data any) {
	var (
		signal string
		body   []byte
		err    error
	)
	switch data := data.(type) {
	case ptrace.Traces:
		signal = "traces"
		body, err = (&ptrace.ProtoMarshaler{}).MarshalTraces(data)
	case plog.Logs:
		signal = "logs"
		body, err = (&plog.ProtoMarshaler{}).MarshalLogs(data)
	case pmetric.Metrics:
		signal = "metrics"
		body, err = (&pmetric.ProtoMarshaler{}).MarshalMetrics(data)
	}
	require.NoError(c.t, err)
	status, reply, err := c.Post(signal, body)
	require.NoError(c.t, err)
	require.Equal(c.t, http.StatusOK, status, "%s", reply)
}

// API returns the reply of a route under /api/v1, or nil for any status but 200.
func (c *Collector) API(path string) map[string]any {
	status, body, err := c.Do(http.MethodGet, c.URL("OBS_DASHBOARD", "/api/v1"+path), "", nil)
	var reply map[string]any
	if err != nil || status != http.StatusOK || json.Unmarshal(body, &reply) != nil {
		return nil
	}
	return reply
}
