package reconcile

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/shopspring/decimal"
)

// DecimalSign is what stands between a number's whole part and its fraction.
type DecimalSign string

// The decimal signs.
const (
	DecimalPoint DecimalSign = "point"
	DecimalComma DecimalSign = "comma"
)

const (
	maxNumberBytes = 80
	amountPlaces   = 15
)

var (
	numberDress = strings.NewReplacer(
		"US$", "", "USD", "", "usd", "", "$", "", " ", "", "\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "’", "", "−", "-", "–", "-")
	swapSigns = strings.NewReplacer(".", ",", ",", ".")
	// eitherSign is a number such as 1,234, whose one sign may group thousands or start a fraction.
	eitherSign  = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	pointNumber = regexp.MustCompile(`^((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)([eE](-\d{1,4}|\+?\d{1,2}))?$`)
	tooLarge    = decimal.New(1, 13)
)

// bareNumber takes off a currency, spaces and a minus in any of its spellings.
func bareNumber(text string) (digits string, negative bool) {
	digits = numberDress.Replace(text)
	for _, minus := range [][2]string{{"(", ")"}, {"-", ""}, {"", "-"}} {
		if len(digits) > 1 && strings.HasPrefix(digits, minus[0]) && strings.HasSuffix(digits, minus[1]) {
			return digits[len(minus[0]) : len(digits)-len(minus[1])], true
		}
	}
	return strings.TrimPrefix(digits, "+"), false
}

// signShownBy returns the decimal sign that a number proves, if it proves one.
func signShownBy(text string) DecimalSign {
	digits, _ := bareNumber(text)
	if !strings.ContainsAny(digits, ".,") {
		return ""
	}
	switch point, comma := pointNumber.MatchString(digits), pointNumber.MatchString(swapSigns.Replace(digits)); {
	case point && !comma:
		return DecimalPoint
	case comma && !point:
		return DecimalComma
	}
	return ""
}

// parseAmount reads dollars. The sign is empty when nothing has settled it.
func parseAmount(text string, sign DecimalSign) (decimal.Decimal, error) {
	if digits, _ := bareNumber(text); sign == "" && eitherSign.MatchString(digits) {
		return decimal.Zero, &InputError{"decimal", fmt.Sprintf(
			"in %q the sign may start a fraction or group thousands, and no other number tells: say point or comma", text)}
	}
	if strings.ContainsAny(text, "€£¥₹") {
		return decimal.Zero, fmt.Errorf("%.40q is not in USD: convert the amounts first", text)
	}
	return parseNumber(text, sign)
}

func parseNumber(text string, sign DecimalSign) (decimal.Decimal, error) {
	digits, negative := bareNumber(text)
	if digits == "-" { // An accountant's zero.
		return decimal.Zero, nil
	}
	if sign == DecimalComma {
		digits = swapSigns.Replace(digits)
	}
	if len(digits) > maxNumberBytes || !pointNumber.MatchString(digits) {
		if shown := signShownBy(text); shown != "" && sign != "" && shown != sign {
			return decimal.Zero, fmt.Errorf("%.40q has a decimal %s, where a decimal %s is expected", text, shown, sign)
		}
		return decimal.Zero, fmt.Errorf("%.40q is not a number", text)
	}
	number, err := decimal.NewFromString(strings.ReplaceAll(digits, ",", ""))
	if err != nil {
		return decimal.Zero, fmt.Errorf("%.40q is not a number", text)
	}
	if number.Exponent() < -amountPlaces {
		number = number.Round(amountPlaces)
	}
	if number.GreaterThanOrEqual(tooLarge) {
		return decimal.Zero, fmt.Errorf("%.40q is too large", text)
	}
	if negative {
		return number.Neg(), nil
	}
	return number, nil
}

// parseCount reads a number of tokens. It is whole, so a sign that nothing has settled groups thousands.
func parseCount(text string, sign DecimalSign) (int64, error) {
	if digits, _ := bareNumber(text); eitherSign.MatchString(digits) && (sign == "" || !strings.HasSuffix(digits, "000")) {
		text = strings.NewReplacer(".", "", ",", "").Replace(text)
	}
	number, err := parseNumber(text, sign)
	if err == nil && (!number.IsInteger() || number.IsNegative()) {
		err = fmt.Errorf("%.40q is not a count", text)
	}
	return number.IntPart(), err
}
