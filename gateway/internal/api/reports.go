package api

import (
	"cmp"
	"fmt"
	"mime"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of reports.
var (
	GetReports = declare(http.MethodGet, "/v1/reports", membersAndOperators.on(shared).with(people.View),
		"List the reports, and the recent dates for which they can be had", getReports)
	GetReport = declare(http.MethodGet, "/v1/reports/{name}", membersAndOperators.on(memberFilter).with(people.View),
		"Download one report for a business date, as JSON or CSV", getReport)
)

// Reports lists what can be downloaded. Dates are today and the last days that have closed, newest first.
type Reports struct {
	Reports []reports.Report `json:"reports"`
	Dates   []spec.Date      `json:"dates"`
}

// Report is one report as JSON. Each row has every column, by name. Once Final, it never changes.
type Report struct {
	Report  string              `json:"report"`
	Date    spec.Date           `json:"date"`
	Final   bool                `json:"final"`
	Columns []reports.Column    `json:"columns"`
	Rows    []map[string]string `json:"rows"`
}

func getReports(c *call, _ None) (Reports, error) {
	const recentDates = 30
	return Reports{reports.All(), reports.Dates(c.house.Registrar, recentDates)}, nil
}

// ReportRequest selects a report, and its form.
type ReportRequest struct {
	Name   string         `path:"name"`
	Date   spec.Date      `query:"date" help:"the business DATE (default today, so far)"`
	Member spec.PartyCode `query:"member" help:"for an operator, only the rows of this MEMBER"`
	Format string         `query:"format" oneof:"json,csv"`
	Limit  int            `query:"limit" min:"1" help:"the largest NUMBER of rows"`
	Accept string         `header:"Accept"`

	Account  string          `query:"account" help:"only the rows of this ACCOUNT, such as H or AAA/H"`
	Pair     spec.Pair       `query:"pair" help:"only the rows in this PAIR, such as USD/INR"`
	Contract spec.ContractID `query:"contract" help:"only the rows of the contract with this ID"`
	Offset   int             `query:"offset" min:"0" max:"1000000000" help:"the NUMBER of rows to skip"`
}

func getReport(c *call, in ReportRequest) (*reportFile, error) {
	report, found := reports.Named(strings.ToLower(in.Name))
	if !found {
		var names []string
		for _, r := range reports.All() {
			names = append(names, r.Name)
		}
		return nil, spec.NotFound.Because("there is no report %.40q; it must be %s", in.Name, list(names))
	}
	account, err := c.narrowToAccount(in.Account)
	if err != nil {
		return nil, err
	}
	member := c.scope.member()
	edition, err := report.Open(c.ctx, c.house.Registrar, reports.Request{
		Date: in.Date, Member: member, Limit: in.Limit, Account: account, Pair: in.Pair, Contract: capitals(in.Contract), Offset: in.Offset,
	})
	return &reportFile{call: c, edition: edition, member: member, csv: in.Format == "csv" || in.Format == "" && prefersCSV(in.Accept)}, err
}

// narrowToAccount takes a filter such as H or AAA/H, narrows the scope to any member in it, and returns the account's name.
// It refuses a mistyped one, since an empty answer would say that nothing has happened. The funds count as accounts.
func (c *call) narrowToAccount(text string) (string, error) {
	const defaultFund, liquidityFund = "F", "Q"
	member, name, whole := strings.Cut(strings.ToUpper(strings.TrimSpace(text)), "/")
	switch {
	case !whole:
		member, name = "", member
	case member == "" || name == "":
		return "", spec.Invalid.Because("account is %.40q; it must be a name such as H, or have its member too, as in AAA/H", text)
	case !c.scope.has(spec.PartyCode(member)):
		return "", spec.Forbidden.Because("account is %.40q; this request is for %s's own accounts only", text, c.scope.member())
	}
	if err := c.narrowToMember(member); err != nil || name == "" || name == defaultFund || name == liquidityFund {
		return name, err
	}
	for party := range c.scope.members(c.view) {
		if _, exists := c.view.Account(spec.AccountID{Member: party.Code, Name: name}); exists {
			return name, nil
		}
	}
	return "", spec.Invalid.Because("account is %.40q; %s has no account of that name", name, cmp.Or(string(c.scope.member()), "the house"))
}

// prefersCSV reports whether an Accept header ranks CSV above JSON. Of two equals, the first wins.
func prefersCSV(accept string) (csv bool) {
	best := "0"
	for choice := range strings.SplitSeq(accept, ",") {
		mediaType, parameters, _ := mime.ParseMediaType(choice)
		// Weights run from 0 to 1, so they sort as text once their idle zeros are gone.
		weight := strings.TrimRight(cmp.Or(parameters["q"], "1"), "0.")
		if (mediaType == "text/csv" || mediaType == "application/json") && weight > best {
			best, csv = weight, mediaType == "text/csv"
		}
	}
	return csv
}

// reportFile streams a Report, or the same as CSV.
type reportFile struct {
	call    *call
	edition reports.Edition
	member  spec.PartyCode
	csv     bool

	w       http.ResponseWriter
	started bool
}

func (f *reportFile) respond(w http.ResponseWriter) error {
	write := f.edition.WriteJSON
	if f.w = w; f.csv {
		write = f.edition.WriteCSV
	}
	err := write(f)
	if err == nil || !f.started {
		return err
	}
	// A CSV file has no last line by which to know that it is whole, so the connection must break.
	f.call.cutShort(w, fmt.Errorf("the report %s: %w", f.edition.Report.Name, err))
	return nil
}

// Write holds back the headers until there is a first page, so that an early failure is a plain error.
func (f *reportFile) Write(data []byte) (int, error) {
	if header := f.w.Header(); !f.started {
		f.started = true
		header.Set("Vary", "Accept")
		if header.Set("Content-Type", "application/json"); f.csv {
			name := f.edition.Report.Name + "-" + cmp.Or(string(f.member), "all") + "-" + f.edition.Date.String()
			if !f.edition.Final {
				name += "-so-far"
			}
			header.Set("Content-Type", "text/csv; charset=utf-8")
			header.Set("Content-Disposition", `attachment; filename="`+name+`.csv"`)
		}
	}
	if err := send(f.w, data); err != nil {
		return 0, err
	}
	return len(data), nil
}
