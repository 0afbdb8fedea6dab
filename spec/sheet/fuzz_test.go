package sheet_test

import (
	"math"
	"testing"
	"unicode/utf8"

	"github.com/novate-fx/novate/spec/sheet"
)

func FuzzRead(f *testing.F) {
	f.Add([]byte("a,b\n1234.5,2026-06-15\n"))
	f.Add([]byte("\xef\xbb\xbfTitle\r\nsep=;\r\nA;B\r\n\"1.234,5\";15 Jun 2026\r\n2E+03;13/04/2026\r\n"))
	f.Add([]byte("\xff\xfea\x00\t\x00b\x00\n\x00U\x00S\x00D\x00\t\x00y\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := sheet.Text(data); err == nil && !utf8.ValidString(text) {
			t.Errorf("the text %q is not UTF-8", text)
		}
		table, err := sheet.Read("f", data, sheet.Required("a"), sheet.Optional("b"))
		if err != nil {
			return
		}
		for _, row := range table.Rows {
			for _, column := range []string{"a", "b"} {
				if number := row.Float(column); math.IsNaN(number) || math.IsInf(number, 0) {
					t.Errorf("read %v", number)
				}
				_, _, _, _, _, _ = row.Decimal(column), row.Date(column), row.Int(column), row.Bool(column), row.Pair(column), row.List(column)
			}
		}
	})
}
