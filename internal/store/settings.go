package store

import (
	"fmt"
	"math"
)

// RequireWhole refuses a fraction under any of the keys. The Collector would round it down, and 0 sets no limit.
func RequireWhole(get func(key string) any, keys ...string) error {
	for _, key := range keys {
		if n, ok := get(key).(float64); ok && n != math.Trunc(n) {
			return fmt.Errorf("%s is %v: give a whole number, such as %v", key, n, math.Ceil(n))
		}
	}
	return nil
}
