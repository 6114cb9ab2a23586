package prompt

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

const digits = "0123456789"

type class uint8

const (
	classWord class = iota
	classVariable
	classIDLabel
	classSmallNumber
	classMonth
	classTimeUnit
	// classDateWord is any other word that dates have: a link such as "of", or a time zone.
	classDateWord
)

// startsVariable is false for a token that is a variable only beside one for which it is true.
func (c class) startsVariable() bool {
	return c == classVariable || c == classIDLabel || c == classSmallNumber
}

func (c class) mayBeInDate() bool { return c >= classSmallNumber }

type token struct {
	start, end int
	class      class
	// joined is set when only a little punctuation, on one line, parts it from the token before.
	// assigned is set when that has a colon or an equals sign.
	joined, assigned bool
}

func (t *token) in(text string) string { return text[t.start:t.end] }

// words has the names of days and months in English, German, French, Spanish, Portuguese, Italian and Russian,
// and the units of Chinese, Japanese and Korean dates.
var words = wordsOf(map[class]string{
	classVariable: `monday tuesday wednesday thursday friday saturday sunday
		montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche
		lunes martes miércoles jueves viernes sábado domingo segunda-feira terça-feira quarta-feira quinta-feira sexta-feira
		lunedì martedì mercoledì giovedì venerdì sabato domenica понедельник вторник среда четверг пятница суббота воскресенье`,
	classMonth: `january february march april may june july august september october november december
		jan feb mar apr jun jul aug sep sept oct nov dec januar februar märz mai juni juli oktober dezember
		janvier février mars avril juin juillet août septembre octobre novembre décembre
		enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
		janeiro fevereiro março maio junho julho setembro outubro novembro dezembro
		gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre
		января февраля марта апреля мая июня июля августа сентября октября ноября декабря`,
	classTimeUnit: "am pm uhr 年 月 日 時 时 点 分 秒 년 월 일 시 분 초",
	classDateWord: "of de at mon tue wed thu fri sat sun utc gmt cet cest bst est edt cst cdt mst mdt pst pdt",
})

func wordsOf(lists map[class]string) map[string]class {
	classes := map[string]class{}
	for c, list := range lists {
		for word := range strings.FieldsSeq(list) {
			classes[word] = c
		}
	}
	return classes
}

// whole finds, at the start of a text, what masking left in place of a value, and weekdays in scripts without spaces.
var whole = regexp.MustCompile(`^(\[(REDACTED|OMITTED):[^\]]{1,80}\]|(星期|周)[一二三四五六日天]|[月火水木金土日]曜日|[월화수목금토일]요일)`)

const weekdayOpenings = "星周月火水木金土日월화수목금토일"

type tokenizer struct {
	text string
	// lastEnd is where the token before ended.
	at, lastEnd int
}

func (z *tokenizer) next() (t token, found bool) {
	const longestJoin = 4
	for z.at < len(z.text) {
		if z.text[z.at] == ' ' {
			z.at++
			continue
		}
		length, class := tokenAt(z.text[z.at:])
		if length == 0 {
			_, size := utf8.DecodeRuneInString(z.text[z.at:])
			z.at += size
			continue
		}
		t = token{start: z.at, end: z.at + length, class: class}
		if gap := z.text[z.lastEnd:z.at]; len(gap) <= longestJoin {
			t.joined = true
			for _, c := range []byte(gap) {
				t.joined, t.assigned = t.joined && c != '\n', t.assigned || c == ':' || c == '='
			}
		}
		z.at, z.lastEnd = t.end, t.end
		return t, true
	}
	return token{}, false
}

func allTokens(text string) (tokens []token) {
	z := tokenizer{text: text}
	for t, found := z.next(); found; t, found = z.next() {
		tokens = append(tokens, t)
	}
	return tokens
}

// tokenAt returns the length of the token that a text starts with, or 0. A character of a script without spaces is one token.
func tokenAt(text string) (int, class) {
	if end := leadingAlphanumerics(text); end > 0 && end < len(text) && text[end] == ' ' {
		return end, recentClasses.Of(text[:end], classOf)
	}
	first, size := utf8.DecodeRuneInString(text)
	if first == '[' || first > unicode.MaxLatin1 && strings.ContainsRune(weekdayOpenings, first) {
		if found := whole.FindString(text); found != "" {
			return len(found), classVariable
		}
	}
	if isUnspaced(first) {
		return size, words[text[:size]]
	}
	if !isInWord(first) && first != '$' && first != '€' && first != '£' && first != '#' {
		return 0, classWord
	}
	end := 0
	for at, r := range text {
		if isInWord(r) {
			end = at + utf8.RuneLen(r)
		} else if at > 0 && !isSign(r) && (r != ':' || text[at-1]-'0' >= 10) {
			break
		}
	}
	return end, recentClasses.Of(text[:end], classOf)
}

var isAlphanumeric = func() (is [256]bool) {
	for c := range utf8.RuneSelf {
		is[c] = unicode.IsDigit(rune(c)) || unicode.IsLetter(rune(c))
	}
	return is
}()

func leadingAlphanumerics(text string) (n int) {
	for n < len(text) && isAlphanumeric[text[n]] {
		n++
	}
	return n
}

func isInWord(r rune) bool {
	if r < utf8.RuneSelf {
		return isAlphanumeric[r]
	}
	return unicode.IsDigit(r) || unicode.IsLetter(r) && !isUnspaced(r)
}

// isSign reports whether a character may stand within a token.
func isSign(r rune) bool {
	return r == '-' || r == '_' || r == '/' || r == '.' || r == '@' || r == '+' || r == '#'
}

func isUnspaced(r rune) bool {
	const firstUnspaced = 0x1100
	return r >= firstUnspaced && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul)
}

var (
	smallNumber = regexp.MustCompile(`^\d\d?(st|nd|rd|th|er|º)?$`)
	// amount is what an author sets: money, a round number, a decimal or a short number.
	amount = regexp.MustCompile(`^([$€£].*|\d{1,3}|\d{2}00|\d+000|\d{1,3}\.\d{1,3})$`)
	// dateOrID finds a time, a date in digits, a long number, a numbered name such as user_7, or a generated word.
	dateOrID = regexp.MustCompile(`\d:\d\d|\d[ap]m$|\d[-/](\d\d?|\pL{3})[-/]\d|\d\d\.\d\d\.\d\d|\d{4}|[_#]\d|^[A-Z]+-\d\d|[[:alnum:]]{12}|^[[:xdigit:]]{6,}`)
)

func classOf(word string) class {
	switch {
	case strings.Contains(word, "@"):
		return classVariable
	case !strings.ContainsAny(word, digits):
		lower := strings.ToLower(word)
		if lower == "id" || strings.HasSuffix(lower, "_id") || strings.HasSuffix(word, "Id") {
			return classIDLabel
		}
		return words[lower]
	case smallNumber.MatchString(word):
		return classSmallNumber
	case !amount.MatchString(word) && dateOrID.MatchString(word):
		return classVariable
	}
	return classWord
}
