package mask

import "strings"

// nationalID is an id that is known without a label. In its shape 9 is a digit, A a capital and X either.
// Its check gets the letters and digits alone.
type nationalID struct {
	name, shape string
	check       func(id string) bool
}

var nationalIDs = []nationalID{
	{"Brazil's CPF", "999.999.999-99", isCPF},
	{"Chile's RUT", "99.999.999-X", isRUT},
	{"China's resident id", "99999999999999999X", isChineseID},
	{"France's NIR", "9 99 99 99 999 999 99", isNIR},
	{"India's Aadhaar", "9999 9999 9999", isAadhaar},
	{"Italy's codice fiscale", "AAAAAA99A99A999A", isCodiceFiscale},
	{"Mexico's CURP", "AAAA999999AAAAAAX9", isCURP},
	{"Russia's SNILS", "999-999-999 99", isSNILS},
	{"Singapore's NRIC", "A9999999A", isNRIC},
	{"South Korea's RRN", "999999-9999999", isRRN},
	{"Spain's DNI or NIE", "X9999999A", isDNI},
	{"Spain's DNI or NIE", "X9999999-A", isDNI},
	{"Sweden's personnummer", "999999-9999", func(id string) bool { return isMonthAndDay(id[2:]) && passesLuhn(id) }},
	{"Thailand's citizen id", "9-9999-99999-99-9", isThaiID},
}

// nationalIDsByGroup indexes the ids by the length of their first group.
var nationalIDsByGroup = func() (index [maxCardDigits + 1][]nationalID) {
	for _, id := range nationalIDs {
		length := alnumChars.skip(id.shape, 0)
		index[length] = append(index[length], id)
	}
	return index
}()

// maxIDLetters is the most letters that an id begins with.
const maxIDLetters = 6

// nationalID takes an id with right check digits whose first digit is at i.
func (sc *Scanner) nationalID(i int) {
	s := sc.text
	_, start := escapeAround(s, upperChars.skipBack(s, i, maxIDLetters))
	if i >= 2 && isDigit(s[i-2]) && inSet(" -.", s[i-1]) {
		// A first group of one or two digits sets off no trigger.
		_, first := escapeAround(s, digitChars.skipBack(s, i-1, 2))
		sc.nationalIDAt(first)
	}
	sc.nationalIDAt(start)
}

func (sc *Scanner) nationalIDAt(start int) {
	s := sc.text
	for _, id := range nationalIDsByGroup[alnumChars.skip(s[:min(start+maxCardDigits, len(s))], start)-start] {
		end := start + len(id.shape)
		if !fitsShape(s[start:], id.shape) || !startsNumber(s, start) || !endsNumber(s, end) {
			continue
		}
		// In a row of numbers, some three would pass.
		if id.shape[4] == ' ' && (byteAt(s, start-1) == ' ' && isDigit(byteAt(s, start-2)) || byteAt(s, end) == ' ' && isDigit(byteAt(s, end+1))) {
			continue
		}
		if id.check(idPunctuation.Replace(s[start:end])) {
			sc.addMatch(match{start: start, end: end, kind: kindNationalID, format: id.name})
		}
	}
}

var (
	upperChars    = newCharset(upper)
	idPunctuation = strings.NewReplacer(" ", "", ".", "", "-", "")
)

// fitsShape reports whether a text begins with the given shape.
func fitsShape(s, shape string) bool {
	if len(s) < len(shape) {
		return false
	}
	for i := range len(shape) {
		c, fits := s[i], s[i] == shape[i]
		switch shape[i] {
		case '9':
			fits = isDigit(c)
		case 'A':
			fits = isUpper(c)
		case 'X':
			fits = upperAlnumChars[c] || c == 'x' || c == 'k'
		}
		if !fits {
			return false
		}
	}
	return true
}

// weighted sums the first digits of an id, each times its weight.
func weighted(id string, weights ...int) (sum int) {
	for i, weight := range weights {
		sum += int(id[i]-'0') * weight
	}
	return sum
}

// numberOf reads digits that fit an int.
func numberOf(s string) (n int) {
	for i := range len(s) {
		n = n*10 + int(s[i]-'0')
	}
	return n
}

func isMonthAndDay(s string) bool {
	return s[:2] >= "01" && s[:2] <= "12" && s[2:4] >= "01" && s[2:4] <= "31"
}

func isCPF(id string) bool {
	first := weighted(id, 10, 9, 8, 7, 6, 5, 4, 3, 2) * 10 % 11 % 10
	second := weighted(id, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2) * 10 % 11 % 10
	return numberOf(id[9:]) == first*10+second && strings.Trim(id, id[:1]) != ""
}

func isRUT(id string) bool {
	return "0k987654321"[weighted(id, 3, 2, 7, 6, 5, 4, 3, 2)%11] == toLower(id[8])
}

func isChineseID(id string) bool {
	sum := weighted(id, 7, 9, 10, 5, 8, 4, 2, 1, 6, 3, 7, 9, 10, 5, 8, 4, 2)
	const provinces = "11 12 13 14 15 21 22 23 31 32 33 34 35 36 37 41 42 43 44 45 46 50 51 52 53 54 61 62 63 64 65 71 81 82 83"
	return strings.Contains(provinces, id[:2]) && isYear(id[6:10]) && isMonthAndDay(id[10:]) && "10x98765432"[sum%11] == toLower(id[17])
}

func isNIR(id string) bool {
	return (id[0] == '1' || id[0] == '2') && 97-(numberOf(id[:7])%97*1e6+numberOf(id[7:13]))%97 == numberOf(id[13:])
}

// isAadhaar applies Verhoeff's check, which multiplies in the symmetries of a pentagon.
func isAadhaar(id string) bool {
	product := 0
	for i := range len(id) {
		digit := int(id[len(id)-1-i] - '0')
		for range i % 8 {
			digit = int("1576283094"[digit] - '0')
		}
		turn := product + digit
		if product >= 5 {
			turn = product - digit + 10
		}
		product = turn%5 + (product/5^digit/5)*5
	}
	areYears := isYear(id[:4]) && isYear(id[4:8])
	return product == 0 && id[0] >= '2' && !areYears && !isEvenlySpaced(id)
}

func isCodiceFiscale(id string) bool {
	const oddValues = "BAFHJNPRTVCESULDGIMOQKWZYX"
	sum := 0
	for i := range 15 {
		value := int(id[i] - 'A')
		if isDigit(id[i]) {
			value = int(id[i] - '0')
		}
		if i%2 == 0 {
			value = int(oddValues[value] - 'A')
		}
		sum += value
	}
	return int(id[15]-'A') == sum%26
}

func isCURP(id string) bool {
	sum := 0
	for i := range 17 {
		sum += strings.IndexByte(digits+"ABCDEFGHIJKLMN&OPQRSTUVWXYZ", id[i]) * (18 - i)
	}
	return isMonthAndDay(id[6:]) && inSet("HMX", id[10]) && (sum+int(id[17]-'0'))%10 == 0
}

func isSNILS(id string) bool {
	return weighted(id, 9, 8, 7, 6, 5, 4, 3, 2, 1)%101%100 == numberOf(id[9:]) && !isZeros(id)
}

func isNRIC(id string) bool {
	sum := weighted(id[1:], 2, 7, 6, 5, 4, 3, 2)
	if id[0] == 'T' || id[0] == 'G' {
		sum += 4
	}
	return inSet("ST", id[0]) && "JZIHGFEDCBA"[sum%11] == id[8] || inSet("FG", id[0]) && "XWUTRQPNMLK"[sum%11] == id[8]
}

func isRRN(id string) bool {
	sum := weighted(id, 2, 3, 4, 5, 6, 7, 8, 9, 2, 3, 4, 5)
	return isMonthAndDay(id[2:]) && (11-sum%11)%10 == int(id[12]-'0')
}

func isDNI(id string) bool {
	first := strings.IndexByte("XYZ", id[0])
	if isDigit(id[0]) {
		first = int(id[0] - '0')
	}
	isDate := isYear(id[:4]) && isMonthAndDay(id[4:]) // 20260314T
	return first >= 0 && !isDate && !isZeros(id) && "TRWAGMYFPDXBNJZSQVHLCKE"[(first*1e7+numberOf(id[1:8]))%23] == id[8]
}

func isThaiID(id string) bool {
	return (11-weighted(id, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2)%11)%10 == int(id[12]-'0')
}
