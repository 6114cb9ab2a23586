package filestore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// limits say which days retention keeps. 0 keeps all.
type limits struct {
	RetainDays int   `json:"retain_days"`
	MaxBytes   int64 `json:"max_bytes"`
	expiry.Policy
}

func (l limits) equal(other limits) bool {
	return l.RetainDays == other.RetainDays && l.MaxBytes == other.MaxBytes && l.Equal(other.Policy)
}

func (l limits) String() string {
	text := fmt.Sprintf("retain_days: %d, max_size_mib: %d", l.RetainDays, l.MaxBytes>>20)
	if !l.IsZero() {
		text += ", " + l.Policy.String()
	}
	return text
}

// retentionState is the content of retentionFile, by which a start knows what the last one kept.
type retentionState struct {
	// InForce is looser than Configured while a shorter retention is held back, which began at HeldSince.
	InForce    limits    `json:"in_force"`
	Configured limits    `json:"configured"`
	HeldSince  time.Time `json:"held_since,omitzero"`
	// Days are those that the folder had. Any other has been copied in since.
	Days []string `json:"days"`
	// Expired says what the limits on content and tenants have taken of each day.
	Expired expiry.Progress `json:"expired,omitempty"`
}

func readRetentionState(directory string) (state retentionState, err error) {
	data, err := os.ReadFile(filepath.Join(directory, retentionFile))
	if err != nil {
		return state, err
	}
	if err := json.Unmarshal(data, &state); err != nil {
		return retentionState{}, fmt.Errorf("%s is garbled: %w", filepath.Join(directory, retentionFile), err)
	}
	return state, nil
}

// longOverdueDays is how long a collector may be stopped before its next start is held back from deleting.
const longOverdueDays = 7

// retentionGuard holds back limits that would delete more than those before them did, since that is as often a
// slip as a wish. Its callers hold maintenance.
type retentionGuard struct {
	store *Store
	state retentionState
}

// load reads what the last writer kept, and returns the days that have been copied in since.
func (g *retentionGuard) load() (arrived []*day) {
	s := g.store
	var err error
	if g.state, err = readRetentionState(s.opts.Directory); err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			s.warn("%v", err)
		}
		// Nothing says what the days were kept under, so only those that are past the limits now are held.
		g.state = retentionState{InForce: s.opts.limits()}
		g.review(s.currentDays())
		return nil
	}
	arrived = slices.DeleteFunc(s.currentDays(), func(d *day) bool { return slices.Contains(g.state.Days, d.number.String()) })
	// A day that is long overdue means an old backup, or a clock that is wrong.
	if kept := g.state.InForce.RetainDays; kept > 0 && len(s.overdueDays(limits{RetainDays: kept + longOverdueDays}, s.today())) > 0 {
		g.state.InForce.RetainDays, g.state.HeldSince = 0, time.Time{}
	}
	if s.wasLongStopped(g.state.Days) && !g.state.InForce.IsZero() {
		g.state.InForce.Policy, g.state.HeldSince = expiry.Policy{}, time.Time{}
	}
	g.review(arrived)
	return arrived
}

// wasLongStopped reports whether the newest of the days that the last writer knew is long past.
func (s *Store) wasLongStopped(known []string) bool {
	if len(known) == 0 {
		return false
	}
	newest, _ := intake.ParseDay(slices.Max(known))
	return s.today()-newest > longOverdueDays
}

// review begins a hold if the configured limits are shorter than those in force, or would take a day that
// has just been copied in.
func (g *retentionGuard) review(arrived []*day) {
	s, state := g.store, &g.state
	configured, today := s.opts.limits(), s.today()
	isNew := !state.Configured.equal(configured) || state.HeldSince.IsZero() || state.HeldSince.After(s.opts.now())
	inForce := limits{
		expiry.Looser(state.InForce.RetainDays, configured.RetainDays), expiry.Looser(state.InForce.MaxBytes, configured.MaxBytes),
		configured.NoShorterThan(state.InForce.Policy),
	}
	if slices.ContainsFunc(arrived, func(d *day) bool { return inForce.Reaches(d.number, today) }) {
		inForce.Policy, isNew = expiry.Policy{}, true
	}
	for _, d := range arrived {
		delete(state.Expired, d.number.String())
	}
	isOld := func(d *day) bool { return configured.RetainDays > 0 && int(today-d.number) > configured.RetainDays }
	if slices.ContainsFunc(arrived, isOld) && inForce.RetainDays != 0 {
		inForce.RetainDays, isNew = 0, true
	}
	hasPastDay := slices.ContainsFunc(arrived, func(d *day) bool { return d.number < today })
	if hasPastDay && len(s.overdueDays(limits{MaxBytes: inForce.MaxBytes}, today)) > 0 {
		inForce.MaxBytes, isNew = 0, true
	}
	state.InForce, state.Configured = inForce, configured
	if isNew {
		state.HeldSince = s.opts.now().UTC()
	}
}

// limitsAt ends a hold that has been confirmed or has run out, and returns the limits in force.
func (g *retentionGuard) limitsAt(now time.Time) limits {
	s, state := g.store, &g.state
	until := state.HeldSince.Add(s.opts.RetentionGrace)
	confirmation := filepath.Join(s.opts.Directory, confirmationFile)
	confirmed, _ := os.ReadFile(confirmation) // without it, nothing is confirmed
	if state.InForce.equal(state.Configured) || s.opts.RetentionGrace == 0 || !now.Before(until) || bytes.Equal(confirmed, state.confirmation()) {
		state.InForce, state.HeldSince = state.Configured, time.Time{}
		s.health.stand(workRetention, "")
		_ = removeIfPresent(confirmation) // it fits no later hold
		return state.InForce
	}
	doomed := noDayDoomed
	if days := s.overdueDays(state.Configured, intake.DayOf(now.UnixNano())); len(days) > 0 {
		doomed = fmt.Sprintf("It will delete the days from %s to %s", days[0].day.number, days[len(days)-1].day.number)
	}
	if !state.InForce.Equal(state.Configured.Policy) {
		doomed = s.describeExpiry(state.Configured.Policy, now, doomed)
	}
	s.health.stand(workRetention, fmt.Sprintf("Retention (%s) would take more of %s than it did before, and is held back until %s. %s. "+
		"If that is a slip, raise the limit and restart; if not, `genaictl retention --confirm` ends the wait",
		state.Configured, s.opts.Directory, until.Format(time.RFC3339), doomed))
	return state.InForce
}

// describeExpiry adds to what is said of whole days which of them a policy would take something of.
func (s *Store) describeExpiry(policy expiry.Policy, now time.Time, ofDays string) string {
	reached := slices.DeleteFunc(s.currentDays(), func(d *day) bool { return !policy.Reaches(d.number, intake.DayOf(now.UnixNano())) })
	if len(reached) == 0 {
		return ofDays
	}
	taken := fmt.Sprintf("It will take content or tenants out of the days from %s to %s", reached[0].number, reached[len(reached)-1].number)
	if ofDays == noDayDoomed {
		return taken
	}
	return ofDays + ". " + taken
}

const noDayDoomed = "No day is past it yet"

// confirmation is the content of the file that confirms this hold, and no other.
func (r *retentionState) confirmation() []byte {
	return fmt.Appendln(nil, r.Configured, "since", r.HeldSince.Format(time.RFC3339Nano))
}

func (g *retentionGuard) save() error {
	g.state.Days = g.state.Days[:0]
	for _, d := range g.store.currentDays() {
		g.state.Days = append(g.state.Days, d.number.String())
	}
	data, err := json.Marshal(g.state)
	if err != nil {
		return err
	}
	return keepFile(filepath.Join(g.store.opts.Directory, retentionFile), append(data, '\n'))
}

// Retention says which days a data folder keeps.
type Retention struct {
	InForce    string `json:"in_force"`
	Configured string `json:"configured"`
	// HeldSince is set while the configured limits are held back.
	HeldSince time.Time `json:"held_since,omitzero"`
}

// ReadRetention returns the retention of a data folder. With confirm, it also tells the folder's collector to
// end a hold, at once or when it next starts.
func ReadRetention(directory string, confirm bool) (Retention, error) {
	state, err := readRetentionState(directory)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s has no %s: name the data folder of a collector that has run", directory, retentionFile)
	}
	if err == nil && confirm && !state.HeldSince.IsZero() {
		// The collector may run as another user, and the file holds nothing private.
		err = os.WriteFile(filepath.Join(directory, confirmationFile), state.confirmation(), 0o644)
	}
	return Retention{state.InForce.String(), state.Configured.String(), state.HeldSince}, err
}
