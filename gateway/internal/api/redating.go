package api

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/settlement/redating"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// The routes of calendars.
var (
	GetCalendars = declare(http.MethodGet, "/v1/calendars", membersAndOperators.on(shared).with(people.View),
		"Show the calendars in force, with one year's holidays", getCalendars, usuallyExports("calendars.holidays"), versioned(calendarsRecord))
	GetCalendarChanges = declare(http.MethodGet, "/v1/calendars/changes", membersAndOperators.on(shared).with(people.View),
		"List the changes to the calendars", getCalendarChanges)
	PostCalendarChange = declare(http.MethodPost, "/v1/calendars/changes", operators.with(people.Risk),
		"Preview or make a change of holidays, re-dating open contracts", postCalendarChange, needsApproval, versioned(calendarsRecord))
	PostCalendarImport = declare(http.MethodPost, "/v1/calendars/import", operators.with(people.Risk),
		"Preview or load a CSV file of holidays, re-dating open contracts", postCalendarImport, takes(csvMedia), needsApproval, versioned(calendarsRecord))
	GetDateAdjustments = declare(http.MethodGet, "/v1/calendars/adjustments", membersAndOperators.on(narrowed).with(people.View),
		"List the contracts that new holidays have re-dated", getDateAdjustments)
)

// Calendars are those in force, each with the holidays of one year.
type Calendars struct {
	Year      int        `json:"year"`
	Calendars []Calendar `json:"calendars"`
}

// CalendarsRequest selects calendars and a year.
type CalendarsRequest struct {
	Centre spec.Centre `query:"centre"`
	Year   int         `query:"year" min:"1900" max:"9999" help:"the YEAR (default this one)"`
}

func getCalendars(c *call, in CalendarsRequest) (Calendars, error) {
	out := Calendars{Year: cmp.Or(in.Year, spec.BusinessDate(c.house.Now()).Year())}
	for _, calendar := range book.Calendars.All(c.view) {
		if in.Centre == "" || capitals(in.Centre) == calendar.Centre {
			calendar.Holidays = slices.DeleteFunc(append([]spec.Holiday{}, calendar.Holidays...), func(h spec.Holiday) bool { return h.Date.Year() != out.Year })
			out.Calendars = append(out.Calendars, Calendar(calendar))
		}
	}
	if len(out.Calendars) == 0 {
		return out, spec.NotFound.Because("there is no calendar for the centre %.20q; give a code such as USNY", in.Centre)
	}
	return out, nil
}

// CalendarChanges are a page of the changes so far, oldest first.
type CalendarChanges struct {
	Changes []CalendarChange `json:"changes"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

func getCalendarChanges(c *call, in Onward) (CalendarChanges, error) {
	changes, err := redating.ReadChanges(c.ctx, c.house.Archives())
	page, next := pageAfter(in, changes, func(change redating.Change) string { return book.Serial(change.Number) })
	return CalendarChanges{each(page, func(row redating.Change) CalendarChange { return CalendarChange(row) }), next}, err
}

// HolidayEdit is a row of the operator's file of holidays. A blank action adds the holiday.
type HolidayEdit struct {
	Centre spec.Centre `json:"centre" required:"true"`
	Date   spec.Date   `json:"date" required:"true"`
	Name   string      `json:"name,omitempty"`
	Action string      `json:"action,omitempty"`
}

// CalendarEdit changes holidays, all or none.
type CalendarEdit struct {
	Holidays []HolidayEdit `json:"holidays" required:"true"`
	// Announced is when the holidays became known, if that was before now.
	Announced time.Time `json:"announced_at,omitzero"`
	Exempt    bool      `json:"exempt,omitempty"`
	Reason    string    `json:"reason,omitempty"`
	DryRun    bool      `json:"dry_run,omitempty"`
}

func postCalendarChange(c *call, in With[CalendarEdit]) (CalendarOutcome, error) {
	edit, file := in.Body, sheet.NewWriter("centre", "date", "name", "action")
	for _, h := range edit.Holidays {
		file.Row(string(h.Centre), h.Date.String(), h.Name, h.Action)
	}
	return postCalendarImport(c, CalendarImportRequest{"holidays, counting the first as line 2,", edit.Announced, edit.Exempt, edit.Reason, edit.DryRun, file.Bytes()})
}

// CalendarImportRequest is a CSV file of holidays.
type CalendarImportRequest struct {
	// Name is what errors call the file.
	Name      string    `query:"name" default:"the file"`
	Announced time.Time `query:"announced_at" help:"the INSTANT at which the holiday became known, in RFC 3339 (default now)"`
	Exempt    bool      `query:"exempt" help:"leave open contracts on their dates; needs a reason"`
	Reason    string    `query:"reason" help:"the REASON, which members can read"`
	DryRun    bool      `query:"dry_run"`
	Body      Document
}

func postCalendarImport(c *call, in CalendarImportRequest) (CalendarOutcome, error) {
	outcome, err := c.house.Calendars().Apply(c.ctx, c.cause("change calendars", in.Reason), redating.Request{
		CSV: in.Body, Name: in.Name, Announced: in.Announced, Exempt: in.Exempt, Reason: in.Reason, DryRun: in.DryRun,
	})
	adjustments := mapped(slices.All(outcome.Adjustments), func(row redating.Adjustment) DateAdjustment { return DateAdjustment(row) })
	return CalendarOutcome{outcome.DryRun, CalendarChange(outcome.Change), []DateAdjustment{}, streamOf("adjustments", adjustments)}, err
}

// CalendarOutcome is a change of holidays with the contracts that it moves, or in a dry run would.
type CalendarOutcome struct {
	DryRun bool `json:"dry_run"`
	CalendarChange
	Adjustments []DateAdjustment `json:"adjustments"`
	stream
}

// DateAdjustments are the changes that new holidays have made to contracts, oldest first.
type DateAdjustments struct {
	Adjustments []DateAdjustment `json:"adjustments"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// DateAdjustmentsRequest selects a page of adjustments.
type DateAdjustmentsRequest struct {
	From spec.Date `query:"from" help:"the first DATE (default a month ago)"`
	To   spec.Date `query:"to" help:"the last DATE"`
	Onward
}

func getDateAdjustments(c *call, in DateAdjustmentsRequest) (page DateAdjustments, _ error) {
	period, err := c.recentPeriod(in.From, in.To)
	if err != nil {
		return page, err
	}
	picked := pageFrom[DateAdjustment](in.Onward)
	for a, err := range redating.AdjustmentsAfter(c.ctx, c.house.Archives(), period, in.After) {
		if err != nil {
			return page, err
		}
		if c.scope.has(a.Account.Member) {
			picked.offer(book.Serial(a.Change)+"/"+string(a.Contract), DateAdjustment(a))
		}
		if picked.hasMore() {
			break
		}
	}
	page.Adjustments, page.Next = picked.page()
	return page, nil
}
