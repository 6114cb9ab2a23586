// Package enginetest runs real ClickHouse and Kafka on loopback for tests, from tools/engines, or finds
// the servers that TEST_CLICKHOUSE and TEST_KAFKA name.
package enginetest

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// Patience is how long a test waits for an engine. It is no measure of speed.
const Patience = 5 * time.Minute

// WithoutJIT are ClickHouse settings for tests that ask hundreds of queries of a few rows, where compiling them to machine
// code takes a quarter of the time. The cluster's own tests keep it on.
var WithoutJIT = map[string]string{"compile_expressions": "0", "compile_aggregate_expressions": "0"}

// Engine is a server. It stops with the test, or with the test's process.
type Engine struct {
	Address string

	t       testing.TB
	command []string
	logPath string
	process *os.Process
	exited  chan struct{}
}

func newEngine(t testing.TB, variable string) (e *Engine, folder string) {
	if address := os.Getenv(variable); address != "" {
		return &Engine{Address: address, t: t}, ""
	}
	if os.Getenv("TEST_CLUSTER") == "" {
		t.Skipf("run `make test-cluster`, or name a server in %s", variable)
	}
	folder = t.TempDir()
	e = &Engine{Address: collectortest.FreeAddress(t), t: t, logPath: filepath.Join(folder, "log")}
	t.Cleanup(func() {
		if e.Kill(); t.Failed() {
			t.Logf("the end of the log of %s:\n%s", e.command[0], e.log())
		}
	})
	return e, folder
}

func tool(t testing.TB, path string) string {
	return filepath.Join(collectortest.Root(t), "tools", "engines", path)
}

// ClickHouse returns a server that answers. Its user is default, with no password.
func ClickHouse(t testing.TB) *Engine {
	e, folder := newEngine(t, "TEST_CLICKHOUSE")
	if folder != "" {
		_, port, _ := net.SplitHostPort(e.Address) // it is a listener's address
		e.command = []string{"python3", tool(t, "clickhouse.py"), filepath.Join(folder, "data"), port}
		e.Start()
	}
	return e
}

// Kafka returns a broker in KRaft mode that listens. It makes topics of four partitions on demand.
func Kafka(t testing.TB) *Engine {
	e, folder := newEngine(t, "TEST_KAFKA")
	if folder == "" {
		return e
	}
	controller, config, data := collectortest.FreeAddress(t), filepath.Join(folder, "server.properties"), filepath.Join(folder, "data")
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil, `process.roles=broker,controller
node.id=1
controller.quorum.voters=1@%[2]s
listeners=PLAINTEXT://%[1]s,CONTROLLER://%[2]s
advertised.listeners=PLAINTEXT://%[1]s
controller.listener.names=CONTROLLER
log.dirs=%[3]s
num.partitions=4
message.max.bytes=67108864
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
group.initial.rebalance.delay.ms=0
broker.session.timeout.ms=120000
initial.broker.registration.timeout.ms=300000
log.cleaner.dedupe.buffer.size=2097152
`, e.Address, controller, data), 0o600))
	java := func(arguments ...string) []string {
		return append([]string{
			"java", "-Xmx384m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
			"-cp", tool(t, "target/dependency/*"),
		}, arguments...)
	}
	e.command = java("kafka.tools.StorageTool", "format", "--cluster-id", "otelcol-genai-test-00A", "--config", config)
	e.launch()
	<-e.exited
	require.FileExists(t, filepath.Join(data, "meta.properties"))
	e.command = java("kafka.Kafka", config)
	e.Start()
	return e
}

// Ours reports whether the test started the engine, and so may kill it.
func (e *Engine) Ours() bool { return e.command != nil }

// PID returns the id of the process.
func (e *Engine) PID() int { return e.process.Pid }

func (e *Engine) log() string {
	log, _ := os.ReadFile(e.logPath) // there is none before the first start
	return string(log[max(len(log)-4000, 0):])
}

func (e *Engine) launch() {
	log, err := os.OpenFile(e.logPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	require.NoError(e.t, err)
	defer log.Close()
	cmd := exec.Command(e.command[0], e.command[1:]...)
	cmd.Stdout, cmd.Stderr = log, log
	collectortest.EndWithParent(cmd)
	require.NoError(e.t, cmd.Start())
	exited := make(chan struct{})
	e.process, e.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait() // its log says why
		close(exited)
	}()
}

// Start starts the engine on the data that it has, and waits until it listens.
func (e *Engine) Start() {
	e.launch()
	for deadline := time.Now().Add(Patience); time.Now().Before(deadline); {
		if conn, err := net.Dial("tcp", e.Address); err == nil {
			require.NoError(e.t, conn.Close())
			return
		}
		select {
		case <-e.exited:
			require.FailNow(e.t, "the engine exited at start")
		case <-time.After(100 * time.Millisecond):
		}
	}
	require.FailNow(e.t, "the engine did not start")
}

// Kill ends the process with SIGKILL.
func (e *Engine) Kill() {
	if e.process != nil {
		_ = e.process.Kill() // it may have exited already
		<-e.exited
	}
}

// NewName returns a name for a database or topics that nothing has.
func NewName() string { return "genai_test_" + strings.ToLower(rand.Text()[:10]) }

// NewDatabase returns a name for a database, which is dropped with the test.
func (e *Engine) NewDatabase(t testing.TB) string {
	name := NewName()
	t.Cleanup(func() {
		conn, err := clickhouse.Open(&clickhouse.Options{Addr: []string{e.Address}})
		require.NoError(t, err)
		defer conn.Close()
		// The test may have killed its own server, whose folder goes anyway.
		if err := conn.Exec(context.Background(), "DROP DATABASE IF EXISTS "+name); !e.Ours() {
			assert.NoError(t, err)
		}
	})
	return name
}
