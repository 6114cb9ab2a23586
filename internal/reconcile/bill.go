// Package reconcile holds a provider's export of costs or usage against the calls that a store has, and says why they differ.
package reconcile

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/shopspring/decimal"
)

const (
	// MaxFiles bounds the files of one bill.
	MaxFiles = 24
	// maxLines bounds the pairs of a day and a model, and so the report.
	maxLines     = 10_000
	maxDays      = 400
	maxNameBytes = 256
)

// InputError is a fault in a file or an option, which its user has to mend.
type InputError struct {
	// Option names what would settle it, if anything does.
	Option  string
	Problem string
}

func (e *InputError) Error() string { return e.Problem }

// within says where a fault is, and keeps its option.
func within(place string, err error) *InputError {
	located := &InputError{Problem: place + ": " + err.Error()}
	if inner, ok := errors.AsType[*InputError](err); ok {
		located.Option = inner.Option
	}
	return located
}

// File is an export, which may be packed with gzip.
type File struct {
	Name    string `json:"name"`
	Content []byte `json:"content"`
}

// Options settle what files leave open. Each may be empty.
type Options struct {
	// Provider is who sent the bill.
	Provider  string
	DateOrder DateOrder
	Decimal   DecimalSign
	// Zone is that of a table's days. The providers' own exports are in UTC.
	Zone *time.Location
}

// tokens are counts of tokens. Input includes both cache counts.
type tokens struct{ input, cacheRead, cacheWrite, output int64 }

func (t tokens) plus(other tokens) tokens {
	// No real count comes near the bound, which keeps a sum from wrapping.
	add := func(a, b int64) int64 { return min(a+b, math.MaxInt64/4) }
	return tokens{add(t.input, other.input), add(t.cacheRead, other.cacheRead), add(t.cacheWrite, other.cacheWrite), add(t.output, other.output)}
}

// item is what the rows of a bill are added up by.
type item struct {
	day, name string
	// isCharge is set where the name is not a model's, as for storage or a tool.
	isCharge bool
}

// line is the sum of some rows.
type line struct {
	amount decimal.Decimal
	// rounding is how far the amount may be off, since each row was rounded.
	rounding float64
	// costed has the tokens of rows with an amount, and used those of a usage export. They are the same tokens.
	costed, used counts
	// uncounted is set when a row has an amount and no tokens.
	uncounted bool
}

type counts struct {
	tokens
	known, knowsCache bool
}

func (c *counts) add(other counts) {
	*c = counts{c.plus(other.tokens), c.known || other.known, c.knowsCache || other.knowsCache}
}

func (l *line) add(other *line) {
	l.amount, l.rounding = l.amount.Add(other.amount), l.rounding+other.rounding
	l.costed.add(other.costed)
	l.used.add(other.used)
	l.uncounted = l.uncounted || other.uncounted
}

func (l *line) counts() counts {
	if l.used.known || l.uncounted {
		return l.used
	}
	return l.costed
}

// span is a run of days, both ends included.
type span struct{ first, last string }

func (s *span) include(day string) {
	s.first, s.last = min(cmp.Or(s.first, day), day), max(s.last, day)
}

func (s span) holds(day string) bool { return s.first <= day && day <= s.last }

// Bill is what some exports of one provider say, by day and model.
type Bill struct {
	provider string
	zone     *time.Location
	formats  []string
	lines    map[item]*line
	// costDays are the days of the exports with amounts, and usageDays those of the others.
	costDays, usageDays span
	notes               []string
}

func (b *Bill) hasAmounts() bool { return b.costDays.first != "" }

func (b *Bill) days() span { return cmp.Or(b.costDays, b.usageDays) }

// Read reads the files of one bill. Every error is an *InputError.
func Read(files []File, options Options) (*Bill, error) {
	switch {
	case len(files) == 0 || len(files) > MaxFiles:
		return nil, &InputError{Problem: fmt.Sprintf("give 1 to %d files", MaxFiles)}
	case !slices.Contains([]DateOrder{"", DayFirst, MonthFirst}, options.DateOrder):
		return nil, &InputError{"date_order", "say dmy or mdy"}
	case !slices.Contains([]DecimalSign{"", DecimalPoint, DecimalComma}, options.Decimal):
		return nil, &InputError{"decimal", "say point or comma"}
	case len(options.Provider) > maxNameBytes:
		return nil, &InputError{"provider", "this name is too long"}
	}
	b := &Bill{lines: map[item]*line{}, zone: cmp.Or(options.Zone, time.UTC)}
	seen := map[[sha256.Size]byte]bool{}
	for i, file := range files {
		name := fmt.Sprintf("%.100s", cmp.Or(file.Name, fmt.Sprint("file ", i+1)))
		digest := sha256.Sum256(file.Content)
		if seen[digest] {
			return nil, &InputError{Problem: name + " is given twice"}
		}
		seen[digest] = true
		if err := b.readFile(file.Content, options); err != nil {
			return nil, within(name, err)
		}
	}
	b.provider = cmp.Or(strings.TrimSpace(options.Provider), b.provider)
	if len(b.lines) == 0 {
		return nil, &InputError{Problem: "no row has an amount or tokens"}
	}
	if from, to := b.window(); to.After(from.AddDate(0, 0, maxDays)) {
		return nil, &InputError{Problem: fmt.Sprintf("the days run from %s to %s: give at most %d", b.days().first, b.days().last, maxDays)}
	}
	return b, nil
}

// window returns the start of the first day and the end of the last.
func (b *Bill) window() (from, to time.Time) {
	return timeOf(b.days().first, "", b.zone), timeOf(b.days().last, "", b.zone).AddDate(0, 0, 1)
}

func (b *Bill) readFile(content []byte, options Options) error {
	data, err := unpack(content)
	if err != nil {
		return err
	}
	text, guessed, err := decode(data)
	if err != nil {
		return err
	}
	t, err := readTable(text)
	if err != nil {
		return err
	}
	f, err := t.format()
	switch {
	case err != nil:
		return err
	case f.provider != "" && b.provider != "" && f.provider != b.provider:
		return fmt.Errorf("it is from %s, and another file from %s: check one provider at a time", f.provider, b.provider)
	case f.provider != "" && b.zone.String() != "UTC":
		return &InputError{"tz", "the days of " + f.name + " are in UTC: leave the zone out"}
	case f.provider == "" && t.first(modelColumns) == "":
		return errors.New("no column is named model")
	}
	b.provider = cmp.Or(b.provider, f.provider)
	if !slices.Contains(b.formats, f.name) {
		b.formats = append(b.formats, f.name)
	}
	if t.hasMore {
		b.notes = append(b.notes, "A file is one page of a longer reply (has_more). Days on pages that you did not give are left out, or show as not billed.")
	}
	r := &rowReader{
		format: f, bill: b, order: options.DateOrder, sign: options.Decimal, guessedEncoding: guessed,
		day: t.first(dayColumns), end: t.first(endColumns), model: t.first(modelColumns),
		charge: t.first(chargeColumns), currency: t.first(currencyColumns), rowsWithAmounts: map[item]int{},
	}
	if t.plainNumbers {
		r.sign = DecimalPoint
	}
	return r.read(t)
}

// rowReader adds the rows of one file to a bill.
type rowReader struct {
	format
	bill                              *Bill
	day, end, model, charge, currency string
	order                             DateOrder
	sign                              DecimalSign
	guessedEncoding                   bool
	// places is the most decimal places of any amount, which tells how the file was rounded.
	places          int32
	rowsWithAmounts map[item]int
}

func (r *rowReader) read(t *table) error {
	// One date or number that can be read in only one way settles the others.
	err := t.each(func(row row) error {
		if r.order == "" {
			r.order = orderShownBy(row.cell(r.day))
		}
		for _, column := range slices.Concat(r.amounts, r.input, r.output) {
			if r.sign == "" {
				r.sign = signShownBy(row.cell(column))
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	err = t.each(func(row row) error {
		if err := r.readRow(row); err != nil {
			return within(row.place, err)
		}
		return nil
	})
	const centPlaces = 2
	for key, rows := range r.rowsWithAmounts {
		r.bill.lines[key].rounding += float64(rows) * math.Pow10(-int(max(r.places, centPlaces))) / 2
	}
	return err
}

var totalLabel = regexp.MustCompile(`(?i)^((grand |sub-?)?totals?|sum)\b`)

func isBlank(cell string) bool {
	return slices.Contains([]string{"", "--", "null", "NULL", "None", "N/A", "n/a", "NA", "NaN", `\N`}, cell)
}

func (r *rowReader) readRow(row row) error {
	dayText, name := row.cell(r.day), row.cell(r.model)
	if isBlank(name) {
		name = ""
	}
	hasValue := func(column string) bool { return !isBlank(row.cell(column)) }
	hasFigures := slices.ContainsFunc(slices.Concat(r.amounts, r.input, r.output), hasValue)
	if totalLabel.MatchString(dayText) || totalLabel.MatchString(name) {
		return nil
	}
	day, err := r.readDay(row)
	if err != nil && !hasFigures && (name == "" || dayText == "") {
		return nil // An empty row, or a note beneath the table.
	} else if err != nil {
		return err
	}
	if len(r.amounts) > 0 {
		r.bill.costDays.include(day)
	} else {
		r.bill.usageDays.include(day)
	}
	if r.provider == "" && name != "" && len(r.amounts) > 0 && !hasValue(r.amounts[0]) {
		return errors.New("it has no amount: write 0 if nothing was billed")
	}
	if !hasFigures {
		return nil
	}
	if currency := row.cell(r.currency); !isBlank(currency) && !strings.EqualFold(currency, "usd") && currency != "$" {
		return fmt.Errorf("the currency is %.20q: convert the amounts to USD first", currency)
	}
	key, read := item{day: day, name: name}, &line{}
	counted, err := r.readCounts(row, &key)
	if err != nil {
		return err
	}
	if name == "" && hasValue(r.charge) {
		key.name, key.isCharge = row.cell(r.charge), true
	}
	if len(r.amounts) == 0 {
		read.used = counted
		return r.add(key, read)
	}
	if read.amount, err = r.readAmount(row); err != nil {
		return err
	}
	read.costed, read.uncounted = counted, !counted.known && !read.amount.IsZero()
	if err := r.add(key, read); err != nil {
		return err
	}
	r.rowsWithAmounts[key]++
	return nil
}

func (r *rowReader) readDay(row row) (string, error) {
	text, zone := row.cell(r.day), r.bill.zone
	if text == "" {
		return "", errors.New("it has no day")
	}
	start, err := parseTime(text, r.order, zone)
	if err != nil {
		return "", err
	}
	// A day is 25 hours long when the clocks go back.
	if end, err := parseTime(row.cell(r.end), r.order, zone); err == nil && end.Sub(start) > 25*time.Hour {
		return "", errors.New("it covers more than a day: export by day")
	}
	return dayOf(text, start, zone)
}

func (r *rowReader) readAmount(row row) (sum decimal.Decimal, err error) {
	for _, column := range r.amounts {
		if text := row.cell(column); !isBlank(text) {
			amount, err := parseAmount(text, r.sign)
			if err != nil {
				return sum, err
			}
			sum = sum.Add(amount)
		}
	}
	if r.inCents {
		sum = sum.Shift(-2)
	}
	r.places = max(r.places, -sum.Exponent())
	return sum, nil
}

// readCounts also takes the model's name out of a line item.
func (r *rowReader) readCounts(row row, key *item) (c counts, err error) {
	sum := func(columns ...string) (total int64) {
		for _, column := range columns {
			if text := row.cell(column); !isBlank(text) && err == nil {
				var count int64
				count, err = parseCount(text, r.sign)
				total, c.known = total+count, true
			}
		}
		return total
	}
	if r.model != "line_item" {
		read := tokens{sum(r.input...), sum(r.cacheRead...), sum(r.cacheWrite...), sum(r.output...)}
		if err == nil && read.cacheRead+read.cacheWrite > read.input {
			err = errors.New("it has more cached tokens than input tokens: the input must include them")
		}
		return counts{read, c.known, c.known && len(r.cacheRead) > 0}, err
	}
	match := lineItem.FindStringSubmatch(key.name)
	if match == nil {
		key.isCharge = strings.Contains(key.name, " ")
		return c, nil
	}
	key.name = match[1]
	if !slices.Contains([]string{"", "tokens"}, row.cell("quantity_unit")) {
		return c, nil
	}
	read := tokensOfItem(match[2], sum("quantity"))
	return counts{read, c.known, c.known}, err
}

func (r *rowReader) add(key item, read *line) error {
	switch {
	case len(key.name) > maxNameBytes || strings.ContainsFunc(key.name, unicode.IsControl):
		return fmt.Errorf("the model must be one line of at most %d bytes", maxNameBytes)
	case r.guessedEncoding && strings.ContainsFunc(key.name, func(c rune) bool { return c > unicode.MaxASCII }):
		return errors.New("the model's name is in an unknown encoding: save the file as UTF-8")
	}
	sum := r.bill.lines[key]
	if sum == nil {
		if len(r.bill.lines) >= maxLines {
			return fmt.Errorf("there are more than %d pairs of a day and a model: give fewer days", maxLines)
		}
		sum = &line{}
		r.bill.lines[key] = sum
	}
	sum.add(read)
	return nil
}
