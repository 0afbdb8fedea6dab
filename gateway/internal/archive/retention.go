package archive

// retention is how long a table's rows stay in the store.
type retention int

const (
	// always is right for a table whose rows are ever deleted, as a sealed one would come back.
	always retention = iota
	// keepDays counts from the row's last change.
	keepDays
	// whileOpen is keepDays after the last of the trade's contracts has ended.
	whileOpen
	// whileDue is keepDays, or until a FIX party has had the notice.
	whileDue
)

// retentions has every table that is not in memory. One that has been sealed can never go back to always.
var retentions = map[string]retention{
	// Every new trade looks here for a duplicate.
	"trade_id": always,
	// These are few, and the timetable or a deposit may read an old one.
	"calendar_change": always,
	"expiry_price":    always,
	"fixing":          always,
	"latest_receipt":  always,
	// These go with expiry_price.
	"right_expiry_price": always,
	// These are few too, and each close reads the latest.
	"correction":         always,
	"correction_subject": always,
	"member_correction":  always,
	// These are few, and are listed beside those that are pending.
	"past_change": always,
	// Bulk work deletes what it has staged.
	"bulk_batch": always,
	// Each snapshot of the book deletes the one before.
	"schedule_snapshot_page": always,
	// A search reads one bucket across the house's whole life.
	"lookup_bucket": always,
	// So does a search of the audit trail, whose entries are read from the journal and replace each other here.
	"audit_index": always,
	"audit_entry": always,
	// The way to all that is sealed.
	"archive_index":   always,
	"archive_newest":  always,
	"archive_segment": always,

	// Settlement and the day's reports read the trade of each open contract.
	"trade": whileOpen,
	// A session sends what is due before it answers a new trade.
	noticeTable: whileDue,

	"approval":              keepDays,
	"approval_content":      keepDays,
	"approval_digest":       keepDays,
	"approval_preview":      keepDays,
	"call":                  keepDays,
	"collateral_movement":   keepDays,
	"complete_delivery_day": keepDays,
	"compression":           keepDays,
	"compression_page":      keepDays,
	"contract_amendment":    keepDays,
	"contract_link":         keepDays,
	"correction_leg":        keepDays,
	"date_adjustment":       keepDays,
	"delivery_reference":    keepDays,
	"ended_contract":        keepDays,
	"entry":                 keepDays,
	"fund_joining":          keepDays,
	"fund_sizing":           keepDays,
	"idempotency_key":       keepDays,
	"invoice":               keepDays,
	"ledger_balance":        keepDays,
	"letter":                keepDays,
	"margin_run":            keepDays,
	"margin_run_part":       keepDays,
	"margined_account":      keepDays,
	"margined_close":        keepDays,
	"margined_page":         keepDays,
	"market_former_day":     keepDays,
	"member_entry":          keepDays,
	"member_transfer":       keepDays,
	"movement_by_time":      keepDays,
	"overnight_rate":        keepDays,
	"party_trade":           keepDays,
	"receipt":               keepDays,
	"report_day":            keepDays,
	"report_page":           keepDays,
	"report_shifts":         keepDays,
	"run_market":            keepDays,
	"settlement_event":      keepDays,
	"shift_series":          keepDays,
	"stress_result":         keepDays,
	"transfer":              keepDays,
	"transfer_page":         keepDays,
	"transfer_reference":    keepDays,
	"volume":                keepDays,
}

// HasRetention reports whether it has been decided how long a table stays in the store.
func HasRetention(table string) bool {
	_, decided := retentions[table]
	return decided
}

func isSealed(table string) bool { return retentions[table] != always }
