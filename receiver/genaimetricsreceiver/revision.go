package genaimetricsreceiver

// revision is the difference between two records of a turn, series by series.
//
// A counter cannot fall. So what a late span moves from one series of an instrument to another, as when it
// names the tenant or the model, stays where it was first counted, and the sum over all series stays
// exact. Only what leaves the instrument altogether becomes a series' excess.
type revision struct {
	changes []*change
	byCell  map[*cell]*change
}

type change struct {
	cell          *cell
	instrument    *instrument
	before, after float64
	// current is set when the later record has the series.
	current bool
}

func (r *revision) before(in *row, instrument int, amount float64) {
	r.changeOf(in, instrument).before += amount
}

func (r *revision) after(in *row, instrument int, amount float64) {
	c := r.changeOf(in, instrument)
	c.after, c.current = c.after+amount, true
}

func (r *revision) changeOf(in *row, instrument int) *change {
	target := &in.cells[instrument]
	if r.byCell == nil {
		r.byCell = map[*cell]*change{}
	}
	if r.byCell[target] == nil {
		r.byCell[target] = &change{cell: target, instrument: &in.family.instruments[instrument]}
		r.changes = append(r.changes, r.byCell[target])
	}
	return r.byCell[target]
}

func (r *revision) apply() {
	lost := map[*instrument]float64{}
	for _, c := range r.changes {
		lost[c.instrument] += max(0, c.before-c.after)
	}
	for _, c := range r.changes {
		if c.current && c.after >= c.before {
			moved := min(lost[c.instrument], c.after-c.before)
			lost[c.instrument] -= moved
			c.cell.add(c.after - c.before - moved)
		}
	}
	for _, c := range r.changes {
		excess := min(lost[c.instrument], max(0, c.before-c.after))
		lost[c.instrument] -= excess
		c.cell.excess += excess
	}
}
