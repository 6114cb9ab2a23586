package collectortest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"testing"

	"github.com/stretchr/testify/require"
)

// These ports lie below those that systems hand out for port 0 and for outgoing connections.
const (
	lowestPort = 12000
	portCount  = 18000
)

// FreeAddress returns a loopback address that stays free until the test ends, also while its server restarts.
// The test holds the UDP port of the same number, by which tests in other processes know to pass it over.
func FreeAddress(t testing.TB) string {
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", lowestPort+rand.IntN(portCount))
		claim, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = claim.Close() })
		if listener, err := net.Listen("tcp", address); err == nil {
			require.NoError(t, listener.Close())
			return address
		}
	}
	require.FailNow(t, "no loopback port is free")
	return ""
}
