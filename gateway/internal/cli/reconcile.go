package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/reconcile"
)

func reconcileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "reconcile FILE", Short: "Compare your own book, as CSV or xlsx, with the house's; exits 1 on a break",
		Example: `  novate reconcile book.csv --house sandbox --as AAA
  novate reconcile book.csv --house sandbox --as AAA --columns 'reference=Murex No,ignore=Account' --dates dmy
  novate reconcile book.csv --house sandbox --as AAA --date 2026-06-15 --csv`,
		Args: arguments(1, 1, "one CSV or xlsx file, or - for standard input"),
	}
	compare := withFilters(cmd, api.PostReconciliation, api.ReconciliationRequest{})
	withExport(cmd, api.PostReconciliation.Route)
	return asClient(cmd, func(c *client, args []string) error {
		data, err := readAtMost(reconcile.MostBytes, args[0], cmd.InOrStdin())
		if err != nil {
			return err
		}
		result, err := compare.fetch(c, api.ReconciliationRequest{Body: data})
		if err := present(c, result, err, c.printReconciliation); err != nil || len(result.Breaks) == 0 {
			return err
		}
		return errRefused
	})
}

func (o output) printReconciliation(r api.Reconciliation) {
	if len(r.Breaks) > 0 {
		t := newTable(">LINE", "CONTRACT", "REFERENCE", "PAIR", "SIDE", ">AMOUNT", "SETTLES", "BREAK")
		for _, b := range r.Breaks {
			line := ""
			if b.Line > 0 {
				line = strconv.Itoa(b.Line)
			}
			t.add(line, string(b.ContractID), cmp.Or(b.Reference, b.TradeID, string(b.ClearingID), b.UTI),
				b.Pair.String(), string(b.Side), b.BaseAmount, b.SettlementDate.String(), breakInWords(b))
		}
		t.print(o)
	}
	when := "now"
	if r.Final {
		when = "at the close of " + r.Date.String()
	}
	o.line("Matched %d of %d rows, against %d contracts open %s.", r.Matched, r.Rows, r.Contracts, when)
	o.line("Breaks: %d differing, %d duplicated, %d missing at the house, %d missing in the book.",
		r.Counts[reconcile.Differs], r.Counts[reconcile.Duplicate], r.Counts[reconcile.MissingAtHouse], r.Counts[reconcile.MissingInBook])
	if r.MatchedOnTerms > 0 {
		o.line("Matched on terms alone, with no ID that the house knows: %d.", r.MatchedOnTerms)
	}
	if len(r.Unchecked) > 0 {
		o.line("No column gives these terms, so a row may match and be wrong in them: %s.", strings.Trim(fmt.Sprint(r.Unchecked), "[]"))
	}
	var compared []string
	for _, field := range reconcile.Fields() {
		if heading := r.Columns[field]; heading == string(field) {
			compared = append(compared, heading)
		} else if heading != "" {
			compared = append(compared, fmt.Sprintf("%s (%s)", field, heading))
		}
	}
	o.line("Compared: %s.", strings.Join(compared, ", "))
	if len(r.IgnoredColumns) > 0 {
		o.line("Not compared: %s. To compare one, say what it holds with --columns.", strings.Join(r.IgnoredColumns, ", "))
	}
	if len(r.SkippedLines) > 0 {
		o.line("Lines passed over as totals or notes: %.200s.", strings.Trim(fmt.Sprint(r.SkippedLines), "[]"))
	}
}

func breakInWords(b reconcile.Break) string {
	var words []string
	switch {
	case b.Kind == reconcile.Duplicate:
		words = []string{fmt.Sprint("repeats line ", b.DuplicateOf)}
	case b.Kind == reconcile.MissingInBook:
		return "missing in the book"
	case b.Ended != "":
		return "ended at the house as " + string(b.Ended)
	case b.Kind == reconcile.MissingAtHouse:
		return "missing at the house"
	}
	for _, d := range b.Differences {
		words = append(words, fmt.Sprintf("%s: book %s, house %s", d.Field, cmp.Or(d.Book, "blank"), cmp.Or(d.House, "none")))
	}
	return strings.Join(words, "; ")
}
