package reconcile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateOrder says how a date such as 03/04/2026 is meant.
type DateOrder string

// The orders of a date.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

const (
	firstYear = 2015
	lastYear  = 2200
)

var (
	numericDate = regexp.MustCompile(`^(\d{4}|\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d?)\.?(?:(?:T|,? +)(.+))?$`)
	plainNumber = regexp.MustCompile(`^(\d{5}|\d{8}|\d{10}|\d{13})([.,]\d+)?$`)
	// wordyDate has its month's name, and perhaps a weekday before it and a time after it.
	wordyDate = regexp.MustCompile(`^(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(.*?)(?:,? (\d\d?:\d\d.*))?$`)
	dateNoise = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b|[-/.,]`)

	wordyLayouts = []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2 Jan 06", "2006 Jan 2"}
	localClocks  = []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "3:04:05PM", "3:04PM"}
	zonedClocks  = []string{"15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04:05 Z07:00", "15:04:05 Z0700", "15:04Z07:00"}
	utcNames     = strings.NewReplacer(" UTC", "Z", " GMT", "Z", "\u202f", " ")
)

// orderShownBy returns the order that a date proves, if it proves one.
func orderShownBy(text string) DateOrder {
	match := numericDate.FindStringSubmatch(text)
	switch {
	case match == nil || len(match[1]) == 4:
		return ""
	case number(match[1]) > 12:
		return DayFirst
	case number(match[2]) > 12:
		return MonthFirst
	}
	return ""
}

// number reads digits that a pattern has matched.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// parseTime reads a date or a time. One that names no offset is in the zone. The order is empty when nothing has settled it.
func parseTime(text string, order DateOrder, zone *time.Location) (time.Time, error) {
	var date, clock string
	if match := plainNumber.FindStringSubmatch(text); match != nil {
		return checkYear(text, timeOfNumber(match[1], zone))
	} else if match := numericDate.FindStringSubmatch(text); match != nil {
		year, month, day := match[3], match[2], match[1]
		switch {
		case len(match[1]) == 4:
			year, day = match[1], match[3]
		case order == MonthFirst:
			month, day = day, month
		case order == "" && number(month) != number(day):
			return time.Time{}, &InputError{"date_order", fmt.Sprintf(
				"in %.40q the day or the month may be first, and no other date tells: say dmy or mdy", text)}
		}
		if len(year) == 2 {
			year = "20" + year
		}
		date, clock = fmt.Sprintf("%s-%02d-%02d", year, number(month), number(day)), match[4]
	} else if match := wordyDate.FindStringSubmatch(text); match != nil {
		words := strings.Join(strings.Fields(dateNoise.ReplaceAllString(match[1], "$1 ")), " ")
		for _, layout := range wordyLayouts {
			if parsed, err := time.Parse(layout, words); err == nil {
				date, clock = parsed.Format(time.DateOnly), match[2]
			}
		}
	}
	return checkYear(text, timeOf(date, utcNames.Replace(strings.ToUpper(clock)), zone))
}

func timeOf(date, clock string, zone *time.Location) time.Time {
	if clock == "" {
		clock = "00:00"
	}
	for _, layout := range append(localClocks, zonedClocks...) {
		if parsed, err := time.ParseInLocation(time.DateOnly+" "+layout, date+" "+clock, zone); err == nil {
			return parsed
		}
	}
	return time.Time{}
}

// timeOfNumber tells by their length a spreadsheet's count of days, 20261105, and Unix seconds and milliseconds.
func timeOfNumber(digits string, zone *time.Location) time.Time {
	n, _ := strconv.ParseInt(digits, 10, 64)
	switch len(digits) {
	case 5:
		return time.Date(1899, time.December, 30+int(n), 0, 0, 0, 0, zone)
	case 8:
		return timeOf(digits[:4]+"-"+digits[4:6]+"-"+digits[6:], "", zone)
	case 10:
		return time.Unix(n, 0).UTC()
	}
	return time.UnixMilli(n).UTC()
}

func checkYear(text string, parsed time.Time) (time.Time, error) {
	if parsed.Year() < firstYear || parsed.Year() > lastYear {
		return parsed, fmt.Errorf("%.40q is not a day, or not in the order of the others: write it as 2026-01-31", text)
	}
	return parsed, nil
}

// dayOf returns the day of a time in the zone. Midnight elsewhere starts a day that is not one of ours.
func dayOf(text string, at time.Time, zone *time.Location) (string, error) {
	isMidnight := func(t time.Time) bool { return t.Hour()+t.Minute()+t.Second()+t.Nanosecond() == 0 }
	if isMidnight(at) && !isMidnight(at.In(zone)) {
		return "", &InputError{"tz", fmt.Sprintf("%.40q starts a day in another time zone than %s: name the file's own", text, zone)}
	}
	return at.In(zone).Format(time.DateOnly), nil
}
