package pricing

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Decimal is a number as its user wrote it. JSON may give it as a string or a number; it is written as a string.
type Decimal string

// UnmarshalJSON keeps any value's text, so that validation can refuse it by its field's name.
func (d *Decimal) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		text = string(data)
	}
	*d = Decimal(text)
	return nil
}

// unit says how a kind of Decimal is held in a uint64.
type unit struct {
	places int
	limit  uint64
}

var (
	perMillion   = unit{places: 9, limit: 1e15}
	perRequest   = unit{places: 15, limit: 1e18}
	perBillion   = unit{places: 9, limit: turn.MaxQuantity}
	percentage   = unit{places: 4, limit: wholeInMillionths}
	exchangeRate = unit{places: 9, limit: 1e18}

	// The bounds keep a typed exponent from making a number of millions of digits.
	decimalSyntax = regexp.MustCompile(`^(\d{1,40}(\.\d{0,40})?|\.\d{1,40})([eE][+-]?\d{1,2})?$`)
	plainDecimal  = regexp.MustCompile(`^\d+(\.\d+)?$`)

	errNotDecimal = errors.New(`must be a decimal number of 0 or more, such as "0.15"`)
	errTooLarge   = errors.New("is too large")
)

// parse refuses a number that it cannot hold exactly.
func (u unit) parse(d Decimal) (uint64, error) {
	value, exact, err := u.round(d)
	if err == nil && !exact {
		err = fmt.Errorf("must have at most %d decimal places", u.places)
	}
	return value, err
}

func (u unit) round(d Decimal) (value uint64, exact bool, err error) {
	scaled, exact, err := parseScaled(string(d), u.places)
	if err != nil {
		return 0, false, err
	}
	if !scaled.IsUint64() || scaled.Uint64() > u.limit {
		return 0, false, fmt.Errorf("must be at most %s", u.format(u.limit))
	}
	return scaled.Uint64(), exact, nil
}

func (u unit) format(value uint64) Decimal { return Decimal(shortDecimal(formatUint(value), u.places)) }

// parseRate returns what one of a unit costs, given the price of per of them.
func parseRate(price Decimal, per int64) (rate uint64, err error) {
	scaled, _, err := parseScaled(string(price), amountPlaces)
	if err != nil {
		return 0, err
	}
	divisor := big.NewInt(per)
	scaled.Quo(scaled.Add(scaled, big.NewInt(per/2)), divisor)
	if !scaled.IsUint64() || scaled.Uint64() > perRequest.limit {
		return 0, errTooLarge
	}
	return scaled.Uint64(), nil
}

// formatRate is the inverse of parseRate, to nine places.
func formatRate(rate uint64, per int64) Decimal {
	const unitsPerDigit = 1e6
	price := product(rate, uint64(per)).Add(Amount{lo: unitsPerDigit / 2})
	digits := price.digits()
	return Decimal(shortDecimal(digits[:max(0, len(digits)-6)], 9))
}

// parseScaled returns the number times 10^places, rounded half up.
func parseScaled(text string, places int) (scaled *big.Int, exact bool, err error) {
	text = strings.TrimSpace(text)
	if !decimalSyntax.MatchString(text) {
		return nil, false, errNotDecimal
	}
	number, ok := new(big.Rat).SetString(text)
	if !ok {
		return nil, false, errNotDecimal
	}
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	scaled, rest := new(big.Int).QuoRem(scale.Mul(scale, number.Num()), number.Denom(), new(big.Int))
	exact = rest.Sign() == 0
	if rest.Lsh(rest, 1).Cmp(number.Denom()) >= 0 {
		scaled.Add(scaled, big.NewInt(1))
	}
	return scaled, exact, nil
}

func formatUint(value uint64) string { return strconv.FormatUint(value, 10) }

func withPoint(digits string, places int) string {
	digits = strings.Repeat("0", max(0, places+1-len(digits))) + digits
	return digits[:len(digits)-places] + "." + digits[len(digits)-places:]
}

func shortDecimal(digits string, places int) string {
	return strings.TrimSuffix(strings.TrimRight(withPoint(digits, places), "0"), ".")
}
