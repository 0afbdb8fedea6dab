package reconcile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/reconcile"
)

const mainNamespace, relationships = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

// xlsx writes a workbook by hand, so that what the library reads is not what it wrote. Its sheets are S1, S2 and so on.
func xlsx(properties string, sheets ...string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	add := func(name, content string) { must(io.WriteString(must(archive.Create(name)), content)) }
	var listed, related string
	for i, sheet := range sheets {
		add(fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1), sheet)
		listed += fmt.Sprintf(`<sheet name="S%[1]d" sheetId="%[1]d" r:id="r%[1]d"/>`, i+1)
		related += fmt.Sprintf(`<Relationship Id="r%[1]d" Type="%[2]s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relationships)
	}
	const opening = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	add("_rels/.rels", opening+`<Relationship Id="r" Type="`+relationships+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`)
	add("xl/_rels/workbook.xml.rels", opening+related+`</Relationships>`)
	add("xl/workbook.xml", `<workbook `+mainNamespace+` xmlns:r="`+relationships+`">`+properties+`<sheets>`+listed+`</sheets></workbook>`)
	add("xl/sharedStrings.xml", `<sst `+mainNamespace+`><si><t>A-2</t></si><si><t>`+strings.Repeat("x", 30_000)+`</t></si></sst>`)
	must(0, archive.Close())
	return file.Bytes()
}

func sheetOf(rows ...string) string {
	return `<?xml version="1.0"?><worksheet ` + mainNamespace + `><sheetData><row>` + strings.Join(rows, "</row><row>") + `</row></sheetData></worksheet>`
}

func words(cells ...string) string {
	return `<c t="inlineStr"><is><t>` + strings.Join(cells, `</t></is></c><c t="inlineStr"><is><t>`) + `</t></is></c>`
}

func number(stored string) string { return "<c><v>" + stored + "</v></c>" }

func TestAWorkbookIsReadAsItIsStored(t *testing.T) {
	heading := words("Our\nRef", "Amount", "Rate", "Value Date")
	// 17 July 2026 is day 46220, or 44758 where the days count from 1904.
	ndf := func(day string) string {
		return number("123") + number("1E+6") + number("96.125000000000014") + number(day)
	}
	forward := `<c t="s"><v>0</v></c>` + words("2,000,000") + `<c><f>1/2</f><v>1.1432150000000001</v></c>` + words("3-Aug-2026", "", "a note")
	book, notes := sheetOf(words("Open trades"), "", heading, ndf("46220"), forward), sheetOf(words("Prepared by", "Ann"))
	for name, c := range map[string]struct {
		file        []byte
		sheet, want string
	}{
		"one sheet":           {xlsx("", book), "", "2"},
		"from 1904":           {xlsx(`<workbookPr date1904="1"/>`, sheetOf(heading, ndf("44758.5"), forward)), "", "2"},
		"by LibreOffice":      {must(os.ReadFile("testdata/book.xlsx")), "", "2"},
		"the row's number":    {xlsx("", sheetOf(heading, "", "", forward, ndf("46221"))), "", "1; differs 5 C1 settlement_date[2026-07-18|2026-07-17]"},
		"after a cover":       {xlsx("", notes, book), "", "2"},
		"two books":           {xlsx("", book, book), "", `any of the sheets ["S1" "S2"]`},
		"the one named":       {xlsx("", sheetOf(heading), book), "s2", "2"},
		"a wrong name":        {xlsx("", book), "Book", `no sheet "Book"; it has ["S1"]`},
		"marks of both kinds": {xlsx("", sheetOf(words("ref", "rate"), words("123", "96.125"), words("A-2", "1,143215"))), "", "could group thousands"},
		"a fault halfway":     {xlsx("", sheetOf(heading, words("A & B"), ndf("46220"), forward)), "", "cannot be read past row 2"},
		"a sheet cut short":   {xlsx("", strings.TrimSuffix(book, "</row></sheetData></worksheet>")), "", "it is cut short"},
		"a file cut short":    {xlsx("", book)[:500], "", "the workbook is damaged"},
		"no workbook":         {xlsx(""), "", "no xlsx workbook"},
		"xls":                 {[]byte("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"), "", "the old xls format"},
	} {
		if got := outcome(outrights(), string(c.file), reconcile.Options{Sheet: c.sheet}); got != c.want && (c.want == "2" || !strings.Contains(got, c.want)) {
			t.Errorf("%s gives %s, want %s", name, got, c.want)
		}
	}
}

func TestASmallWorkbookCannotUnpackWithoutBound(t *testing.T) {
	stating := func(size uint64) []byte {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		must(must(archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", CompressedSize64: 9, UncompressedSize64: size})).Write([]byte("123456789")))
		must(0, archive.Close())
		return file.Bytes()
	}
	const tooLarge = "unpacks to more than a book of contracts needs"
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"a huge part":             {stating(1 << 40), tooLarge},
		"a part that understates": {stating(5), "the workbook is damaged"},
		"deep nesting":            {xlsx("", sheetOf(strings.Repeat(`<a b="/>">/><?p ?>`, 100))), tooLarge},
		"an endless row":          {xlsx("", sheetOf(strings.Repeat("<c/>", 100_001))), tooLarge},
		"an endless tag":          {xlsx("", sheetOf("<c "+strings.Repeat(`a="" `, 300_000)+"/>")), "the workbook is damaged"},
		"one string many times":   {xlsx("", sheetOf(strings.Repeat(`<c t="s"><v>1</v></c>`, 4000))), "bytes of text"},
	} {
		if got := outcome(nil, string(c.file), reconcile.Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s gives %.300s", name, got)
		}
	}
}
