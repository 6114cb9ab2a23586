package message

import (
	"strconv"
	"unicode/utf8"
)

// The classes of characters. A tokenizer cuts text where the class changes, and cuts long runs again.
const (
	classLower = iota
	classUpper
	classDigit
	classBlank
	classBreak
	classMark
	classAccented
	classAlphabet // Greek, Cyrillic, Arabic and their neighbours
	classSyllabic // the scripts of India and South-East Asia
	classWide     // Chinese, Japanese, Korean and symbols
	classCount
)

// weights holds the thousandths of a token that a character adds at the start of a run of its class, and within
// one. They are a least-squares fit to the tokenizer o200k_base, on prose in 20 languages, code and JSON.
var weights = [classCount]struct{ first, further uint16 }{
	classLower:    {164, 163},
	classUpper:    {523, 81},
	classDigit:    {1337, 276},
	classBlank:    {262, 40},
	classBreak:    {694, 133},
	classMark:     {823, 232},
	classAccented: {1361, 0},
	classAlphabet: {689, 231},
	classSyllabic: {0, 435},
	classWide:     {655, 743},
}

// weightAfter has the weight of each class after each, which spares the processor a guess at every character.
var weightAfter = func() (table [classCount][classCount]uint16) {
	for class, weight := range weights {
		for before := range table {
			table[before][class] = weight.first
		}
		table[class][class] = weight.further
	}
	return table
}()

var asciiClasses = func() (classes [utf8.RuneSelf]uint8) {
	for c := range classes {
		switch {
		case c >= 'a' && c <= 'z':
			classes[c] = classLower
		case c >= 'A' && c <= 'Z':
			classes[c] = classUpper
		case c >= '0' && c <= '9':
			classes[c] = classDigit
		case c == ' ':
			classes[c] = classBlank
		case c < ' ':
			classes[c] = classBreak
		default:
			classes[c] = classMark
		}
	}
	return classes
}()

// A long text is judged by windows spread over it: three, and one more for each stride.
const (
	windowBytes = 48
	strideBytes = 512
)

// Tokens estimates the tokens of a text from a sample of it. The text may have JSON's escapes.
func Tokens(text string) int {
	windows := 3 + len(text)/strideBytes
	if len(text) <= windows*windowBytes {
		return TokensOfAll(text)
	}
	sum, step := 0, len(text)/windows
	for i := range windows {
		from := i*step + (step-windowBytes)/2
		sum += weigh(text, from, from+windowBytes)
	}
	return int(int64(sum) * int64(len(text)) / int64(windows*windowBytes*1000))
}

// TokensOfAll is Tokens from every character, which is closer and slower.
func TokensOfAll(text string) int { return (weigh(text, 0, len(text)) + 999) / 1000 }

// weigh adds up the characters that start in [from, to). It begins earlier, to fall in step with escapes and runs.
func weigh(text string, from, to int) (thousandths int) {
	at, before := max(from-len(`\uffff`), 0), uint8(classBreak)
	for at < from {
		class, size := classOf(text[at:])
		at, before = at+size, class
	}
	for at < to {
		var class uint8
		size := 1
		if c := text[at]; c < utf8.RuneSelf && c != '\\' {
			class = asciiClasses[c]
		} else {
			class, size = classOf(text[at:])
		}
		thousandths += int(weightAfter[before][class])
		at, before = at+size, class
	}
	return thousandths
}

// classOf reads the escape or the character that a text starts with.
func classOf(text string) (class uint8, size int) {
	r, size := utf8.DecodeRuneInString(text)
	if r == '\\' && len(text) > 1 {
		if text[1] == 'n' || text[1] == 't' || text[1] == 'r' {
			return classBreak, 2
		}
		if text[1] != 'u' || len(text) < 6 {
			return classMark, 2
		}
		code, _ := strconv.ParseUint(text[2:6], 16, 16)
		r, size = rune(code), 6
	}
	switch {
	case r < utf8.RuneSelf:
		return asciiClasses[r], size
	case r < 0x370:
		return classAccented, size
	case r < 0x900:
		return classAlphabet, size
	case r < 0x2000:
		return classSyllabic, size
	}
	return classWide, size
}
