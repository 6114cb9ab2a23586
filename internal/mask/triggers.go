package mask

import (
	"math"
	"strings"
)

// A trigger sends the scan to a detector. It is a list of windows, each of up to five classes of
// bytes. The windows of a trigger are equally long: the search mixes them, and a short one would let any start pass.
const (
	triggerPunctuation = iota
	triggerDigits
	triggerLettersAndDigits
	triggerLabel
	triggerPrefix
	triggerSign
	triggerScheme
	triggerShort
	triggerCount

	windowSize = 5
)

const (
	digits  = "0123456789"
	lower   = "abcdefghijklmnopqrstuvwxyz"
	upper   = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	letters = lower + upper
)

// window has the bytes that may stand at each place. An empty class takes any.
type window [windowSize]string

// windowOf returns the window that ends with a text.
func windowOf(text string) (w window) {
	text = text[max(len(text)-windowSize, 0):]
	for i := range len(text) {
		w[windowSize-len(text)+i] = text[i : i+1]
	}
	return w
}

func windows() [triggerCount][]window {
	var leadBytes []byte
	for lead := byte(0xC2); lead <= 0xF0; lead++ {
		// Where a label ends, é and its like have a fragment, and an ideograph a window of its own.
		if lead != 0xC3 && (lead < 0xE4 || lead > 0xED) {
			leadBytes = append(leadBytes, lead)
		}
	}
	w := [triggerCount][]window{
		triggerPunctuation: {{4: "@:=>[" + string(leadBytes)}},
		triggerDigits: {
			{digits, digits, digits, digits + " -.", digits},
			{digits, digits, " -/", digits, digits},
			{"./", digits, digits, "./", digits},
		},
		triggerLettersAndDigits: {{letters, letters, digits, digits, letters + digits + " -"}},
		triggerPrefix:           {windowOf("eyJ")},
		triggerSign:             {{3: "+%", 4: digits + "("}, windowOf(`\u`)},
		triggerScheme: {
			{"aA", "rsRS", "eiEI", "rcRC", " %"},                          // Bearer, Basic
			{"GOP", "ESU", "T", " ", `/\`}, {"oh", "o", "ko", "sk", `/\`}, // GET /, hooks/
			{digits, " ", "- ", " " + digits, digits}, // 4111 - 1111
		},
		triggerShort: {{2: "-", 3: "-", 4: lower + "B"}, windowOf(" -u"), {2: "cC", 3: "vV", 4: "vVcC"}, windowOf("PIN"), windowOf("DOB"), windowOf("dob")},
	}
	for _, v := range vendors {
		trigger, opening := triggerPrefix, v.prefix[v.anchor()-2:v.anchor()+1]
		if strings.HasSuffix(opening, ".") { // among the other prefixes, it would let the end of many a sentence pass
			trigger = triggerShort
		}
		w[trigger] = append(w[trigger], windowOf(opening))
	}
	for r := rune(0x4000); r < 0xD800; r++ {
		if labels.mayEndWith(r) {
			w[triggerShort] = append(w[triggerShort], windowOf(string(r)))
		}
	}
	for _, fragment := range labelFragments {
		w[triggerLabel] = append(w[triggerLabel], windowOf(fragment), windowOf(strings.ToUpper(fragment[:1])+fragment[1:]), windowOf(strings.ToUpper(fragment)))
	}
	return w
}

// fragmentTails tells a fragment from what the search has mixed together of several.
var fragmentTails = func() (tails tailSet) {
	for _, fragment := range labelFragments {
		tails.add(fragment)
	}
	return tails
}()

// misses drives a shift-or search for all triggers at once, two bytes at a time. Byte k of a pair's entry
// has a trigger's bit set when the pair rules out every window that ends k bytes after its first byte.
var misses = func() *[1 << 16]uint64 {
	table := new([1 << 16]uint64)
	for pair := range table {
		table[pair] = 1<<(8*(windowSize+1)) - 1
	}
	for trigger, list := range windows() {
		for k := range windowSize + 1 {
			done := map[[2]string]bool{}
			for _, w := range list {
				if classes := [2]string{w.class(windowSize - 1 - k), w.class(windowSize - k)}; !done[classes] {
					done[classes] = true
					allowPairs(table, classes, 1<<(8*k+trigger))
				}
			}
		}
	}
	return table
}()

func allowPairs(table *[1 << 16]uint64, classes [2]string, bit uint64) {
	for _, second := range []byte(classes[1]) {
		for _, first := range []byte(classes[0]) {
			table[uint16(first)|uint16(second)<<8] &^= bit
		}
	}
}

var anyByte = func() string {
	all := make([]byte, math.MaxUint8+1)
	for i := range all {
		all[i] = byte(i)
	}
	return string(all)
}()

func (w *window) class(position int) string {
	if position < 0 || position >= windowSize || w[position] == "" {
		return anyByte
	}
	return w[position]
}

const (
	// step is how many bytes have their hits in one word.
	step = 8
	// stride is how many bytes are read between two looks at the hits.
	stride = 2 * step
)

// skipQuiet reads whole strides from i on until one holds a trigger. Byte k of the hits has the triggers
// that end at the kth byte of that stride. This loop is where masking spends most of its time.
func skipQuiet(table *[1 << 16]uint64, text string, i int, state uint64) (end int, next, low, high uint64) {
	for ; i <= len(text)-stride; i += stride {
		s := text[i : i+stride]
		a := state>>32 | table[uint16(s[0])|uint16(s[1])<<8] | table[uint16(s[2])|uint16(s[3])<<8]<<16
		b := a>>32 | table[uint16(s[4])|uint16(s[5])<<8] | table[uint16(s[6])|uint16(s[7])<<8]<<16
		c := b>>32 | table[uint16(s[8])|uint16(s[9])<<8] | table[uint16(s[10])|uint16(s[11])<<8]<<16
		state = c>>32 | table[uint16(s[12])|uint16(s[13])<<8] | table[uint16(s[14])|uint16(s[15])<<8]<<16
		if uint32(a&b&c&state) != math.MaxUint32 {
			return i + stride, state, ^(uint64(uint32(a)) | b<<32), ^(uint64(uint32(c)) | state<<32)
		}
	}
	return i, state, 0, 0
}

// lastHits is skipQuiet for less than a stride.
func lastHits(text string, state uint64) (low, high uint64) {
	var padded [stride]byte
	copy(padded[:], text)
	_, _, low, high = skipQuiet(misses, string(padded[:]), 0, state)
	return low & (1<<(8*len(text)) - 1), high & (1<<(8*max(len(text)-step, 0)) - 1)
}

// eightBytes compiles to one load.
func eightBytes(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

const lowBits, highBits = 0x0101010101010101, 0x8080808080808080

// bytesBelow is 0 unless one of eight bytes is less than c, which must be ASCII.
func bytesBelow(eight uint64, c byte) uint64 { return (eight - lowBits*uint64(c)) &^ eight & highBits }

// bytesEqual is 0 unless one of eight bytes is c.
func bytesEqual(eight uint64, c byte) uint64 { return bytesBelow(eight^lowBits*uint64(c), 1) }
