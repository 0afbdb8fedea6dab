package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetRunReport is the route of what each margin run publishes.
var GetRunReport = declare(http.MethodGet, "/v1/runs/{number}/{report}", membersAndOperators.on(memberFilter).with(people.View),
	"Download a run's market-data or scenario-shifts, as JSON or CSV", getRunReport)

// RunReportRequest selects one of a run's two reports, and its form.
type RunReportRequest struct {
	Number uint64         `path:"number" min:"1"`
	Report string         `path:"report"`
	Member spec.PartyCode `query:"member" help:"for an operator, only the shifts of what this MEMBER held"`
	Format string         `query:"format" oneof:"json,csv"`
	Limit  int            `query:"limit" min:"1" help:"the largest NUMBER of rows"`
	Accept string         `header:"Accept"`
}

func getRunReport(c *call, in RunReportRequest) (*reportFile, error) {
	report, found := reports.Named(strings.ToLower(in.Report))
	if !found {
		return nil, spec.NotFound.Because("a run has no report %.40q; it has market-data and scenario-shifts", in.Report)
	}
	member := c.scope.member()
	edition, err := report.OpenForRun(c.ctx, c.house.Archives(), in.Number, reports.Request{Member: member, Limit: in.Limit})
	return &reportFile{call: c, edition: edition, member: member, csv: in.Format == "csv" || in.Format == "" && prefersCSV(in.Accept)}, err
}
