package fixing

import (
	"errors"
	"fmt"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// ReadCSV reads a file with the columns currency, date, rate and, if it likes, source.
func ReadCSV(name string, data []byte) ([]Posting, error) {
	table, err := sheet.Read(name, data,
		sheet.Required("currency", "ccy"), sheet.Required("date", "valuation_date", "fixing_date"), sheet.Required("rate", "fixing"), sheet.Optional("source"))
	if err != nil {
		return nil, spec.Invalid.Because("%v", err)
	}
	var postings []Posting
	first := map[string]int{}
	for i, row := range table.Rows {
		p := Posting{
			Currency: row.Currency("currency"), Date: row.Date("date"), Rate: row.Decimal("rate"), Source: Source(row.Text("source")),
			place: fmt.Sprintf("%s line %d: ", name, row.Line),
		}.tidy()
		if at, repeated := first[p.key()]; !repeated {
			first[p.key()] = i
		} else if !postings[at].Rate.Equal(p.Rate) {
			row.Fail("rate", "line %d gives %s for the same currency and date; keep one of the rows", table.Rows[at].Line, postings[at].Rate)
		}
		postings = append(postings, p)
	}
	if err = table.Err(); len(postings) == 0 {
		err = errors.New(name + " has no rates under its header")
	}
	if err != nil {
		return nil, spec.Invalid.Because("%v", err)
	}
	return postings, nil
}
