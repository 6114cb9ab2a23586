package api

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestReconcileTakesOneFileOrAListOfThem(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(object{"user.id": "ann"}), chat("large", 1_000_000, 0))
	f.awaitTurns(1)
	bill := "day,model,amount,input_tokens,output_tokens\n" + recently.Format(time.DateOnly) + ",large,18,2000000,0\n"
	listed := `{"files":[{"name":"bill.csv","content":"` + base64.StdEncoding.EncodeToString([]byte(bill)) + `"}]}`
	for _, body := range []string{bill, listed} {
		report := f.call(http.MethodPost, "/reconcile?provider=acme", body, http.StatusOK)
		assert.Equal(t, []any{"unseen_traffic", "wrong_rate"}, pluck(report["causes"], "cause"))
		assert.Equal(t, []any{"9.000000", "-1.000000"}, pluck(report["causes"], "usd"))
	}
	narrowed := f.call(http.MethodPost, "/reconcile?filter=user_id:bob", bill, http.StatusOK)
	assert.Equal(t, "0.000000", narrowed["total"].(object)["ours_usd"])

	assert.Equal(t, "date_order", f.call(http.MethodPost, "/reconcile", "day,model,amount\n1/2/2026,large,1", http.StatusBadRequest)["field"])
	f.call(http.MethodPost, "/reconcile?from=-1h", bill, http.StatusBadRequest)
	f.call(http.MethodPost, "/reconcile", strings.Repeat("a", maxFilesBytes+1), http.StatusRequestEntityTooLarge)
}

func TestACatalogueUpdateSaysWhatItDoesToRecentCalls(t *testing.T) {
	const catalogue = `[{"id":"acme","models":[{"id":"house","match":{"equals":"house"},"prices":{"input_mtok":2}}]}]`
	f := newFixture(t)
	f.send(1, recently, agent(nil), chat("house", 1_000_000, 0))
	f.awaitTurns(1)
	assert.Equal(t, object{
		"days": 30.0, "cost_usd_before": "0.000000", "cost_usd_after": "2.000000", "unpriced_calls_before": 1.0, "unpriced_calls_after": 0.0,
	}, f.call(http.MethodPost, "/pricing/catalogue?source=data.json", catalogue, http.StatusOK)["effect"])
	assert.Equal(t, "update", f.get("/pricing/catalogue")["origin"])
	f.call(http.MethodDelete, "/pricing/catalogue", "", http.StatusOK)
	assert.Equal(t, "built_in", f.get("/pricing/catalogue")["origin"])
}
