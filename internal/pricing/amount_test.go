package pricing

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAmountAgreesWithBigNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() (Amount, *big.Rat) {
		a := AmountFromWords(random.Uint64()>>(1+random.UintN(100)), random.Uint64()>>random.UintN(64))
		hi, lo := a.Words()
		units := new(big.Int).Lsh(new(big.Int).SetUint64(hi), 64)
		return a, new(big.Rat).SetFrac(units.Add(units, new(big.Int).SetUint64(lo)), big.NewInt(1e15))
	}
	for range 3000 {
		a, bigA := draw()
		b, bigB := draw()
		require.Equal(t, new(big.Rat).Add(bigA, bigB).FloatString(6), a.Add(b).String())
		require.Equal(t, bigA.Cmp(bigB), a.Cmp(b))
		require.Equal(t, a, a.Add(b).Sub(b))
		require.Equal(t, a.Cmp(b) <= 0, a.Sub(b).IsZero())
		parsed, err := ParseAmount(a.Exact())
		require.NoError(t, err)
		require.Equal(t, a, parsed)
	}
}

func TestAmountRoundsHalfUp(t *testing.T) {
	for exact, want := range map[string]string{"0": "0.000000", "0.0000005": "0.000001", "0.000000499999999": "0.000000", "99.9999995": "100.000000"} {
		amount, err := ParseAmount(exact)
		require.NoError(t, err)
		assert.Equal(t, want, amount.String())
	}
}

func TestAmountDoesNotWrap(t *testing.T) {
	most := AmountFromWords(math.MaxUint64, math.MaxUint64)
	assert.Equal(t, most, most.Add(most))
	for _, text := range []string{"1e30", "1e-16", "-1", "", "1/2", "0x10", "1e999999999"} {
		_, err := ParseAmount(text)
		assert.Error(t, err, text)
	}
}
