package compare

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	confidence = 0.95
	// MinGroups is the fewest independent groups of turns that each side needs for an interval.
	MinGroups = 10
	// roundingShare keeps the rounding of equal sums from passing for a difference.
	roundingShare = 1e-9
)

// The two sides of a comparison.
const (
	sideA = iota
	sideB
	sideCount
)

// tally is the values that one group of turns has on one side.
type tally struct{ count, sum float64 }

// sample holds a measure's values by group. Turns of one group may depend on each other, and groups do not.
type sample struct {
	groups [][sideCount]tally
	// graded is set once a value is neither 0 nor 1, so that the mean is no rate.
	graded bool
}

func (s *sample) add(group, side int, value float64) {
	for len(s.groups) <= group {
		s.groups = append(s.groups, [sideCount]tally{})
	}
	s.groups[group][side].count++
	s.groups[group][side].sum += value
	s.graded = s.graded || value != 0 && value != 1
}

// summary describes one side of a sample.
type summary struct {
	count, mean float64
	// groups is Kish's effective number, which is lower than their count where a few hold most turns.
	groups float64
}

func (s *sample) summarize(side int) summary {
	var count, sum, squares float64
	for _, group := range s.groups {
		own := group[side]
		count, sum, squares = count+own.count, sum+own.sum, squares+own.count*own.count
	}
	if count == 0 {
		return summary{}
	}
	return summary{count: count, mean: sum / count, groups: count * count / squares}
}

// pull is how far the side's mean would move without one group, scaled so that the squares of all pulls add up
// to the jackknife's variance of the mean.
func (s summary) pull(own tally) float64 {
	return (own.sum - s.mean*own.count) / (s.count - own.count) * math.Sqrt((s.groups-1)/s.groups)
}

// margin returns half the width of the interval around the difference of two means, each of at least MinGroups groups.
func (s *sample) margin(a, b summary) float64 {
	var varianceA, varianceB, covariance float64
	for _, group := range s.groups {
		pullA, pullB := a.pull(group[sideA]), b.pull(group[sideB])
		varianceA += pullA * pullA
		varianceB += pullB * pullB
		covariance += pullA * pullB
	}
	// A small side of skewed values often lacks the rare large ones, and so looks steadier than it is.
	// The spread of both sides together does not, so the larger of the two estimates counts.
	spread := ((a.groups-1)*a.groups*varianceA + (b.groups-1)*b.groups*varianceB) / (a.groups + b.groups - 2)
	variance := max(varianceA+varianceB, spread*(1/a.groups+1/b.groups)) - 2*covariance
	if !s.graded {
		variance += a.rateAllowance() + b.rateAllowance()
	}
	t := distuv.StudentsT{Sigma: 1, Nu: min(a.groups, b.groups) - 1}.Quantile((1 + confidence) / 2)
	return max(t*math.Sqrt(max(variance, 0)), roundingShare*max(math.Abs(a.mean), math.Abs(b.mean)))
}

// rateAllowance is the variance that one more group of zeros and one of ones would add, after Agresti and Caffo.
// Without it, a rate with no event yet would look certain.
func (s summary) rateAllowance() float64 {
	return (s.mean*s.mean + (1-s.mean)*(1-s.mean)) / ((s.groups + 2) * (s.groups + 2))
}
