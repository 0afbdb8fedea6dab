package reports

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"

	"github.com/novate-fx/novate/spec/sheet"
)

// WriteCSV writes the edition with a header, one page to a write. No text in it can run as a formula.
func (e Edition) WriteCSV(to io.Writer) error {
	var buffer bytes.Buffer
	file, header := csv.NewWriter(&buffer), Row{}
	for _, column := range e.Report.Columns {
		header = append(header, column.Name)
	}
	_ = file.Write(header) // Writing to memory cannot fail.
	return e.stream(func(rows []Row) error {
		for _, row := range rows {
			for i, column := range e.Report.Columns {
				if column.Kind == Text {
					row[i] = sheet.Inert(row[i])
				}
			}
			_ = file.Write(row)
		}
		file.Flush()
		_, err := buffer.WriteTo(to)
		return err
	})
}

// WriteJSON writes the edition as one object with a row on each line, one page to a write.
func (e Edition) WriteJSON(to io.Writer) error {
	columns, err := json.Marshal(e.Report.Columns)
	if err != nil {
		return err
	}
	data := fmt.Appendf(nil, `{"report":%q,"date":%q,"final":%t,"columns":%s,"rows":[`, e.Report.Name, e.Date, e.Final, columns)
	separator := "\n"
	err = e.stream(func(rows []Row) error {
		for _, row := range rows {
			data, separator = appendObject(append(data, separator...), e.Report.Columns, row), ",\n"
		}
		_, err := to.Write(data)
		data = data[:0]
		return err
	})
	if err == nil {
		_, err = io.WriteString(to, "]}\n")
	}
	return err
}

// appendObject keeps the columns' order, which a map would lose.
func appendObject(data []byte, columns []Column, row Row) []byte {
	before := byte('{')
	for i, column := range columns {
		data, before = append(append(append(data, before, '"'), column.Name...), '"', ':'), ','
		if column.Kind == Text && row[i] != "" {
			quoted, _ := json.Marshal(row[i]) // A string always encodes.
			data = append(data, quoted...)
		} else {
			data = append(append(append(data, '"'), row[i]...), '"')
		}
	}
	return append(data, '}')
}
