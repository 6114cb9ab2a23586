package mask

import "math/bits"

// A trigger is a window of five character classes that sends the scan to a detector.
const (
	triggerPunctuation = iota
	triggerDigits
	triggerIBAN
	triggerSign
	triggerSeparatedPrefix
	triggerGluedPrefix
	triggerScheme
	triggerDashes
	triggerCount

	windowSize = 5
)

const (
	digits  = "0123456789"
	lower   = "abcdefghijklmnopqrstuvwxyz"
	upper   = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	letters = lower + upper
)

// windows returns the classes of each trigger. An empty class takes any byte.
func windows() [triggerCount][windowSize]string {
	w := [triggerCount][windowSize]string{
		triggerPunctuation: {4: "@:=>["},
		triggerDigits:      {digits, digits, digits, digits + " -.", digits},
		triggerIBAN:        {letters, letters, digits, digits, letters + digits + " -"},
		triggerSign:        {3: "+%", 4: digits + "("},
		triggerScheme:      {"aA", "rsRS", "eiEI", "rcRC", " %"}, // Bearer, Basic
		triggerDashes:      {2: " -", 3: "-", 4: lower + "B"},
		triggerGluedPrefix: {2: "e", 3: "y", 4: "J"},
	}
	for _, v := range vendors {
		trigger, anchor := triggerGluedPrefix, 2
		if v.separator() > 0 {
			trigger, anchor = triggerSeparatedPrefix, v.separator()
		}
		for i := range 3 {
			w[trigger][2+i] += string(v.prefix[anchor-2+i])
		}
	}
	return w
}

// misses drives a shift-or search for all triggers at once. Byte k of misses[0][c] has a trigger's bit
// set when c rules out a window that ends k bytes later. misses[n] is the same, shifted for the nth of
// four bytes that are read together.
var misses = func() (table [4][256]uint64) {
	for trigger, window := range windows() {
		for position, class := range window {
			for c := range 256 {
				if class != "" && !inSet(class, byte(c)) {
					table[0][c] |= 1 << (8*(windowSize-1-position) + trigger)
				}
			}
		}
	}
	for n := 1; n < len(table); n++ {
		for c, miss := range table[0] {
			table[n][c] = miss << (8 * n)
		}
	}
	return table
}()

// scan runs the detectors for the triggers that end in text[from:to].
func (sc *Scanner) scan(from, to int) {
	text := sc.text[:to]
	var state uint64
	i := max(from-(windowSize-1), 0)
	for {
		if i, state = skipQuiet(text, i, state); uint32(state) == 1<<32-1 {
			break
		}
		for hits := ^uint32(state); hits != 0; hits &= hits - 1 {
			bit := bits.TrailingZeros32(hits)
			if end := i - 4 + bit/8; end >= from && end < to {
				sc.dispatch(bit%8, end)
			}
		}
	}
}

// skipQuiet reads on from i until a step of four bytes holds a trigger, and returns the end of that
// step. The low half of the state then has a clear bit for each trigger; it has none at the end.
func skipQuiet(text string, i int, state uint64) (int, uint64) {
	table := &misses
	for ; i+4 <= len(text); i += 4 {
		step := text[i : i+4]
		state = state>>32 | (table[0][step[0]] | table[1][step[1]] | table[2][step[2]] | table[3][step[3]])
		if uint32(state) != 1<<32-1 {
			return i + 4, state
		}
	}
	if i >= len(text) {
		return i, 1<<32 - 1
	}
	state >>= 32
	for n := range len(text) - i {
		state |= table[n&3][text[i+n]]
	}
	return i + 4, state | (1<<32-1)<<(8*(len(text)-i))
}

// dispatch calls the detector for a trigger whose window ends at the byte text[at].
func (sc *Scanner) dispatch(trigger, at int) {
	secrets, numbers := sc.mode&ModeSecrets != 0, sc.mode&ModeNumbers != 0
	switch {
	case trigger == triggerPunctuation:
		sc.punctuation(at)
	case at < 2: // the window began before the text
		if trigger == triggerSign && at == 1 && numbers && sc.text[0] == '+' {
			sc.phone(0, 1)
		}
	case trigger == triggerSign:
		sc.sign(at - 1)
	case trigger == triggerDigits && numbers:
		sc.digitRun(at - 2)
	case trigger == triggerIBAN && numbers && at >= 4:
		sc.iban(at - 4)
	case trigger == triggerSeparatedPrefix && secrets:
		sc.vendorKey(at)
	case trigger == triggerGluedPrefix && secrets:
		sc.vendorKey(at)
		sc.jwt(at - 2)
	case trigger == triggerScheme && secrets:
		sc.scheme(at)
	case trigger == triggerDashes && secrets:
		sc.privateKey(at)
		sc.flag(at)
	}
}

func (sc *Scanner) punctuation(at int) {
	c := sc.text[at]
	if sc.mode&ModeMedia != 0 {
		switch c {
		case '[':
			sc.vector(at)
			sc.base64Member(at + 1)
		case ':', '=':
			sc.dataURI(at)
			sc.base64Member(at + 1)
		}
	}
	if sc.mode&ModeSecrets == 0 {
		return
	}
	switch c {
	case '@':
		sc.email(at, at+1)
	case ':':
		if next := byteAt(sc.text, at+1); next == '/' || next == '\\' {
			sc.urlUserinfo(at)
		}
		sc.assignment(at)
	case '=':
		sc.assignment(at)
	case '>':
		sc.element(at)
	}
}

// sign handles a plus, and the percent-encoded forms of a plus and an at sign.
func (sc *Scanner) sign(at int) {
	rest := sc.text[at:]
	switch {
	case hasPrefixFold(rest, "%40") && sc.mode&ModeSecrets != 0:
		sc.email(at, at+3)
	case sc.mode&ModeNumbers == 0:
	case rest[0] == '+':
		sc.phone(at, at+1)
	case hasPrefixFold(rest, "%2b"):
		sc.phone(at, at+3)
	}
}
