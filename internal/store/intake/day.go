// Package intake is how every store takes telemetry in: which lines a request becomes, under which day they
// go, what the audit trail says of them, and when watchers hear of a turn. A store only decides where bytes go.
package intake

import "time"

// Day counts UTC days from the Unix epoch.
type Day int64

const secondsPerDay = 24 * 60 * 60

// DayOf returns the day of a time in Unix nanoseconds.
func DayOf(unixNanos int64) Day { return Day(unixNanos / (secondsPerDay * int64(time.Second))) }

// ParseDay reads what Day.String wrote.
func ParseDay(name string) (Day, bool) {
	date, err := time.Parse(time.DateOnly, name)
	return Day(date.Unix() / secondsPerDay), err == nil
}

// Time returns the start of the day.
func (d Day) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Day) String() string { return d.Time().Format(time.DateOnly) }

// Calendar files what arrives at one moment.
type Calendar struct {
	Now time.Time
	// RetainDays is the number of days kept before today. 0 keeps all.
	RetainDays int
}

// Today returns the day of Now.
func (c Calendar) Today() Day { return DayOf(c.Now.UnixNano()) }

// DayFor returns the day under which something of this time is filed: its own, or today when the time is
// unknown, in the future or already past retention.
func (c Calendar) DayFor(unixNanos int64) Day {
	day, today := DayOf(unixNanos), c.Today()
	if unixNanos <= 0 || day > today || c.RetainDays > 0 && int(today-day) > c.RetainDays {
		return today
	}
	return day
}
