package sheet_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/spec/sheet"
)

// expect compares a result, or an error where want starts with "!".
func expect(t *testing.T, input, got string, err error, want string) {
	t.Helper()
	if part, refused := strings.CutPrefix(want, "!"); refused {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("%q gave %q, %v; want an error with %q", input, got, err, part)
		}
	} else if err != nil || got != want {
		t.Errorf("%q gave %q, %v; want %q", input, got, err, want)
	}
}

func TestText(t *testing.T) {
	for data, want := range map[string]string{
		"": "", "\xEF\xBB\xBFé\r\nb\rc": "é\nb\nc", "\xE9\x80": "é€", "8=FIX\x01": "8=FIX\x01",
		"\xFF\xFE\xE9\x00": "é", "\xFE\xFF\x00\xE9": "é", "a\x00\xE9\x00": "aé", "\x00a\x00\xE9": "aé",
		"Zürich Mo\xEB": "!mixes two", "a\n\xB6\xBD\xBF\xF8": "!line 2 is in an unknown encoding", "Gr\xF6\xDFe": "Größe",
		"\xFF\xFEa\x00b": "!not valid UTF-16", "\xEF\xBB\xBFa\n\xE9": "!line 2", "PK\x03\x04": "!workbook", "abcdef\x00": "!zero byte",
	} {
		got, err := sheet.Text([]byte(data))
		expect(t, data, got, err, want)
	}
}

// column reads every cell of the column v.
func column[T any](file string, read func(*sheet.Row, string) T) (string, error) {
	table, err := sheet.Read("f.csv", []byte(file), sheet.Required("k", "key"), sheet.Required("v"), sheet.Optional("tolerance_limit"))
	if err != nil {
		return "", err
	}
	var values []string
	for _, row := range table.Rows {
		values = append(values, fmt.Sprint(read(row, "v")))
	}
	return strings.Join(values, " "), table.Err()
}

func expectColumns[T any](t *testing.T, read func(*sheet.Row, string) T, cases map[string]string) {
	t.Helper()
	for file, want := range cases {
		got, err := column(file, read)
		expect(t, file, got, err, want)
	}
}

// expectCells takes each case as the cells of a semicolon file, with & between them.
func expectCells[T any](t *testing.T, read func(*sheet.Row, string) T, cases map[string]string) {
	t.Helper()
	for cells, want := range cases {
		got, err := column("k;v\na;"+strings.ReplaceAll(cells, "&", "\na;"), read)
		expect(t, cells, got, err, want)
	}
}

func TestLayout(t *testing.T) {
	expectColumns(t, (*sheet.Row).Text, map[string]string{
		"Title, \"draft\n\n V ;Key\n\u00A0x ;a\n;\ny;b": "x y",
		"sep=:\nk:v\na:x":                    "x",
		"k\tnote\tv\na\t\tx":                 "x",
		"k,v,\na,x,\n# note\nk,v,\nb,y,":     "x y",
		"Title\nk,v\n\na,":                   `!f.csv line 4, column v, value "": it is blank`,
		"k,v\na,1,000":                       "!line 2: cell 3",
		"k,v\na,\"x\nb,y":                    "!line 2: a quotation mark",
		"k,w\na,x":                           "!no column v",
		"k,v,V":                              "!twice",
		"":                                   "!no header",
		"k,v,Tolerance Lmit":                 `!"tolerance_limit"`,
		"k,v,tolerance":                      `!"tolerance_limit"`,
		"k,v\n" + strings.Repeat("a,\n", 12): "!2 more lines",
	})
}

func TestNumbers(t *testing.T) {
	expectCells(t, (*sheet.Row).Decimal, map[string]string{
		"1,5": "1.5", "-1.234,5": "-1234.5", "1,234.5": "1234.5", "1\u202F234,5": "1234.5", "1'234.5": "1234.5", "(12)": "-12",
		"1,000,000": "1000000", "12,34,567": "1234567", "0,123": "0.123", "1234.567": "1234.567",
		"1.234": "!write 1.2340 or 1234", "1,234": "!write 1.2340 or 1234", "1.234&2,5": "1234 2.5", "1.234&2.5": "1.234 2.5",
		"1.234&2.5&2,5": "!could be", "1,2,3": "!not a number", "5%": "!not a number", "-": "!not a number",
		"1.2345E+3": "1234.5", "5E-05": "0.00005", "1.23457E+11": "!rounded", "1E-99": "!digits", "1234567890123456789": "!digits",
	})
	expectColumns(t, (*sheet.Row).Decimal, map[string]string{
		"k,v\na,1.139": "1.139", "k,v\na,\"1,139\"": "!could be", "k;v\n0,5;1,139": "1.139", "k,v\n\"0,5\",1.139": "1139",
	})
	expectCells(t, (*sheet.Row).Float, map[string]string{"2E+3": "2000", "1,5e-3": "0.0015", "NaN": "!not a number", "1e999": "!too large"})
	expectCells(t, (*sheet.Row).Int, map[string]string{"12.0": "12", "12.5": "!whole number"})
}

func TestDates(t *testing.T) {
	for _, cell := range []string{"2026-04-03", "20260403", "2026/4/3", "3 April 2026", "03-APR-26", "Apr 3rd, 2026", "2026-04-03T00:00:00Z"} {
		expectCells(t, (*sheet.Row).Date, map[string]string{cell: "2026-04-03"})
	}
	expectCells(t, (*sheet.Row).Date, map[string]string{
		"03/04/2026": "!write 2026-04-03 or 2026-03-04", "04/04/2026": "2026-04-04",
		"03.04.2026&13.04.2026": "2026-04-03 2026-04-13", "3/4/2026&4/13/2026": "2026-03-04 2026-04-13",
		"13/04/2026&04/13/2026": "!both", "2026-02-29": "!not a date", "13/04/26": "!full year", "46115": "!not a date",
		"2026-04-03 23:00": "!not a date",
	})
}

func TestCodes(t *testing.T) {
	expectCells(t, (*sheet.Row).Bool, map[string]string{"Yes&FALSE": "true false", "maybe": "!yes or no"})
	expectCells(t, (*sheet.Row).List, map[string]string{"NDF, NDO|SPOT": "[NDF NDO SPOT]"})
	expectCells(t, (*sheet.Row).Currency, map[string]string{"inr": "INR", "rupee": "!three-letter"})
	expectCells(t, (*sheet.Row).Pair, map[string]string{"usdinr&INR - USD": "USD/INR INR/USD", "USD": "!pair"})
}

func TestWideFile(t *testing.T) {
	table, err := sheet.Read("f.csv", []byte("Date,BRL,inr\n2026-01-02,,95.8"), sheet.Required("date"))
	if err != nil {
		t.Fatal(err)
	}
	row := table.Rows[0]
	if !slices.Equal(table.Others, []string{"BRL", "inr"}) || row.Has("BRL") || row.Float("INR") != 95.8 || table.Has("CLP") {
		t.Errorf("others %v, row %+v", table.Others, row)
	}
}

func TestWriterGuardsFormulasAndReadsBack(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "@A1": "'@A1", "+1": "'+1", "-1+1": "'-1+1", "a;=1": "a;'=1", "'=1": "''=1", "-12.5": "-12.5", "O'Neil": "O'Neil",
	} {
		w := sheet.NewWriter("k", "v")
		w.Row("a", cell)
		expect(t, cell, string(w.Bytes()), nil, "k,v\na,"+want+"\n")
		expectColumns(t, (*sheet.Row).Text, map[string]string{string(w.Bytes()): cell})
	}
}
