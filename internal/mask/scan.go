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
		triggerIBAN:        {letters + `\`, letters, digits, digits, letters + digits + " -"}, // or \u00XX
		triggerSign:        {3: "+%", 4: digits + "("},
		triggerScheme:      {"aA", "rsRS", "eiEI", "rcRC", " %"}, // Bearer, Basic
		triggerDashes:      {2: " -", 3: "-", 4: lower + "B"},
		triggerGluedPrefix: {2: "e", 3: "y", 4: "J"},
	}
	for _, v := range vendors {
		trigger, anchor := triggerGluedPrefix, v.anchor()
		if inSet("_-", v.prefix[anchor]) {
			trigger = triggerSeparatedPrefix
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

// step is how many bytes are read between two looks at the state.
const step = 8

// scan runs a detector at each trigger of the text.
func (sc *Scanner) scan() {
	var state, hits uint64
	for rest := sc.text; rest != ""; {
		base := len(sc.text) - len(rest)
		if len(rest) >= step {
			rest, state, hits = skipQuiet(&misses, rest, state)
			base = len(sc.text) - len(rest) - step
		} else {
			hits, rest = lastHits(rest, state), ""
		}
		for ; hits != 0; hits &= hits - 1 {
			bit := bits.TrailingZeros64(hits)
			sc.dispatch(bit%8, base+bit/8)
		}
	}
}

// skipQuiet reads whole steps until one holds a trigger. Byte k of the hits has the triggers that end
// at the kth byte of that step. This loop is where masking spends most of its time.
func skipQuiet(table *[4][256]uint64, text string, state uint64) (rest string, next, hits uint64) {
	for len(text) >= step && hits == 0 {
		half := state>>32 | (table[0][text[0]] | table[1][text[1]] | table[2][text[2]] | table[3][text[3]])
		state = half>>32 | (table[0][text[4]] | table[1][text[5]] | table[2][text[6]] | table[3][text[7]])
		hits = ^(uint64(uint32(half)) | state<<32)
		text = text[step:]
	}
	return text, state, hits
}

// lastHits is skipQuiet for less than a step.
func lastHits(text string, state uint64) uint64 {
	state >>= 32
	for i := range len(text) {
		state |= misses[0][text[i]] << (8 * i & 63)
	}
	return ^state & (1<<(8*len(text)) - 1)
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
	case trigger == triggerIBAN && byteAt(sc.text, at-4) == '\\':
		sc.escapedPunctuation(at - 4)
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
			sc.url(at)
		}
		fallthrough
	case '=':
		if mayEndSecretName(sc.text, at) {
			sc.assignment(charAt(sc.text, at))
		}
	case '>':
		sc.element(at)
	}
}

// escapedPunctuation handles the signs that the JSON encoders of Java and .NET write as \u00XX.
func (sc *Scanner) escapedPunctuation(backslash int) {
	switch c := escapeAt(sc.text, backslash); {
	case c.r == '+' && sc.mode&ModeNumbers != 0:
		sc.phone(c.start, c.end)
	case c.r == '@' && sc.mode&ModeSecrets != 0:
		sc.email(c.start, c.end)
	case c.r == '=' && sc.mode&ModeSecrets != 0:
		sc.assignment(c)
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
