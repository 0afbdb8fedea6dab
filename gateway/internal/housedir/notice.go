package housedir

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
)

// Notice is how long before a change members must hear of it. The zero one asks for none.
type Notice struct{ businessDays, weeks int }

// notices are by the start of a key.
var notices = map[string]Notice{
	"currencies.":            {businessDays: 10},
	"deliverables.":          {businessDays: 10},
	"exercise.threshold":     {businessDays: 3},
	"fixing.ndo_threshold":   {businessDays: 3},
	"treasury.house_spread":  {businessDays: 3},
	"treasury.client_spread": {weeks: 2},
	"margin.":                {businessDays: 1},
	"collateral.haircut":     {businessDays: 1},
	"collateral.buffer_":     {businessDays: 1},
	"securities.":            {businessDays: 1},
}

// NoticeOf returns the notice that a setting needs in a house that announces its changes.
func NoticeOf(key string) Notice {
	for start, notice := range notices {
		if strings.HasPrefix(key, start) {
			return notice
		}
	}
	return Notice{}
}

// Earliest returns the first date on which a change that is announced now may take effect.
func (n Notice) Earliest(now time.Time) spec.Date {
	if n.businessDays > 0 {
		return spec.BusinessDate(now).AddHouseDays(n.businessDays)
	}
	return spec.DateOf(now.In(spec.London)).AddDays(max(1, 7*n.weeks))
}

// nightly settings price the nights that each end of day accrues, which run to the next business day.
var nightly = []string{"treasury.house_spread", "treasury.client_spread", "treasury.securities_charge", "fund.interest_spread"}

// FirstStart returns the first date, from one on, on which a new value of a setting can count.
func FirstStart(key string, date spec.Date) spec.Date {
	if slices.Contains(nightly, key) && !date.IsHouseDay() {
		return date.AddHouseDays(1)
	}
	return date
}

func (n Notice) String() string {
	switch {
	case n.weeks > 0:
		return fmt.Sprintf("%d weeks", n.weeks)
	case n.businessDays == 1:
		return "1 business day"
	case n.businessDays > 0:
		return fmt.Sprintf("%d business days", n.businessDays)
	}
	return ""
}

// withoutUnannounced returns a section's edited settings with the live value of each that needs notice.
func withoutUnannounced[Struct any](a *adoption, live, edited Struct) Struct {
	inForce, wanted := Values{}, Values{}
	for field, value := range reflect.ValueOf(&edited).Elem().Fields() {
		if key := keyOf(a.section, field); NoticeOf(key) != (Notice{}) {
			wanted.add(key, value)
			value.Set(reflect.ValueOf(live).FieldByIndex(field.Index))
			inForce.add(key, value)
		}
	}
	a.ignore(inForce, wanted)
	return edited
}

func (a *adoption) ignore(inForce, wanted Values) {
	if differences := inForce.To(wanted); len(differences) > 0 {
		a.ignored = append(a.ignored, Describe(differences))
	}
}

func (a *adoption) reportIgnored() {
	if len(a.ignored) > 0 {
		a.Alert(spec.Event{Name: "file edit ignored", Date: a.Today(), Reference: "announce_changes", Text: fmt.Sprintf(
			"The house has started without these edits of its files: %s. The safeguard announce_changes has members told first, "+
				"so announce what is wanted with: novate changes announce", strings.Join(a.ignored, "; "))})
	}
}
