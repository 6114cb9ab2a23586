package reconcile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// format is one kind of export. Its columns are as columnName spells them.
type format struct {
	name, provider string
	// marks are the columns that tell it from the others.
	marks []string
	// amounts are added up, and so are the columns of each count. Input includes both cache counts.
	amounts                              []string
	input, cacheRead, cacheWrite, output []string
	// inCents is set where an amount is in hundredths of a dollar.
	inCents bool
}

var anthropicWrites = []string{"cache_creation_ephemeral_5m_input_tokens", "cache_creation_ephemeral_1h_input_tokens"}

var consoleWrites = []string{"usage_input_tokens_cache_write_5m", "usage_input_tokens_cache_write_1h"}

var formats = []format{
	{name: "OpenAI costs", provider: "openai", marks: []string{"start_time", "amount_value"}, amounts: []string{"amount_value"}},
	{
		name: "OpenAI usage", provider: "openai", marks: []string{"start_time", "num_model_requests", "input_tokens"},
		input: []string{"input_tokens"}, cacheRead: []string{"input_cached_tokens"}, cacheWrite: []string{"input_cache_write_tokens"},
		output: []string{"output_tokens"},
	},
	{name: "Anthropic costs", provider: "anthropic", marks: []string{"starting_at", "ending_at", "amount", "cost_type"}, amounts: []string{"amount"}, inCents: true},
	{name: "Anthropic costs", provider: "anthropic", marks: []string{"usage_date_utc", "cost_usd", "token_type"}, amounts: []string{"cost_usd"}},
	{
		name: "Anthropic usage", provider: "anthropic", marks: []string{"starting_at", "uncached_input_tokens"},
		input:     append([]string{"uncached_input_tokens", "cache_read_input_tokens"}, anthropicWrites...),
		cacheRead: []string{"cache_read_input_tokens"}, cacheWrite: anthropicWrites, output: []string{"output_tokens"},
	},
	{
		name: "Anthropic usage", provider: "anthropic", marks: []string{"usage_date_utc", "usage_input_tokens_no_cache"},
		input:     append([]string{"usage_input_tokens_no_cache", "usage_input_tokens_cache_read"}, consoleWrites...),
		cacheRead: []string{"usage_input_tokens_cache_read"}, cacheWrite: consoleWrites, output: []string{"usage_output_tokens"},
	},
	// What a call with the user's own key cost at its vendor is added, since that call is among ours.
	{
		name: "OpenRouter activity", provider: "openrouter", marks: []string{"model_permaslug", "cost_total"},
		amounts: []string{"cost_total", "byok_usage_inference"},
		input:   []string{"tokens_prompt"}, cacheRead: []string{"tokens_cached"}, output: []string{"tokens_completion"},
	},
	{
		name: "OpenRouter activity", provider: "openrouter", marks: []string{"model_permaslug", "usage"},
		amounts: []string{"usage", "byok_usage_inference"}, input: []string{"prompt_tokens"}, output: []string{"completion_tokens"},
	},
}

// The names that any file may give its columns. Of those for a day or a model, the first that it has is read.
var (
	dayColumns = []string{
		"day", "date", "usage_date_utc", "usage_date", "date_utc", "day_utc", "start_time", "starting_at", "created_at",
		"start_time_iso", "start_date", "timestamp", "time",
	}
	endColumns      = []string{"end_time", "ending_at", "end_time_iso"}
	modelColumns    = []string{"model", "model_version", "model_permaslug", "model_name", "model_id", "line_item"}
	chargeColumns   = []string{"description", "cost_type"}
	currencyColumns = []string{"currency", "amount_currency", "currency_code"}
	amountColumns   = []string{
		"amount", "amount_usd", "cost", "cost_usd", "total_cost", "total_cost_usd", "spend", "spend_usd", "billed", "billed_usd", "usd",
	}
	inputColumns      = []string{"input_tokens", "prompt_tokens", "tokens_in"}
	cacheReadColumns  = []string{"cache_read_tokens", "cached_tokens", "cached_input_tokens"}
	cacheWriteColumns = []string{"cache_write_tokens"}
	outputColumns     = []string{"output_tokens", "completion_tokens", "tokens_out"}
)

// among returns the table's columns that have one of these names, in the order of the names.
func (t *table) among(names []string) (found []string) {
	for _, name := range names {
		for _, column := range t.columns {
			if column == name {
				found = append(found, name)
			}
		}
	}
	return found
}

func (t *table) first(names []string) string {
	if found := t.among(names); len(found) > 0 {
		return found[0]
	}
	return ""
}

func (t *table) knownFormat() (format, bool) {
	for _, f := range formats {
		if !slices.ContainsFunc(f.marks, func(mark string) bool { return !t.has(mark) }) {
			return f, true
		}
	}
	return format{}, false
}

func (t *table) isHeader() bool {
	_, known := t.knownFormat()
	return t.first(dayColumns) != "" && (known || t.first(amountColumns) != "" || t.first(inputColumns) != "")
}

// format returns a provider's format, or else one made of the table's own columns.
func (t *table) format() (format, error) {
	if f, known := t.knownFormat(); known {
		for _, columns := range []*[]string{&f.amounts, &f.input, &f.cacheRead, &f.cacheWrite, &f.output} {
			*columns = slices.Compact(t.among(*columns))
		}
		return f, nil
	}
	f := format{
		name: "a table", amounts: t.among(amountColumns), input: t.among(inputColumns), output: t.among(outputColumns),
		cacheRead: t.among(cacheReadColumns), cacheWrite: t.among(cacheWriteColumns),
	}
	for _, columns := range [][]string{f.amounts, f.input, f.output, f.cacheRead, f.cacheWrite} {
		if len(columns) > 1 {
			return f, fmt.Errorf("the columns %s may mean the same: rename the one that is not meant", strings.Join(columns, " and "))
		}
	}
	if len(f.output) == 0 && len(f.amounts) > 0 {
		f.input = nil // Half of the counts would make the other half look like a wrong rate.
	}
	return f, nil
}

// lineItem is OpenAI's name of a charge, such as "gpt-4o-2024-08-06, cached input" or "gpt-realtime audio, output".
var lineItem = regexp.MustCompile(`^(?:[\w -]+ \| )?([^\s,]+)[^,]*, (.*\b(?:input|output|writes?)\b.*)$`)

// tokensOfItem files a quantity under the kind that a line item names.
func tokensOfItem(kind string, quantity int64) tokens {
	switch {
	case strings.Contains(kind, "output"):
		return tokens{output: quantity}
	case strings.Contains(kind, "write"):
		return tokens{input: quantity, cacheWrite: quantity}
	case strings.Contains(kind, "cached"):
		return tokens{input: quantity, cacheRead: quantity}
	}
	return tokens{input: quantity}
}
