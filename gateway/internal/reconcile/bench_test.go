package reconcile_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/novate-fx/novate/gateway/internal/reconcile"
	"github.com/novate-fx/novate/spec"
)

// BenchmarkBook reconciles 200,000 rows of ten columns, in the reverse of the house's order. One in a hundred has a wrong date.
func BenchmarkBook(b *testing.B) {
	const size, wrong = 200_000, 2000
	contracts := make([]*spec.Contract, size)
	rows := [][]any{{"Our Ref", "Product", "Ccy Pair", "B/S", "Notional", "Counter Amount", "Rate", "Trade Date", "Value Date", "Trader"}}
	for i := range size {
		base := 1_000_000 + 1000*i
		contracts[size-1-i] = contract(i, fmt.Sprint("R", i), spec.Buy, spec.NDF, "USD/INR", leg(fmt.Sprint(base), fmt.Sprint(base/8*769), "2026-07-17"))
		settles := "17/07/2026"
		if i%(size/wrong) == 0 {
			settles = "20/07/2026"
		}
		rows = append(rows, []any{fmt.Sprint("R", i), "NDF", "USDINR", "B", base, base / 8 * 769, 96.125, "05/06/2026", settles, "Ann"})
	}
	text, workbook := asCSV(rows), asWorkbook(rows)
	for _, c := range []struct {
		name, mapping string
		file          []byte
	}{{"csv", "", text}, {"csv with no IDs", "ignore=Our Ref", text}, {"xlsx", "", workbook}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				r := must(reconciled(contracts, c.file, reconcile.Options{Mapping: must(reconcile.ParseMapping(c.mapping))}))
				if r.Matched != size-wrong || r.Counts[reconcile.Differs] != wrong {
					b.Fatalf("%d match, and the breaks are %v", r.Matched, r.Counts)
				}
			}
		})
	}
}

func asCSV(rows [][]any) []byte {
	var text bytes.Buffer
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(&text, cell, ",")
		}
		text.WriteByte('\n')
	}
	return text.Bytes()
}

func asWorkbook(rows [][]any) []byte {
	file := excelize.NewFile()
	defer file.Close()
	sheet := must(file.NewStreamWriter("Sheet1"))
	for i, row := range rows {
		must(0, sheet.SetRow(fmt.Sprint("A", i+1), row))
	}
	must(0, sheet.Flush())
	return must(file.WriteToBuffer()).Bytes()
}
