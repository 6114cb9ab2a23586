package signin

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func wrong() error { return errWrongCredentials }
func right() error { return nil }

func TestFailuresSlowTheNameAndTheAddressAndLockNobodyOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		th := newThrottle()
		took := func(tries int, try func(i int) error) time.Duration {
			began := time.Now()
			for i := range tries {
				assert.NotErrorIs(t, try(i), errTooManyTries)
			}
			return time.Since(began).Round(time.Second)
		}
		assert.Zero(t, took(100, func(int) error { return th.try(t.Context(), "ann", "home", right) }))
		assert.Equal(t, 10*failurePause, took(freeFailuresOfName+10, func(i int) error { return th.try(t.Context(), "ann", fmt.Sprint(i), wrong) }))
		assert.Zero(t, took(1, func(int) error { return th.try(t.Context(), "bob", "home", right) }))
		assert.Equal(t, failurePause, took(1, func(int) error { return th.try(t.Context(), "ann", "home", right) }))
		assert.Equal(t, 10*failurePause, took(freeFailuresOfPeer+10, func(i int) error { return th.try(t.Context(), fmt.Sprint(i), "away", wrong) }))
	})
}

func TestManyTriesAtOnceGainNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		th := newThrottle()
		var checked atomic.Int64
		var tries sync.WaitGroup
		for i := range 200 {
			tries.Go(func() {
				_ = th.try(t.Context(), "ann", fmt.Sprint(i), func() error {
					checked.Add(1)
					return wrong()
				})
			})
		}
		tries.Wait()
		assert.InDelta(t, freeFailuresOfName+int(maxWait/failurePause), checked.Load(), 1)
	})
}
