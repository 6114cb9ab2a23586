package clickhousestore

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

func testNoEditIsLost(t *testing.T, d *database) {
	const dashboards, edits = 3, 3
	var editing sync.WaitGroup
	for range dashboards {
		tokens := access.TokensOf(d.open())
		editing.Go(func() {
			for range edits {
				assert.NoError(t, tokens.Change(t.Context(), func(all []access.Token) ([]access.Token, error) {
					time.Sleep(20 * time.Millisecond) // room for another dashboard to read the same list
					return append(all, access.Token{}), nil
				}))
			}
		})
	}
	editing.Wait()
	all, err := access.TokensOf(d.open()).List(t.Context())
	require.NoError(t, err)
	require.Len(t, all, dashboards*edits)
}

func testAClaimOfTheDeadRunsOut(t *testing.T, d *database) {
	s := d.open()
	tokens := s.Document(docstore.NameTokens)
	require.NoError(t, s.conn.Exec(t.Context(), fmt.Sprintf(
		"INSERT INTO documents (name, body, written) SETTINGS insert_allow_materialized_columns = 1 VALUES ('%sdead', 'editing', %d)",
		claimPrefix, time.Now().Add(-2*claimLease).UnixNano())))
	release, err := docstore.Claim(t.Context(), tokens)
	require.NoError(t, err)
	defer release()

	impatient, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err = docstore.Claim(impatient, d.open().Document(docstore.NameTokens))
	require.ErrorContains(t, err, "wait for other dashboards", "the claim of a process that lives holds")
}
