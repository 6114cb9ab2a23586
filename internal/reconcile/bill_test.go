package reconcile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

func linesOf(t *testing.T, text string, options Options) (lines []string) {
	t.Helper()
	bill, err := Read(filesOf(text), options)
	require.NoError(t, err, text)
	for key, l := range bill.lines {
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s %s %s %v", key.day, key.name, l.amount, l.counts().tokens), " {0 0 0 0}"))
	}
	return lines
}

func packed(t *testing.T, data []byte) string {
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	_, err := writer.Write(data)
	require.NoError(t, errors.Join(err, writer.Close()))
	return out.String()
}

var providerExports = map[string][]string{
	`{"object":"page","data":[{"object":"bucket","start_time":1793577600,"end_time":1793664000,"results":[
	  {"amount":{"value":1.125,"currency":"usd"},"line_item":"gpt-4o-2024-08-06, cached input","quantity":900000},
	  {"amount":{"value":2.5e-1,"currency":"usd"},"line_item":"gpt-4o-2024-08-06, output","quantity":25000},
	  {"amount":{"value":3,"currency":"usd"},"line_item":"web search tool calls"}]},
	  {"start_time":1793664000,"end_time":1793750400,"results":[]}],"has_more":false}`: {
		"2026-11-02 gpt-4o-2024-08-06 1.375 {900000 900000 0 25000}", "2026-11-02 web search tool calls 3",
	},
	"start_time,end_time,start_time_iso,amount_value,amount_currency,quantity,quantity_unit,line_item\n" +
		"1793577600,1793664000,2026-11-02T00:00:00,0E-6176,usd,0.0,tokens,\"gpt-realtime audio, input\"\n" +
		"1793577600,1793664000,2026-11-02T00:00:00,0.064000000000000000000,usd,1000.0,tokens,\"gpt-realtime audio, output\"\n" +
		"1793664000,1793750400,2026-11-03T00:00:00,,,,,\n": {"2026-11-02 gpt-realtime 0.064 {0 0 0 1000}"},
	`{"data":[{"start_time":1793577600,"results":[
	  {"model":"gpt-4o","num_model_requests":2,"input_tokens":1000,"input_cached_tokens":800,"output_tokens":50}]}]}`: {"2026-11-02 gpt-4o 0 {1000 800 0 50}"},
	`[{"data":[{"starting_at":"2026-11-02T00:00:00Z","ending_at":"2026-11-03T00:00:00Z","results":[
	  {"amount":"123.45","currency":"USD","cost_type":"tokens","description":"Input","model":"claude-haiku-4-5"},
	  {"amount":"50","currency":"USD","cost_type":"code_execution","description":"Code Execution Usage","model":null}]}]}]`: {
		"2026-11-02 claude-haiku-4-5 1.2345", "2026-11-02 Code Execution Usage 0.5",
	},
	`{"data":[{"starting_at":"2026-11-02T05:00:00Z","results":[{"model":"claude-haiku-4-5","uncached_input_tokens":1,"output_tokens":5,
	  "cache_read_input_tokens":20,"cache_creation":{"ephemeral_1h_input_tokens":300,"ephemeral_5m_input_tokens":4000}}]}]}`: {
		"2026-11-02 claude-haiku-4-5 0 {4321 20 4300 5}",
	},
	"usage_date_utc,model_version,usage_input_tokens_no_cache,usage_input_tokens_cache_write_5m,usage_input_tokens_cache_write_1h," +
		"usage_input_tokens_cache_read,usage_output_tokens\n2026-11-02 05:00,claude-haiku-4-5,1,4000,300,20,5\n": {
		"2026-11-02 claude-haiku-4-5 0 {4321 20 4300 5}",
	},
	"generation_id,created_at,cost_total,byok_usage_inference,tokens_prompt,tokens_completion,tokens_cached,model_permaslug\n" +
		"gen-1,2026-11-02 05:04:04.916,0.000377,0,4712,1258,12,openai/gpt-4.1\ngen-2,2026-11-02 23:59:59.1,0.001,0.02,8,2,0,openai/gpt-4.1\n": {
		"2026-11-02 openai/gpt-4.1 0.021377 {4720 12 0 1260}",
	},
	`{"data":[{"date":"2026-11-02","model":"openai/gpt-4.1","model_permaslug":"openai/gpt-4.1-2025-04-14","usage":0.015,
	  "byok_usage_inference":0,"requests":5,"prompt_tokens":50,"completion_tokens":125}]}`: {"2026-11-02 openai/gpt-4.1 0.015 {50 0 0 125}"},
}

func TestTheProvidersExports(t *testing.T) {
	for text, want := range providerExports {
		assert.ElementsMatch(t, want, linesOf(t, text, Options{}), text)
	}
}

func TestATableHoweverItWasSaved(t *testing.T) {
	const plain = "day,model,amount\n2026-11-02,a,1234.5\n2026-11-13,b,-2\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	require.NoError(t, err)
	for _, text := range []string{
		plain, utf16, "\ufeff" + plain, packed(t, []byte(plain)), strings.ReplaceAll(plain, "\n", "\r"),
		"sep=;\r\nCosts of November\r\n\r\nDate; Model ;Cost (USD)\r\n02.11.2026;a;1.234,50\r\n;;\r\n13.11.2026;b;-2,00\r\nTotal;;1.232,50\r\n",
		"Model\tDay\tAmount\na\t11/2/26\t$1,234.50\nb\t11/13/26 3:04 PM\t($2.00)\nExported by the caf\xe9\n",
		"day,model,amount\n\"Nov 2, 2026\",a,\"1 234,5\"\nday,model,amount\n13-Nov-26,b,2-\n",
		"day,model,amount\n46328,a,1.2345E+03\n20261113,b,−2\n",
		"day,model,amount\n2026-11-01T23:30:00-05:00,a,1000\n2026/11/2,a,234.500\n1794528000000,b,-2.0\n",
		`[{"day":"2026-11-02","model":"a","amount":1234.5},{"day":"2026-11-13","model":"b","amount":"-2"}]`,
	} {
		assert.ElementsMatch(t, []string{"2026-11-02 a 1234.5", "2026-11-13 b -2"}, linesOf(t, text, Options{}), text)
	}
}

func TestAnOptionSettlesWhatIsAmbiguous(t *testing.T) {
	const dates, number, zoned = "03/04/2026;a;1", "2026-03-04;a;1,234", "2026-03-04T00:00:00+09:00;a;1"
	tokyo, err := time.LoadLocation("Asia/Tokyo")
	require.NoError(t, err)
	for _, c := range []struct {
		row, option string
		options     Options
		want        string
	}{
		{dates, "date_order", Options{DateOrder: DayFirst}, "2026-04-03 a 1"},
		{dates, "date_order", Options{DateOrder: MonthFirst}, "2026-03-04 a 1"},
		{number, "decimal", Options{Decimal: DecimalComma}, "2026-03-04 a 1.234"},
		{number, "decimal", Options{Decimal: DecimalPoint}, "2026-03-04 a 1234"},
		{zoned, "tz", Options{Zone: tokyo}, "2026-03-04 a 1"},
	} {
		text := "day;model;amount\n" + c.row
		_, err := Read(filesOf(text), Options{})
		fault, ok := errors.AsType[*InputError](err)
		require.True(t, ok, c.row)
		assert.Equal(t, c.option, fault.Option)
		assert.Contains(t, fault.Problem, "line 2")
		assert.Equal(t, []string{c.want}, linesOf(t, text, c.options))
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	const header = "day,model,amount\n"
	var many strings.Builder
	for i := range maxLines + 1 {
		fmt.Fprintf(&many, "2026-11-02,m%d,1\n", i)
	}
	for text, problem := range map[string]string{
		"": "empty", "PK\x03\x04": "save the sheet as CSV", "a,b\n1,2\n": "no header", header: "no row", `{"data":[`: "JSON",
		header + "2026-11-02,a,1,50":                                "line 2 has more cells",
		header + "2026-11-02,\"a,1\n2026-11-03,a,2\n":               "quote",
		header + "2026-11-31,a,1":                                   "not a day",
		header + "2026-11,a,1":                                      "not a day",
		header + ",a,1":                                             "no day",
		header + "2026-11-02,a,":                                    "no amount",
		header + "2026-11-02,a,€5":                                  "not in USD",
		header + "2026-11-02,a,1e99":                                "too large",
		header + "13/11/2026,a,1\n11/14/2026,a,1":                   "line 3",
		header + "2026-11-02,a,1.5\n2026-11-02,a,\"1,5\"":           "decimal comma",
		header + "2024-11-02,a,1\n2026-11-02,a,1":                   "at most 400",
		header + many.String():                                      "more than 10000",
		"day,model,Amount (€)\n2026-11-02,a,1":                      "no header",
		"day,model,amount,currency\n2026-11-02,a,1,EUR":             "EUR",
		"day,model,amount,cost\n2026-11-02,a,1,2":                   "amount and cost",
		"start_time,end_time,amount_value\n1793577600,1796169600,1": "more than a day",
		packed(t, make([]byte, MaxFileBytes+1)):                     "larger than 64 MiB",
	} {
		_, err := Read(filesOf(text), Options{})
		assert.ErrorContains(t, err, problem)
	}
	_, err := Read(filesOf(header+"2026-11-02,a,1", header+"2026-11-02,a,1"), Options{})
	assert.ErrorContains(t, err, "twice")
}

func TestDamagedExportsGiveABillOrAnInputError(t *testing.T) {
	const noise = "\"\n,;.-e0{}[]\x00\xff "
	for text := range providerExports {
		random := rand.New(rand.NewPCG(uint64(len(text)), 0))
		for range 200 {
			damaged := []byte(text)
			damaged[random.IntN(len(damaged))] = noise[random.IntN(len(noise))]
			if _, err := Read([]File{{Content: damaged}}, Options{}); err != nil {
				assert.IsType(t, &InputError{}, err)
			}
		}
	}
}

func TestSpellingsOfAModel(t *testing.T) {
	assert.Equal(t, nameKey("claude-3-5-haiku-latest"), nameKey("Claude Haiku 3.5"))
	assert.Equal(t, nameKey("anthropic/claude-sonnet-4.5"), nameKey("anthropic/claude-4.5-sonnet-20250929"))
	assert.NotEqual(t, nameKey("gpt-5.4"), nameKey("gpt-4.5"))
}
