package audit

import (
	"strconv"
	"time"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// Columns are the headings of Lines.
func Columns() []string {
	return words("record at by user user_id approver approver_id approver_party action summary note reason approver_reason subject field from to more_changes")
}

// Lines returns a record for a spreadsheet: a line for each change, or one if it has none. No text in it can run as a formula.
func (r *Record) Lines() (lines [][]string) {
	changes := r.Changes
	if len(changes) == 0 {
		changes = []Change{{}}
	}
	for _, c := range changes {
		line := []string{
			strconv.FormatUint(r.Record, 10), r.At.Format(time.RFC3339Nano), string(r.By), r.User, string(r.UserID),
			r.Approver, string(r.ApproverID), string(r.ApproverParty), r.Action, r.Summary, r.Note, r.Reason, r.ApproverReason,
			c.Subject, c.Field, c.From, c.To, strconv.Itoa(r.More),
		}
		for i, cell := range line {
			if inert := sheet.Inert(cell); inert != cell && !isNegativeNumber(cell) {
				line[i] = inert
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func isNegativeNumber(cell string) bool {
	number, err := spec.ParseDecimal(cell)
	return err == nil && number.IsNegative()
}
