package pricing

// Usage is the tokens of a call. Input includes both cache counts.
type Usage struct {
	Input, Output, CacheRead, CacheWrite int64
}

// Cost is what some calls cost, by part.
type Cost struct {
	// Input is the cost of the input that no cache took part in.
	Input, CacheRead, CacheWrite, Output, Fees Amount
	// Uncached is what the tokens of CacheRead and CacheWrite would have cost as plain input. It is no part of the total.
	Uncached Amount
}

// Add returns the sum of two costs.
func (c Cost) Add(other Cost) Cost {
	c.Accumulate(&other)
	return c
}

// Accumulate is Add in place.
func (c *Cost) Accumulate(other *Cost) {
	c.Input = c.Input.Add(other.Input)
	c.CacheRead = c.CacheRead.Add(other.CacheRead)
	c.CacheWrite = c.CacheWrite.Add(other.CacheWrite)
	c.Output = c.Output.Add(other.Output)
	c.Fees = c.Fees.Add(other.Fees)
	c.Uncached = c.Uncached.Add(other.Uncached)
}

// Total returns what is paid.
func (c Cost) Total() Amount {
	return c.Input.Add(c.CacheRead).Add(c.CacheWrite).Add(c.Output).Add(c.Fees)
}

// Saved returns what caching saved after paying for its writes, or nothing when it cost more than it saved.
func (c Cost) Saved() Amount { return c.Uncached.Sub(c.CacheRead.Add(c.CacheWrite)) }

// Source says where rates come from.
type Source string

// The sources of rates.
const (
	SourceCatalogue Source = "catalogue"
	SourceOverride  Source = "override"
)

// Match names the entry that gave some rates.
type Match struct {
	Source   Source `json:"source"`
	Provider string `json:"provider,omitempty"`
	Model    string `json:"model"`
}

// Prices are rates in USD as users read and write them.
type Prices struct {
	InputPerMillion      Decimal `json:"input_per_million,omitempty"`
	OutputPerMillion     Decimal `json:"output_per_million,omitempty"`
	CacheReadPerMillion  Decimal `json:"cache_read_per_million,omitempty"`
	CacheWritePerMillion Decimal `json:"cache_write_per_million,omitempty"`
	PerRequest           Decimal `json:"per_request,omitempty"`
}

// Rates are what one token of each kind and one request cost, in the units of Amount.
type Rates struct {
	input, cacheRead, cacheWrite, output, fee uint64
	match                                     Match
}

// Cost prices one call. Cache counts that exceed the input are still paid, and leave no plain input.
func (r *Rates) Cost(usage Usage) (cost Cost) {
	r.Charge(&cost, usage)
	return cost
}

// Charge adds the cost of one call to a sum, and returns that call's total. It is the fast way to price many.
func (r *Rates) Charge(sum *Cost, usage Usage) Amount {
	input, read, written := count(usage.Input), count(usage.CacheRead), count(usage.CacheWrite)
	cached := read + written
	plain, output := product(input-min(input, cached), r.input), product(count(usage.Output), r.output)
	sum.Input, sum.Output = sum.Input.Add(plain), sum.Output.Add(output)
	total := plain.Add(output)
	if cached != 0 {
		reading, writing := product(read, r.cacheRead), product(written, r.cacheWrite)
		sum.CacheRead, sum.CacheWrite = sum.CacheRead.Add(reading), sum.CacheWrite.Add(writing)
		sum.Uncached = sum.Uncached.Add(product(cached, r.input))
		total = total.Add(reading).Add(writing)
	}
	if r.fee != 0 {
		sum.Fees = sum.Fees.Add(Amount{lo: r.fee})
		total = total.Add(Amount{lo: r.fee})
	}
	return total
}

// CostOfCalls prices the summed usage of calls that share these rates. It equals the sum of their costs when each
// call's Input was at least its cache counts.
func (r *Rates) CostOfCalls(sum Usage, calls int64) Cost {
	cost := r.Cost(sum)
	cost.Fees = product(count(calls), r.fee)
	return cost
}

// Match returns the entry that the rates come from.
func (r *Rates) Match() Match { return r.match }

// Prices returns the rates for display.
func (r *Rates) Prices() Prices {
	prices := Prices{
		InputPerMillion:      perMillion.format(r.input),
		OutputPerMillion:     perMillion.format(r.output),
		CacheReadPerMillion:  perMillion.format(r.cacheRead),
		CacheWritePerMillion: perMillion.format(r.cacheWrite),
	}
	if r.fee != 0 {
		prices.PerRequest = perRequest.format(r.fee)
	}
	return prices
}

func count(tokens int64) uint64 { return uint64(max(tokens, 0)) }
