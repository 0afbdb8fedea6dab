package housedir

import (
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/registrar/book"
)

type runsSection struct {
	Times            []string `toml:"times"`
	CloseWaitMinutes int      `toml:"close_wait_minutes"`
}

var (
	filedRuns      = book.NewCell[*run.Timetable]("filed_runs")
	filedCloseWait = book.NewCell[*int]("filed_close_wait")
)

func (r *runsSection) load(from *book.State) {
	r.Times, r.CloseWaitMinutes = nil, run.CloseWaitOf(from)
	for _, minute := range run.TimetableOf(from).Minutes {
		r.Times = append(r.Times, fmt.Sprintf("%02d:%02d", minute/60, minute%60))
	}
}

func (*runsSection) template() string {
	return `# London times of each business day's margin runs. Those from 08:30 to 21:00 can
# call for margin; the others are night runs. End of day is always at 22:00.
times = [{{range $i, $time := .Times}}{{if $i}}, {{end}}"{{$time}}"{{end}}]
# How long after 22:00 a doubtful close waits for an operator, if that safeguard is on.
close_wait_minutes = {{.CloseWaitMinutes}}
`
}

func (r *runsSection) adopt(a *adoption) error {
	if err := adoptValue(a, filedCloseWait, r.CloseWaitMinutes, run.SetCloseWait); err != nil {
		return err
	}
	var timetable run.Timetable
	for _, text := range r.Times {
		at, err := time.Parse("15:04", text)
		if err != nil {
			return fmt.Errorf("times has %.20q; each must be a time of day such as \"08:30\"", text)
		}
		timetable.Minutes = append(timetable.Minutes, 60*at.Hour()+at.Minute())
	}
	return adoptChanges(a, filedRuns, run.TimetableOf(a.State), timetable, run.SetTimetable)
}
