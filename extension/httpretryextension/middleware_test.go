package httpretryextension

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyListedStatusesBecomeErrors(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status, _ := strconv.Atoi(r.URL.Path[1:])
		w.WriteHeader(status)
		_, _ = io.WriteString(w, "queue is down")
	}))
	defer server.Close()
	client := http.Client{Transport: transport{next: server.Client().Transport, statuses: []int{500}}}
	f := func(status int) error {
		reply, err := client.Get(server.URL + "/" + strconv.Itoa(status))
		if err == nil {
			assert.Equal(t, status, reply.StatusCode)
			require.NoError(t, reply.Body.Close())
		}
		return err
	}
	require.NoError(t, f(200))
	require.NoError(t, f(401))
	require.ErrorContains(t, f(500), `500 Internal Server Error: "queue is down"`)
}

func TestASuccessCannotBeRetried(t *testing.T) {
	require.ErrorContains(t, (&Config{Statuses: []int{200}}).Validate(), "statuses has 200")
}
