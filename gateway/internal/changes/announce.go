package changes

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Each announcement tries every pending change again, so both are bounded.
const mostPending, mostSettings, longestText = 20, 200, 200

// Request is what an operator announces.
type Request struct {
	Settings housedir.Values
	// Effective may be zero in an emergency, for at once.
	Effective spec.Date
	Reason    string
	Emergency bool
}

// Announce checks a change on the settings that it will meet, tells members, and sets its timer.
func (d *Desk) Announce(ctx context.Context, cause journal.Cause, r Request) (Change, error) {
	if err := r.check(); err != nil {
		return Change{}, err
	}
	var made Change
	err := d.house.Bulk.ChangeSettings(ctx, func(view *book.State) (registrar.Command, error) {
		now := d.house.Now()
		if err := r.checkDate(now); err != nil {
			return registrar.Command{}, err
		}
		draft, amendment, err := r.draft(view, now)
		return registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
			made = draft
			made.ID, made.AnnouncedAt = "CH"+book.Serial(tx.Next("change")), tx.Now
			if r.Effective == 0 {
				return made.applyAtOnce(tx, amendment)
			}
			if err := r.checkNotice(tx, made.Settings); err != nil {
				return err
			}
			made.announce(tx)
			return nil
		}}, err
	})
	if err != nil {
		return Change{}, err
	}
	return made, nil
}

func (r Request) check() error {
	if len(r.Settings) == 0 || len(r.Settings) > mostSettings {
		return spec.Invalid.Because(`settings has %d entries; give 1 to %d, as in {"margin.tail": "5"}`, len(r.Settings), mostSettings)
	}
	for key, text := range r.Settings {
		if !spec.IsLine(key, longestText) || !spec.IsLine(text, longestText) {
			return spec.Invalid.Because("the setting %.40q and its value must each be one line of at most %d characters", key, longestText)
		}
	}
	return spec.CheckLine("reason", r.Reason, spec.LongestReason)
}

func (r Request) checkDate(now time.Time) error {
	const lastYear = 2099
	switch tomorrow := (housedir.Notice{}).Earliest(now); {
	case r.Effective == 0 && r.Emergency:
	case r.Effective == 0:
		return spec.Invalid.Because("effective is missing; give the date on which the change takes effect, or declare an emergency to apply it at once")
	case r.Effective < tomorrow || r.Effective.Year() > lastYear:
		return spec.Invalid.Because("effective is %s; a change takes effect as its date starts in London, so it must be from %s to the end of %d", r.Effective, tomorrow, lastYear)
	}
	return nil
}

// checkNotice goes by the writer's clock, since the notice runs from when members are told.
func (r Request) checkNotice(tx *book.Tx, settings []housedir.Difference) error {
	if err := r.checkDate(tx.Now); err != nil || r.Emergency || !tx.Safeguards().AnnounceChanges {
		return err
	}
	earliest := func(s housedir.Difference) spec.Date {
		return housedir.FirstStart(s.Key, housedir.NoticeOf(s.Key).Earliest(tx.Now))
	}
	slowest := slices.MaxFunc(settings, func(a, b housedir.Difference) int { return int(earliest(a)) - int(earliest(b)) })
	if r.Effective < earliest(slowest) {
		return spec.Invalid.Because("effective is %s, but %s needs notice of %s; give %s or later, or declare an emergency",
			r.Effective, slowest.Key, housedir.NoticeOf(slowest.Key), earliest(slowest))
	}
	return nil
}

// draft tries the request in its place among the pending changes. The amendment is good for the view only if it is for at once.
func (r Request) draft(view *book.State, now time.Time) (Change, *housedir.Amendment, error) {
	change := Change{Status: Announced, Effective: r.Effective, Reason: r.Reason, Emergency: r.Emergency}
	var earlier, later []Change
	if r.Effective != 0 {
		if change.At = r.Effective.At(0, 0, spec.London); pending.Len(view) >= mostPending {
			return change, nil, spec.Conflict.Because("%d changes are pending, which is the most; withdraw one, or put several settings in one change", mostPending)
		}
		earlier, later = splitAfter(inOrder(view), change.At)
	}
	before := project(view, now, earlier)
	after, amendment, err := amended(before, now, r.Settings)
	if err != nil {
		return change, nil, err
	}
	if change.Settings = housedir.InForce(before).To(housedir.InForce(after)); len(change.Settings) == 0 {
		return change, nil, spec.Conflict.Because("this would change nothing: the settings have those values already, or will by a change that has been announced")
	}
	if err = cmp.Or(change.checkStart(), change.checkClash(earlier)); err == nil && !r.Emergency {
		err = checkLater(before, after, now, later)
	}
	return change, amendment, err
}

func splitAfter(changes []Change, at time.Time) (upTo, after []Change) {
	first := slices.IndexFunc(changes, func(c Change) bool { return c.At.After(at) })
	if first < 0 {
		return changes, nil
	}
	return changes[:first], changes[first:]
}

// checkStart keeps members from being told a date on which a new rate would not yet count.
func (c Change) checkStart() error {
	for _, setting := range c.Settings {
		if first := housedir.FirstStart(setting.Key, c.Effective); c.Effective != 0 && first != c.Effective {
			return spec.Invalid.Because("effective is %s, which is no business day, and %s counts from one business day to the next; give %s", c.Effective, setting.Key, first)
		}
	}
	return nil
}

// checkClash keeps members from being told two values of one setting for one date.
func (c Change) checkClash(earlier []Change) error {
	own := c.values()
	for _, other := range earlier {
		for _, setting := range other.Settings {
			if _, both := own[setting.Key]; both && other.Effective == c.Effective {
				return spec.Conflict.Because("change %s already sets %s on %s; withdraw it first, or give another date", other.ID, setting.Key, c.Effective)
			}
		}
	}
	return nil
}

// checkLater refuses to spoil a later change, which would apply on the state that was planned and not on the one that is proposed.
func checkLater(planned, proposed *book.State, now time.Time, later []Change) error {
	for _, change := range later {
		var fails, failed error
		planned, _, failed = amended(planned, now, change.values())
		if proposed, _, fails = amended(proposed, now, change.values()); fails != nil && failed == nil {
			return spec.Conflict.Because("change %s could then not be applied on %s, because %s; withdraw it first", change.ID, change.Effective, causeOf(fails))
		}
	}
	return nil
}

func (c Change) announce(tx *book.Tx) {
	pending.Put(tx, c.ID, c)
	tx.SetTimer(c.timer())
	if c.Emergency {
		c.tell(tx, "emergency change", "takes effect at "+inLondon(c.At)+", in an emergency and with no regard to the period of notice")
	} else {
		c.tell(tx, "change announced", "takes effect at "+inLondon(c.At))
	}
}
