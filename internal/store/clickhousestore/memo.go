package clickhousestore

import "sync"

// memo remembers what was used lately: between one and two times its capacity, by weight.
type memo[K comparable, V any] struct {
	capacity int

	mu           sync.Mutex
	young, older map[K]V
	weight       int
}

func (m *memo[K, V]) get(key K) (V, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	value, ok := m.young[key]
	if !ok {
		value, ok = m.older[key]
	}
	return value, ok
}

func (m *memo[K, V]) put(key K, value V, weight int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, ok := m.young[key]; !ok {
		if m.young == nil || m.weight >= m.capacity {
			m.young, m.older, m.weight = map[K]V{}, m.young, 0
		}
		m.weight += weight
	}
	m.young[key] = value
}
