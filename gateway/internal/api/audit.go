package api

import (
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/gateway/internal/mailer"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// GetAudit is the route of the audit trail.
var GetAudit = declare(http.MethodGet, "/v1/audit", operators.with(people.View),
	"List who changed what, newest first", getAudit, atOnce)

// Audit is a page of the journal.
type Audit struct {
	Records []AuditRecord `json:"records"`
	// Next is the value of before with which to read on. It is absent at the journal's start.
	Next uint64 `json:"next,omitempty"`
}

// AuditRecord is a journal record without its message and its values.
type AuditRecord struct {
	Record uint64    `json:"record"`
	At     time.Time `json:"at"`
	journal.Cause
	Changed []ChangedTable `json:"changed"`
}

// ChangedTable counts the rows that changed in one table, and lists the first keys unless they are secret.
type ChangedTable struct {
	Table string   `json:"table"`
	Rows  int      `json:"rows"`
	Keys  []string `json:"keys,omitempty"`
}

// AuditRequest selects a page of the journal.
type AuditRequest struct {
	Before uint64         `query:"before" min:"1" help:"only records before this NUMBER"`
	Limit  int            `query:"limit" default:"100" min:"1" max:"1000" help:"the largest NUMBER to show"`
	By     spec.PartyCode `query:"by" help:"only what the party with this CODE did"`
	All    bool           `query:"all" help:"include trade and session traffic, and the batches of bulk work"`
	From   spec.Date      `query:"from" help:"only records of this business DATE or later"`
	To     spec.Date      `query:"to" help:"only records of this business DATE or earlier"`
}

// traffic is the everyday business that would bury the rest.
var traffic = []string{
	"session", "present", "cancel", "consent", "move clock", keepAnswer, novation.ConsentTimer, novation.PackageTimer, mailer.SentAction, lookup.Action,
	schedule.SnapshotAction, treasury.CheckpointAction,
}

// isBatch goes by the rows, because a cause's note can be anyone's words. The record that commits the house to the work is none.
func isBatch(record journal.Record) bool {
	return slices.ContainsFunc(record.Changes, func(change journal.Change) bool { return change.Table == "bulk_batch" && change.Key != "order" })
}

func (r AuditRequest) wants(record journal.Record) bool {
	cause := record.Cause
	return (r.All || !slices.Contains(traffic, cause.Action) && !isBatch(record)) && (r.By == "" || capitals(r.By) == cause.By)
}

func getAudit(c *call, in AuditRequest) (_ Audit, err error) {
	// One page looks at a bounded stretch, however little of it is wanted.
	const mostLookedAt = 10_000
	page, looked := Audit{Records: []AuditRecord{}, Next: c.view.Record + 1}, 0
	if in.Before != 0 {
		page.Next = min(page.Next, in.Before)
	}
	if in.To != 0 {
		if page.Next, err = firstAfter(in.To, page.Next-1, c.recordDate); err != nil {
			return Audit{}, err
		}
	}
	for record, err := range c.recordsBefore(page.Next) {
		if err != nil {
			return Audit{}, err
		}
		if spec.BusinessDate(record.At()) < in.From {
			break
		}
		if in.wants(record) {
			page.Records = append(page.Records, AuditRecord{record.Number, record.At(), record.Cause, changedTables(record.Changes)})
		}
		if looked++; record.Number > 1 && (len(page.Records) == in.Limit || looked == mostLookedAt) {
			page.Next = record.Number
			return page, nil
		}
	}
	page.Next = 0
	return page, nil
}

// recordsBefore yields the journal's records below a number, newest first.
func (c *call) recordsBefore(number uint64) iter.Seq2[journal.Record, error] {
	const firstChunk, largestChunk = 16, 200
	return func(yield func(journal.Record, error) bool) {
		for left, chunk := number-1, uint64(firstChunk); left > 0; chunk = min(2*chunk, largestChunk) {
			count := min(chunk, left)
			left -= count
			stored, err := c.house.Archives().Records(c.ctx, left, int(count))
			if err != nil {
				yield(journal.Record{}, err)
				return
			}
			for _, sealed := range slices.Backward(stored) {
				if record, _, err := journal.Open(sealed); !yield(record, err) {
					return
				}
			}
		}
	}
}

func changedTables(changes []journal.Change) []ChangedTable {
	const mostKeys = 100
	tables, seen := []ChangedTable{}, map[[2]string]bool{}
	for _, change := range changes {
		row := [2]string{change.Table, change.Key}
		if seen[row] {
			continue
		}
		seen[row] = true
		at := slices.IndexFunc(tables, func(t ChangedTable) bool { return t.Table == change.Table })
		if at < 0 {
			at, tables = len(tables), append(tables, ChangedTable{Table: change.Table})
		}
		table := &tables[at]
		if table.Rows++; table.Rows <= mostKeys && !roster.KeysAreSecret(change.Table) {
			table.Keys = append(table.Keys, change.Key)
		}
	}
	return tables
}
