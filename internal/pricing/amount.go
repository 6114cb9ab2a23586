// Package pricing turns token counts into exact costs, from a catalogue of list prices and users' own overrides.
package pricing

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/bits"
)

const (
	// amountPlaces makes a rate of nine places for a million tokens a whole number for one token.
	amountPlaces  = 15
	displayPlaces = 6
)

// Amount is an exact sum of money, counted in 1e-15 USD. The zero value is nothing.
type Amount struct{ hi, lo uint64 }

// AmountFromWords is the inverse of Words.
func AmountFromWords(hi, lo uint64) Amount { return Amount{hi, lo} }

// ParseAmount reads a decimal number of USD, such as Exact writes.
func ParseAmount(text string) (Amount, error) {
	units, exact, err := parseScaled(text, amountPlaces)
	switch {
	case err != nil:
		return Amount{}, err
	case !exact:
		return Amount{}, fmt.Errorf("must have at most %d decimal places", amountPlaces)
	case units.BitLen() > 128:
		return Amount{}, errTooLarge
	}
	lo := new(big.Int).And(units, new(big.Int).SetUint64(math.MaxUint64))
	return Amount{units.Rsh(units, 64).Uint64(), lo.Uint64()}, nil
}

// Words returns the high and the low half of the count.
func (a Amount) Words() (hi, lo uint64) { return a.hi, a.lo }

// Add returns a+b. It stops at the largest Amount, about 3e23 USD, and does not wrap.
func (a Amount) Add(b Amount) Amount {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	hi, overflow := bits.Add64(a.hi, b.hi, carry)
	return Amount{hi | -overflow, lo | -overflow}
}

// Sub returns a-b, or nothing when b is greater.
func (a Amount) Sub(b Amount) Amount {
	lo, borrow := bits.Sub64(a.lo, b.lo, 0)
	hi, negative := bits.Sub64(a.hi, b.hi, borrow)
	if negative != 0 {
		return Amount{}
	}
	return Amount{hi, lo}
}

// Per returns the amount for each of n, rounded down. It takes less than 1 as 1.
func (a Amount) Per(n int64) Amount {
	divisor := uint64(max(n, 1))
	lo, _ := bits.Div64(a.hi%divisor, a.lo, divisor)
	return Amount{a.hi / divisor, lo}
}

// Times returns n such amounts.
func (a Amount) Times(n int64) Amount {
	all := product(count(n), a.lo)
	all.hi += count(n) * a.hi
	return all
}

// Cmp returns -1, 0 or 1 as a is less than, equal to or greater than b.
func (a Amount) Cmp(b Amount) int {
	if a.hi != b.hi {
		return cmp.Compare(a.hi, b.hi)
	}
	return cmp.Compare(a.lo, b.lo)
}

// IsZero reports whether a is nothing.
func (a Amount) IsZero() bool { return a.hi|a.lo == 0 }

// Float64 returns about this many USD, for charts and metrics.
func (a Amount) Float64() float64 { return (float64(a.hi)*(1<<64) + float64(a.lo)) / 1e15 }

// String returns USD to six places, rounded half up.
func (a Amount) String() string {
	const unitsPerDigit = 1e9
	half := a.Add(Amount{lo: unitsPerDigit / 2})
	lo, _ := bits.Div64(half.hi%unitsPerDigit, half.lo, unitsPerDigit)
	return withPoint(Amount{half.hi / unitsPerDigit, lo}.digits(), displayPlaces)
}

// Exact returns USD without rounding or trailing zeros.
func (a Amount) Exact() string { return shortDecimal(a.digits(), amountPlaces) }

// MarshalText writes the exact form.
func (a Amount) MarshalText() ([]byte, error) { return []byte(a.Exact()), nil }

// UnmarshalText reads the exact form.
func (a *Amount) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAmount(string(text))
	return err
}

func (a Amount) digits() string {
	if a.hi == 0 {
		return formatUint(a.lo)
	}
	units := new(big.Int).SetUint64(a.hi)
	return units.Lsh(units, 64).Or(units, new(big.Int).SetUint64(a.lo)).String()
}

func product(tokens, rate uint64) Amount {
	hi, lo := bits.Mul64(tokens, rate)
	return Amount{hi, lo}
}
